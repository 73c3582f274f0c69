"""A faulty serial wire, to put between the host and any virtual board."""

import contextlib
import select
import threading
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import serial

from mlpbp import BoardError
from mlpbp.hardware.virtual.endpoint import POLL_SECONDS, Pty, Socket

TO_BOARD, TO_HOST = "to board", "to host"
DAMAGE = ("drop", "burst", "double", "corrupt", "forge", "noise")


@dataclass(frozen=True)
class Fault:
    """What happens to the byte at `position`, counted in one direction since `Wire.inject`.

    `kind` is "drop" (`length` bytes), "double", "corrupt" (XOR with `mask`), "noise" (`noise` comes
    before it), "forge" (`noise` takes its place), "cut" (it and all after it are lost), "unplug"
    (the port vanishes), or a function to call, such as the board's `reset`.
    """

    direction: str
    position: int
    kind: str | Callable[[], None]
    length: int = 1
    mask: int = 0xFF
    noise: bytes = b""


def random_fault(chance, sent, marks, damage=None, direction=None):
    """Somewhere in the bytes `sent`, and often at one of the `marks` that frame the messages."""
    damage, direction = damage or chance.choice(DAMAGE), direction or chance.choice([*sent])
    places = range(len(sent[direction]))
    if chance.random() < 0.3:
        places = [at for at in places if sent[direction][at] in marks]
    return Fault(
        direction,
        chance.choice(places),
        "drop" if damage == "burst" else damage,
        length=chance.choice([2, 5, 40]) if damage == "burst" else 1,
        mask=chance.choice([1 << chance.randrange(8), chance.randrange(1, 256)]),
        noise=bytes([chance.choice(marks)])
        if damage == "forge"
        else chance.randbytes(chance.randint(1, 8)),
    )


def outcome(job, expected, line, faults):
    """Run `job` on a faulty line. It must give what is `expected`, or else an error with a remedy,
    after which it gives that on a sound line. Counts the faults that struck, and which it was."""
    line.inject(*faults)
    try:
        verdict = "same" if job() == expected else "wrong"
        return Counter(
            {"faults": len(line.struck), verdict: bool(line.struck) or verdict == "wrong"}
        )
    except BoardError as error:
        struck, advised = len(line.struck), "Check its" in str(error)
    line.inject()
    return Counter(
        {"faults": struck, "error" if struck and advised and job() == expected else "wrong": 1}
    )


class Line:
    """What happens to the bytes in both directions."""

    def __init__(self):
        self._lock = threading.RLock()
        self._plugged = True
        self.inject()

    def inject(self, *faults):
        """Replace the faults to come, and count bytes from zero."""
        with self._lock:
            self._faults = faults
            self.carried = {TO_BOARD: 0, TO_HOST: 0}
            self.sent = {TO_BOARD: bytearray(), TO_HOST: bytearray()}  # before any damage
            self.struck = set()  # the faults that have happened

    def unplug(self):
        self._plugged = False

    def carry(self, direction, data):
        with self._lock:
            start = self.carried[direction]
            self.carried[direction] += len(data)
            self.sent[direction] += data
            cells = [bytes([byte]) for byte in data]
            for fault in self._faults:
                if fault.direction == direction:
                    self._strike(fault, cells, fault.position - start)
            return b"".join(cells) if self._plugged else b""

    def _strike(self, fault, cells, at):
        if fault.kind in ("drop", "cut"):
            stop = min(at + fault.length, len(cells)) if fault.kind == "drop" else len(cells)
            for index in range(max(at, 0), stop):
                cells[index] = b""
        if not 0 <= at < len(cells) or (fault.kind == "forge" and cells[at] == fault.noise):
            return
        self.struck.add(fault)
        if fault.kind == "double":
            cells[at] *= 2
        elif fault.kind == "corrupt":
            cells[at] = bytes(byte ^ fault.mask for byte in cells[at])
        elif fault.kind == "noise":
            cells[at] = fault.noise + cells[at]
        elif fault.kind == "forge":
            cells[at] = fault.noise
        elif fault.kind == "unplug":
            self.unplug()
        elif callable(fault.kind):
            fault.kind()


class Wire(Line):
    """The host opens `port`. The board's port is open only meanwhile, so a Mega still resets."""

    def __init__(self, board_port, *, socket=False):
        super().__init__()
        self._board_port = board_port
        self._host = Socket() if socket else Pty()
        self.port = self._host.port
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.unplug()
        self._thread.join()

    def _serve(self):
        with contextlib.closing(self._host):
            while self._plugged:
                if (data := self._host.read()) is not None:
                    self._connect(data)

    def _connect(self, data):
        """Carry bytes both ways until the host closes its port."""
        with serial.serial_for_url(self._board_port, timeout=0) as board:
            closed = threading.Event()
            back = threading.Thread(target=self._carry_back, args=[board, closed], daemon=True)
            back.start()
            while data is not None and self._plugged:
                with contextlib.suppress(OSError):
                    board.write(self.carry(TO_BOARD, data))
                data = self._host.read()
            closed.set()
            back.join()

    def _carry_back(self, board, closed):
        with contextlib.suppress(OSError):
            while not closed.is_set():
                if select.select([board], [], [], POLL_SECONDS / 10)[0]:
                    self._host.write(self.carry(TO_HOST, board.read(65536)))
