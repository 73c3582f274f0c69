"""Saving the readings that a board prints. Nothing is sent to it, so its program runs on."""

import contextlib
import math
import os
import re
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import BinaryIO

import serial

from mlpbp.data.names import counted, quoted
from mlpbp.errors import BoardError, InputError, MlpbpError
from mlpbp.hardware.ports import resolve
from mlpbp.movements.printed import Cells, Printed, Row
from mlpbp.movements.trigger import Movements
from mlpbp.targets.serial_port import USUAL_BAUD, open_port

BOOT_SECONDS = 4.0  # opening its port restarts an Arduino
MIDWAY_SECONDS = 0.1  # a board that is heard this soon was printing already, perhaps in mid-line
POLL_SECONDS = 0.01


@dataclass(frozen=True)
class Recording:
    file: Path
    names: tuple[str, ...] = ()  # of the columns, if the board gave any
    rows: int = 0  # in the file
    samples: int = 0  # the same, or the number of blocks
    rate: float | None = None  # rows a second, by this computer's clock
    notes: tuple[str, ...] = ()

    def __str__(self) -> str:
        what = counted(self.rows, "row")
        if self.samples != self.rows:
            what = f"{counted(self.samples, 'movement')} of {self.rows // self.samples} rows"
        return "\n".join([f"{self.file} has {what}{_at(self.rate)}.", *self.notes])


def record(
    port: str,
    file: str | Path,
    *,
    baud: int = USUAL_BAUD,
    seconds: float | None = None,
    samples: int | None = None,
    movement: int | None = None,
    threshold: float = 5.0,
    progress: Callable[[str], object] = lambda _: None,
) -> Recording:
    """Save lines of numbers to a new CSV file, until `seconds`, `samples` or Ctrl-C.

    With `movement`, a sample is a block of that many rows, kept when the readings vary `threshold`
    times as much as at rest. `progress` is often given a line about the latest reading.
    """
    limits = {"baud": baud, "seconds": seconds, "samples": samples, "threshold": threshold}
    for name, value in limits.items():
        if value is not None and not 0 < value < math.inf:
            raise InputError(f"--{name} must be a number above 0, not {value}.")
    if baud > 100_000_000:
        raise InputError(f"No port runs at {baud} baud. Give the number in Serial.begin.")
    if movement is not None and not 2 <= movement <= 65535:
        raise InputError(f"--movement is the rows in each one, from 2 to 65535, not {movement}.")
    movements = Movements(movement, threshold) if movement else None
    with _new_file(Path(file)) as stream:
        port = resolve("record", port)
        recorder = _Recorder(stream, movements, seconds or math.inf, samples or math.inf)
        unplugged = False
        with open_port(port, baud) as link, contextlib.suppress(KeyboardInterrupt):
            unplugged = not recorder.listen(link, progress)
        result = recorder.finish()
    if not result.rows:
        cause = "It was unplugged." if unplugged else recorder.why_nothing()
        raise BoardError(f"Nothing was recorded from {port}. {cause}")
    if unplugged and (seconds or samples):
        raise BoardError(f"The board on {port} was unplugged before the end. {result}")
    return replace(result, notes=result.notes + ("The board was unplugged.",) * unplugged)


