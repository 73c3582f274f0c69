"""Which board is on which serial port."""

import contextlib
import re
import string
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from mlpbp.errors import BoardError, InputError
from mlpbp.targets import KINDS
from mlpbp.targets.serial_port import PortUnavailable

_Guess = tuple[str, tuple[str, ...]]  # what it is, and the targets that may suit, likeliest first

_MEGA = "Arduino Mega 2560", ("avr",)
_MICROPYTHON = "MicroPython", ("micropython",)
_CIRCUITPYTHON = "CircuitPython", ("circuitpython", "micropython")
_PYTHON = "perhaps CircuitPython or MicroPython", ("circuitpython", "micropython")
_ESP32 = "ESP32, perhaps with MicroPython", ("micropython", "circuitpython")
_ADAPTER = "USB serial adapter: an ESP board, or a Mega clone", ("micropython", "avr")

_MEGA_PRODUCTS = (0x0010, 0x0042, 0x0210, 0x0242, 0x003F, 0x0044)  # the last two are the Mega ADK
# Arduino's own boards, such as the Nano 33 BLE and the Nano ESP32, when they run MicroPython.
_ARDUINO_MICROPYTHON_PRODUCTS = (0x025A, 0x025E, 0x0468, 0x055B, 0x055F, 0x0564, 0x0566, 0x056B)
# A Pico with a program from the Pico SDK, or with an Arduino sketch.
_PICO_C_PRODUCTS = (0x0009, 0x000A, 0x000F, 0x00C0, 0xF00A, 0xF00F)

_RASPBERRY_PI = 0x2E8A  # also lent to other makers of RP2040 and RP2350 boards
_PYTHON_VENDORS = (_RASPBERRY_PI, 0x2886, 0x1B4F, 0x16D0, 0x1209)  # Seeed, SparkFun, two shared
MICRO_BIT = "micro:bit, perhaps with MicroPython; `mlpbp install` cannot work on it"

# By USB vendor and product, which is all that Windows tells. None stands for the other products.
_BY_USB_ID: dict[tuple[int | None, int | None], _Guess] = {
    **{(vendor, product): _MEGA for vendor in (0x2341, 0x2A03) for product in _MEGA_PRODUCTS},
    **{(0x2341, product): _MICROPYTHON for product in _ARDUINO_MICROPYTHON_PRODUCTS},
    (0x2341, None): ("an Arduino, but not a Mega 2560", ()),
    (0x1A86, 0x7523): ("CH340: a Mega clone, or an ESP board", ("avr", "micropython")),
    (0x1A86, None): _ADAPTER,
    (0x10C4, 0xEA60): _ADAPTER,  # CP210x
    (0x0403, None): _ADAPTER,  # FTDI
    (0xF055, None): _MICROPYTHON,
    **{(vendor, None): _PYTHON for vendor in _PYTHON_VENDORS},
    (_RASPBERRY_PI, 0x0005): _MICROPYTHON,
    (_RASPBERRY_PI, 0x000B): _CIRCUITPYTHON,
    **{(_RASPBERRY_PI, product): ("a Pico with a C program", ()) for product in _PICO_C_PRODUCTS},
    **{(_RASPBERRY_PI, product): ("a debug probe", ()) for product in (0x0004, 0x000C)},
    (0x0D28, 0x0204): (MICRO_BIT, ("micropython",)),
    (0x239A, None): _CIRCUITPYTHON,  # Adafruit
    (0x303A, None): _ESP32,
}


@dataclass(frozen=True)
class Port:
    """A serial port. The fields from `firmware` on are None unless it was probed."""

    port: str
    usb_id: str | None
    likely: str
    targets: tuple[str, ...]  # those that may suit it, likeliest first
    firmware: str | None = None  # mlpbp, micropython or circuitpython
    version: str | None = None
    ulab: str | None = None  # its version
    free: int | None = None  # bytes of memory for a network
    virtual: bool | None = None
    error: str | None = None  # why the probe failed


def boards(ports: str | Sequence[str] = (), *, probe: bool = False) -> list[Port]:
    """The serial ports, or just `ports`, with what is likely on each.

    No port is opened without `probe`, which resets a Mega and stops a Python board's program.
    """
    found = {info.device: _describe(info) for info in sorted(list_ports.comports())}
    named = [ports] if isinstance(ports, str) else list(dict.fromkeys(ports))
    chosen = [
        found.get(name) or Port(name, None, "not listed by the system", ())
        for name in named or found
    ]
    if not probe or not chosen:
        return chosen
    # A device that looks like none of our boards is written to only if the user names it.
    with ThreadPoolExecutor(len(chosen)) as pool:
        return list(pool.map(lambda p: _probed(p) if p.targets or named else p, chosen))


