"""The places where a network runs, behind one interface. A target knows only a port."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from mlpbp.errors import InputError
from mlpbp.network.settings import FORMATS, require_choice

if TYPE_CHECKING:  # it needs NumPy, which `mlpbp --help` does without
    from mlpbp.targets.base import Target

LISTS = "+lists"  # after the kind of a Python board: f32 without ulab, even where there is one


@dataclass(frozen=True)
class Kind:
    """All that the rest of the host needs to know about one kind of target."""

    # What is at the other end of the port: nothing, a Python's REPL, or mlpbp's own firmware.
    link: Literal["none", "repl", "firmware"]
    formats: tuple[str, ...]  # those that it can run
    usual_formats: tuple[str, ...]  # those that it runs unasked, since they are sure to be quick
    virtual: bool = False  # whether hardware/virtual has an emulator of it
    clock: str | None = None  # the chip's, if its emulator counts cycles
    usb_vendor: int | None = None  # if `auto` must take only this maker's boards
    # By format: roughly the microseconds that a laptop takes to emulate one weight's training step.
    effort: dict[str, float] = field(default_factory=dict)


KINDS = {
    "cpython": Kind(link="none", formats=FORMATS, usual_formats=FORMATS),
    "micropython": Kind(
        link="repl",
        formats=("f32", "q16"),
        usual_formats=("f32",),
        virtual=True,
        effort={"f32": 0.3},
    ),
    "circuitpython": Kind(link="repl", formats=("f32", "q16"), usual_formats=("f32",)),
    "avr": Kind(
        link="firmware",
        formats=FORMATS,
        usual_formats=FORMATS,
        virtual=True,
        clock="16 MHz",
        effort={"f32": 5, "q16": 1.5},
    ),
    "pico": Kind(
        link="repl",
        formats=("f32", "q16"),
        usual_formats=("f32", "q16"),
        virtual=True,
        clock="125 MHz, on a 32-bit RP2040",
        usb_vendor=0x2E8A,
        effort={"f32": 32, "q16": 0.5},
    ),
}
VIRTUAL = tuple(name for name, kind in KINDS.items() if kind.virtual)
CHIPS = tuple(name for name, kind in KINDS.items() if kind.clock)  # virtual, with a chip's time


def parse(target: str) -> tuple[str, str | None]:
    """The name of the target's kind, and its port if it names one."""
    before, at, port = target.partition("@")
    name = before.removesuffix(LISTS)
    require_choice("target", name, tuple(KINDS))
    kind = KINDS[name]
    if name != before and kind.link != "repl":
        raise InputError(f"{LISTS} is for boards with MicroPython or CircuitPython. Leave it out.")
    if kind.link == "none":
        if at:
            raise InputError(f"{name} is this computer and has no port. Leave out the @.")
    elif not port and (at or not kind.virtual):
        raise InputError(f"{name} needs a port: write {name}@PORT or {name}@auto.")
    return name, port or None


def kind_of(target: str | Target) -> Kind:
    if isinstance(target, str):
        name, _ = parse(target)
        return KINDS[name]
    return KINDS[target.name.removesuffix(LISTS)]


def formats_of(target: str | Target) -> tuple[str, ...]:
    return kind_of(target).formats


def check_format(target: str | Target, format: str) -> None:
    require_choice("format", format, FORMATS)
    formats = formats_of(target)
    if format not in formats:
        name = target if isinstance(target, str) else target.name
        others = sorted(other for other, kind in KINDS.items() if format in kind.formats)
        raise InputError(
            f"{name} does not run {format}. "
            f"Use {' or '.join(formats)}, or the {' or '.join(others)} target."
        )
