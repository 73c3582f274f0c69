"""The places where a network runs, and how a name such as `avr@/dev/ttyACM0` reaches one."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from mlpbp.errors import InputError
from mlpbp.settings import FORMATS, require_choice
from mlpbp.targets.base import Target

FORMATS_OF = {
    "cpython": FORMATS,
    "micropython": ("f32",),
    "circuitpython": ("f32",),
    "avr": FORMATS,
}


def parse(target: str) -> tuple[str, str | None]:
    """The kind of target, and its port if it names one."""
    kind, at, port = target.partition("@")
    require_choice("target", kind, tuple(FORMATS_OF))
    if at and kind == "cpython":
        raise InputError("cpython is this computer and has no port. Leave out the @.")
    if (at or kind == "circuitpython") and not port:
        raise InputError(f"{kind} needs a port: write {kind}@PORT or {kind}@auto.")
    return kind, port or None


def formats_of(target: str | Target) -> tuple[str, ...]:
    return FORMATS_OF[parse(target)[0] if isinstance(target, str) else target.name]


def check_format(target: str | Target, format: str) -> None:
    require_choice("format", format, FORMATS)
    if format not in formats_of(target):
        name = target if isinstance(target, str) else target.name
        raise InputError(f"{name} does not run {format}. Use f32, or the avr or cpython target.")


def connect(target: str) -> Target:
    """Open a target and keep it open, for several runs. Use it in a `with` statement."""
    return _open(target, b"")


@contextmanager
def using(target: str | Target, flash: bytes = b"") -> Iterator[Target]:
    """`target` itself if it is open already, otherwise a connection for this block alone.

    `flash` is an int8 model's block, for a virtual Mega to be born with.
    """
    if isinstance(target, Target):
        yield target
    else:
        with _open(target, flash) as opened:
            yield opened


def _open(target: str, flash: bytes) -> Target:
    from mlpbp import virtual
    from mlpbp.targets.cpython import CPython

    kind, port = parse(target)
    if kind == "cpython":
        return CPython()
    with ExitStack() as resources:
        if port is None:
            board = virtual.mega(flash) if kind == "avr" else virtual.micropython()
            port = resources.enter_context(board).port
        elif port == "auto":
            from mlpbp.ports import resolve

            port = resolve(kind, port)
        opened: Target
        if kind == "avr":
            from mlpbp.targets.avr import Avr

            opened = Avr(port)
        else:
            from mlpbp.targets.micropython import MicroPython

            opened = MicroPython(port, kind)
        resources.push(opened.resources)
        opened.resources = resources.pop_all()
        return opened