@contextlib.contextmanager
def _new_file(path: Path) -> Iterator[BinaryIO]:
    """If it stays empty it is removed, or it would stand in the way of the next try."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file in it, such as {path / 'wave.csv'}.")
    if os.path.lexists(path):
        stem = re.sub(r"\.\d+$", "", path.stem)
        takes = (path.with_stem(f"{stem}.{take}") for take in count(2))
        raise InputError(
            f"{path} exists already, and is never overwritten. For more of the same class, "
            f"record to {next(take for take in takes if not take.exists())}."
        )
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        stream = path.open("xb", buffering=0)  # each row is safe as soon as it has come
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.") from None
    try:
        with stream:
            yield stream
    finally:
        with contextlib.suppress(OSError):
            if not path.stat().st_size:
                path.unlink()


class _Recorder:
    """It is full after `samples`, or `seconds` after the first reading."""

    def __init__(
        self, stream: BinaryIO, movements: Movements | None, seconds: float, samples: float
    ) -> None:
        self._stream, self._movements = stream, movements
        self._seconds, self._wanted = seconds, samples
        self._printed = Printed()
        self._heard = self._rows = self._samples = 0  # the last two are in the file
        self._began = math.inf
        self._latest: Row | None = None

    def listen(self, link: serial.Serial, show: Callable[[str], object]) -> bool:
        """False if the board was unplugged."""
        now = opened = time.monotonic()
        link.timeout, silent = 0, True  # a read that waits would lose its bytes with the cable
        while not self._is_full(now) and (
            self._latest or now < opened + BOOT_SECONDS + self._seconds
        ):
            try:
                data, now = link.read(4096), time.monotonic()
            except OSError:
                return False
            if data and silent:
                self._printed.unfinished, silent = b"\0" * (now < opened + MIDWAY_SECONDS), False
            self._add(self._printed.take(data, now))
            show(self._status(now > opened + BOOT_SECONDS and not self._printed.waiting))
            time.sleep(0 if data else POLL_SECONDS)
        return True

    def finish(self) -> Recording:
        printed, notes = self._printed, []
        self._add(printed.release())
        if printed.left_out:
            example = f", such as {quoted(printed.odd)}" * bool(printed.odd)
            lines = counted(printed.left_out, "line")
            notes.append(f"Left out {lines} (text, other columns, or perhaps cut){example}.")
        if self._movements and self._movements.block:
            notes.append("Left out the last movement, which was not complete.")
        file = Path(self._stream.name)
        return Recording(file, printed.names, self._rows, self._samples, self._rate(), (*notes,))

    def why_nothing(self) -> str:
        heard = self._printed.odd or self._printed.unfinished.decode(errors="replace").strip("\0")
        if self._latest:
            return "No whole movement was seen. Keep still at first, or lower --threshold."
        if not heard:
            return "The board prints nothing. Start its program, and check the port."
        if "\ufffd" in heard or not heard.replace("\t", " ").isprintable():
            return "What comes is not text. Give --baud the speed in the sketch's Serial.begin."
        return f"The board prints {quoted(heard)}, but no lines like 1.5,20 or x:1.5,y:20."

    def _is_full(self, now: float) -> bool:
        return self._samples >= self._wanted or now - self._began > self._seconds

    def _add(self, rows: list[Row]) -> None:
        for row in rows:
            if self._is_full(row.time):
                return
            self._began, self._latest = min(self._began, row.time), row
            self._heard += 1
            if not self._movements:
                self._write([row.cells], row.blanks)  # a sketch may mark its own blocks
            elif block := self._movements.add(row.cells):
                self._write(block, 1)

    def _write(self, sample: list[Cells], blanks: int) -> None:
        names = self._printed.names
        above: list[Cells] = [()] * blanks if self._rows else [names] * bool(names)
        text = "".join(",".join(cells) + "\n" for cells in above + sample).encode()
        self._rows, self._samples = self._rows + len(sample), self._samples + 1
        try:
            while text:
                text = text[self._stream.write(text) :]
        except OSError as error:
            raise MlpbpError(
                f"Cannot write more to {self._stream.name}: {error.strerror}. "
                "It keeps what had come."
            ) from None

    def _rate(self) -> float | None:
        span = self._latest.time - self._began if self._latest else 0
        return (self._heard - 1) / span if span else None

    def _status(self, overdue: bool) -> str:
        if not self._latest:
            return "Waiting for readings." + f" {self.why_nothing()}" * overdue
        state = counted(self._samples, "row")
        if moves := self._movements:
            cue = "recording" if moves.block else "move now" if moves.ready else "keep still"
            state = f"{counted(self._samples, 'movement')}, {cue}"
        names = self._printed.names or [""] * len(self._latest.cells)
        cells = (f"{name} {cell:>6}" for name, cell in zip(names, self._latest.cells, strict=True))
        return f"{state}{_at(self._rate())} | {'  '.join(cells)}"


def _at(rate: float | None) -> str:
    return f", at {rate:{'.3g' if rate < 100 else ',.0f'}} rows a second" if rate else ""
