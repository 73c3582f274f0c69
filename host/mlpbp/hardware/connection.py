"""How a name such as `avr` or `micropython@/dev/ttyACM0` becomes an open target."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from mlpbp.hardware import virtual
from mlpbp.hardware.ports import resolve
from mlpbp.targets import KINDS, LISTS, parse
from mlpbp.targets.avr import Avr
from mlpbp.targets.base import Target
from mlpbp.targets.cpython import CPython
from mlpbp.targets.micropython import MicroPython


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
    name, port = parse(target)
    link = KINDS[name].link
    if link == "none":
        return CPython()
    with ExitStack() as resources:
        if port is None:
            board = virtual.mega(flash) if link == "firmware" else virtual.virtual_board(name)
            port = resources.enter_context(board).port
        port = resolve(name, port)
        opened: Target
        if link == "firmware":
            opened = Avr(port)
        else:
            opened = MicroPython(port, name, ulab=not target.startswith(name + LISTS))
        resources.push(opened.resources)
        opened.resources = resources.pop_all()
        return opened
