"""A faulty serial wire, to put between the host and any virtual board."""

import contextlib
import select
import threading
from collections.abc import Callable
from dataclasses import dataclass

import serial

from mlpbp.hardware.virtual.endpoint import POLL_SECONDS, Pty, Socket

TO_BOARD, TO_HOST = "to board", "to host"


@dataclass(frozen=True)
class Fault:
    """What happens to the byte at `position`, counted in one direction since `Wire.inject`.

    `kind` is "drop" (`length` bytes), "double", "corrupt" (XOR with `mask`), "noise" (`noise` comes
    before it), "cut" (it and all after it are lost), "unplug" (the port vanishes), or a function to
    call, such as the board's `reset`.
    """

    direction: str
    position: int
    kind: str | Callable[[], None]
    length: int = 1
    mask: int = 0xFF
    noise: bytes = b""


def random_fault(random, sizes):
    """A dropped, doubled or corrupted byte. `sizes` is `Wire.carried` after a fault-free run."""
    direction = random.choice([TO_BOARD, TO_HOST])
    return Fault(
        direction,
        random.randrange(sizes[direction]),
        random.choice(["drop", "double", "corrupt"]),
        length=random.choice([1, 1, 1, 2, 40]),
        mask=random.choice([1 << random.randrange(8), random.randrange(1, 256)]),
    )


class Wire:
    """The host opens `port`. The board's port is open only meanwhile, so a Mega still resets."""

    def __init__(self, board_port, *, socket=False):
        self._board_port = board_port
        self._host = Socket() if socket else Pty()
        self.port = self._host.port
        self._lock = threading.RLock()
        self._plugged = True
        self.inject()
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def inject(self, *faults):
        """Replace the faults to come, and count bytes from zero."""
        with self._lock:
            self._faults = faults
            self.carried = {TO_BOARD: 0, TO_HOST: 0}
            self.sent = {TO_BOARD: bytearray(), TO_HOST: bytearray()}  # before any damage
            self.struck = set()  # the faults that have happened

    def unplug(self):
        self._plugged = False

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
                    board.write(self._damage(TO_BOARD, data))
                data = self._host.read()
            closed.set()
            back.join()

    def _carry_back(self, board, closed):
        with contextlib.suppress(OSError):
            while not closed.is_set():
                if select.select([board], [], [], POLL_SECONDS / 10)[0]:
                    self._host.write(self._damage(TO_HOST, board.read(65536)))

    def _damage(self, direction, data):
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
        if not 0 <= at < len(cells):
            return
        self.struck.add(fault)
        if fault.kind == "double":
            cells[at] *= 2
        elif fault.kind == "corrupt":
            cells[at] = bytes(byte ^ fault.mask for byte in cells[at])
        elif fault.kind == "noise":
            cells[at] = fault.noise + cells[at]
        elif fault.kind == "unplug":
            self.unplug()
        elif callable(fault.kind):
            fault.kind()
