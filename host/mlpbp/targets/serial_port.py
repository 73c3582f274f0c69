"""Opening a serial port, with a remedy for each way in which that fails."""

import contextlib
import errno
import sys
from functools import partial

import serial
from serial.tools import list_ports

from mlpbp.errors import BoardError

USUAL_BAUD = 115_200
SILICON_LABS = 0x10C4  # the USB vendor of the CP210x


class PortUnavailable(BoardError):
    """The port itself could not be opened, whatever is behind it."""


def open_port(port: str, baud: int) -> serial.Serial:
    """A device path, a COM name or a `socket://HOST:PORT` address.

    An ESP32 or ESP8266 is reset by RTS without DTR. Windows would pass through that state when it
    closes a port, and when it first opens a CP210x, so the two lines are moved in a safe order.
    """
    try:
        link: serial.Serial = serial.serial_for_url(
            port, baud, timeout=0.05, write_timeout=5, exclusive=True, do_not_open=True
        )
        if sys.platform == "win32" and _is_cp210x(port):
            link.dtr = link.rts = False
            link.open()
            link.dtr = link.rts = True  # in this order
        else:
            link.open()
    except (OSError, ValueError) as error:
        if getattr(error, "errno", None) == errno.ENOTTY and baud != USUAL_BAUD:
            return open_port(port, USUAL_BAUD)  # on macOS a pty ignores its speed, but checks it
        raise PortUnavailable(f"Cannot open {port}: {_diagnose(error)}") from None
    link.close = partial(_close, link)  # type: ignore[method-assign]
    return link


def _is_cp210x(port: str) -> bool:
    return any(p.device == port.upper() and p.vid == SILICON_LABS for p in list_ports.comports())


def _close(link: serial.Serial) -> None:
    with contextlib.suppress(OSError):  # a pty has no such lines, and the board may have gone
        link.rts = link.dtr = False  # in this order
    type(link).close(link)


def _diagnose(error: Exception) -> str:
    number, text = getattr(error, "errno", None), str(error)
    # Windows reports a port in use as "access denied", and gives no errno.
    if number in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in text:
        return (
            "it is busy. Close the program that has it open (a serial monitor, Thonny, mpremote)."
        )
    if number in (errno.EACCES, errno.EPERM):
        if sys.platform == "linux":
            return "permission denied. Run `sudo usermod -aG dialout $USER`, and log in again."
        return "permission denied. Ask an administrator for access to serial ports."
    if number in (errno.ENOENT, errno.ENODEV, errno.ENXIO) or "FileNotFoundError" in text:
        return "there is no such port. Plug the board in, and list the ports with `mlpbp boards`."
    return f"{text}. Check the cable and the name; `mlpbp boards` lists the ports."
