"""The places where a network runs, behind one interface. A target knows only a port."""

from mlpbp.errors import InputError
from mlpbp.network.settings import FORMATS, require_choice
from mlpbp.targets.base import Target

FORMATS_OF = {
    "cpython": FORMATS,
    "micropython": ("f32", "q16"),
    "circuitpython": ("f32", "q16"),
    "pico": ("f32", "q16"),
    "avr": FORMATS,
}
LISTS = "+lists"  # after the kind of a Python board: f32 without ulab, even where there is one


def parse(target: str) -> tuple[str, str | None]:
    """The kind of target, and its port if it names one."""
    name, at, port = target.partition("@")
    kind = name.removesuffix(LISTS)
    require_choice("target", kind, tuple(FORMATS_OF))
    if kind != name and kind in ("cpython", "avr"):
        raise InputError(f"{LISTS} is for boards with MicroPython or CircuitPython. Leave it out.")
    if at and kind == "cpython":
        raise InputError("cpython is this computer and has no port. Leave out the @.")
    if (at or kind == "circuitpython") and not port:
        raise InputError(f"{kind} needs a port: write {kind}@PORT or {kind}@auto.")
    return kind, port or None


def formats_of(target: str | Target) -> tuple[str, ...]:
    kind = parse(target)[0] if isinstance(target, str) else target.name.removesuffix(LISTS)
    return FORMATS_OF[kind]


def check_format(target: str | Target, format: str) -> None:
    require_choice("format", format, FORMATS)
    if format not in formats_of(target):
        name = target if isinstance(target, str) else target.name
        raise InputError(
            f"{name} does not run {format}. Use f32 or q16, or the avr or cpython target."
        )