def resolve(kind: str, port: str) -> str:
    """`port` itself, unless it is "auto": then the one board that suits the target `kind`.

    The kind "record" takes a board with any program.
    """
    if port != "auto":
        return port
    ports = boards()
    candidates = _suiting(kind, ports)
    if len(candidates) == 1:
        return candidates[0].port
    if candidates:
        raise InputError(
            f"Several boards may suit {kind}: {_listed(candidates)}. Name one of these ports."
        )
    usb = [p for p in ports if p.usb_id]
    raise BoardError(
        f"Found no board for {kind}{f', only {_listed(usb)}' if usb else ''}. "
        "Plug it in with a cable that carries data, or name its port."
    )


def _suiting(kind: str, ports: list[Port]) -> list[Port]:
    """The first choices, or the second if there are none."""
    if kind == "record":
        usb = [p for p in ports if p.usb_id]
        return [p for p in usb if p.targets or re.search("Arduino|Pico", p.likely)] or usb
    if vendor := KINDS[kind].usb_vendor:  # a board of one maker, with either Python
        ports = [p for p in ports if (p.usb_id or "").startswith(f"{vendor:04X}")]
        kind = "micropython"
    possible = [p for p in ports if kind in p.targets]
    return [p for p in possible if p.targets[0] == kind] or possible


def mounted_drives() -> list[Path]:
    if sys.platform == "win32":
        return [Path(f"{letter}:/") for letter in string.ascii_uppercase[3:]]
    places = ("Volumes/*", "media/*", "media/*/*", "run/media/*/*", "mnt/*")
    return [drive for place in places for drive in Path("/").glob(place)]


def _has_circuitpy_drive(serial_number: str) -> bool:
    """CircuitPython writes the chip's unique ID, which is its USB serial number, on its drive."""
    for drive in mounted_drives():
        with contextlib.suppress(OSError):
            words = (drive / "boot_out.txt").read_bytes().split()
            if f"UID:{serial_number.upper()}".encode() in words:
                return True
    return False


def _listed(ports: list[Port]) -> str:
    return ", ".join(f"{p.port} ({p.likely})" for p in ports)


def _describe(info: ListPortInfo) -> Port:
    usb_id = None if info.vid is None else f"{info.vid:04X}:{info.pid or 0:04X}"
    return Port(info.device, usb_id, *_guess(info))


def _guess(info: ListPortInfo) -> _Guess:
    """A firmware's own name comes first, since many vendors' boards run each Python."""
    names = f"{info.manufacturer} {info.product} {info.interface} {info.description}"
    if "CircuitPython CDC2" in names:
        return "CircuitPython's data channel, which has no REPL", ()
    if "CircuitPython" in names:
        return _CIRCUITPYTHON
    if "MicroPython" in names:
        return _MICROPYTHON
    if info.serial_number and not info.product and _has_circuitpy_drive(info.serial_number):
        return _CIRCUITPYTHON  # Windows gives no names
    if info.vid is None:
        return "not USB", ()
    for usb_id in (info.vid, info.pid), (info.vid, None):
        if usb_id in _BY_USB_ID:
            return _BY_USB_ID[usb_id]
    return info.product or "unknown", ()


def _probed(port: Port) -> Port:
    kinds = port.targets or ("avr", "micropython")
    errors = []
    for link in dict.fromkeys(KINDS[kind].link for kind in kinds):
        probe = _probe_mega if link == "firmware" else _probe_python
        try:
            return probe(port)
        except PortUnavailable as error:
            return replace(port, error=str(error))
        except BoardError as error:
            errors.append(str(error))
    # A firmware that answered and then failed has the real error. Silence fits either kind.
    answered = [error for error in errors if not re.match("No(thing)? .*answers", error)]
    return replace(port, error=" ".join(answered or errors))


def _probe_mega(port: Port) -> Port:
    from mlpbp.targets.avr import Avr
    from mlpbp.targets.avr_link import VERSION

    with Avr(port.port) as board:
        return replace(
            port,
            targets=("avr",),
            firmware="mlpbp",
            version=f"protocol {VERSION}, build {board.info.source_hash:08x}",
            free=board.info.arena_bytes,
            virtual=board.virtual,
        )


def _probe_python(port: Port) -> Port:
    from mlpbp.targets.micropython import probe

    facts = probe(port.port)
    kind = "circuitpython" if facts["firmware"] == "circuitpython" else "micropython"
    return replace(port, targets=(kind,), **facts)
