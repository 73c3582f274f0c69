"""Opening a serial port, with a remedy for each way in which that fails."""

import errno
import sys

import serial

from mlpbp.errors import BoardError

USUAL_BAUD = 115_200


class PortUnavailable(BoardError):
    """The port itself could not be opened, whatever is behind it."""


def open_port(port: str, baud: int) -> serial.Serial:
    """A device path, a COM name or a `socket://HOST:PORT` address."""
    try:
        link: serial.Serial = serial.serial_for_url(
            port, baud, timeout=0.05, write_timeout=5, exclusive=True
        )
    except (OSError, ValueError) as error:
        if getattr(error, "errno", None) == errno.ENOTTY and baud != USUAL_BAUD:
            return open_port(
                port, USUAL_BAUD
            )  # on macOS a pty has no use for a speed, but checks it
        raise PortUnavailable(f"Cannot open {port}: {_diagnose(error)}") from None
    return link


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
