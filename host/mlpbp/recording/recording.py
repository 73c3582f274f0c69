"""Saving the readings that a board prints."""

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

from mlpbp.data.names import counted, quoted
from mlpbp.data.takes import Tag
from mlpbp.errors import BoardError, InputError, MlpbpError
from mlpbp.hardware.ports import resolve
from mlpbp.recording.arrivals import Arrivals
from mlpbp.recording.blocks import THRESHOLD, Movements
from mlpbp.recording.port import batches, why_no_rows
from mlpbp.recording.printed import Cells, Printed, Row
from mlpbp.targets.serial_port import USUAL_BAUD

BOOT_SECONDS = 4.0  # opening its port restarts an Arduino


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
            each, left_over = divmod(self.rows, self.samples)
            length = f"about {each}" if left_over else str(each)
            what = f"{counted(self.samples, 'movement')} of {length} rows"
        return "\n".join([f"{self.file} has {what}{_at(self.rate)}.", *self.notes])


def record(
    port: str,
    file: str | Path,
    *,
    baud: int = USUAL_BAUD,
    seconds: float | None = None,
    samples: int | None = None,
    movement: int | str | None = None,
    threshold: float = THRESHOLD,
    progress: Callable[[str], object] = lambda _: None,
) -> Recording:
    """Save lines of numbers to a new CSV file, until `seconds`, `samples` or Ctrl-C.

    With `movement`, a sample is a "whole" movement, or a block of that many rows. One begins when
    the readings vary `threshold` times as much as at rest. `progress` is often given a line about
    the latest reading.
    """
    limits = {"baud": baud, "seconds": seconds, "samples": samples, "threshold": threshold}
    for name, value in limits.items():
        if value is not None and not 0 < value < math.inf:
            raise InputError(f"--{name} must be a number above 0, not {value}.")
    if movement not in (None, "whole") and movement not in range(2, 65536):
        raise InputError(f"--movement is whole, or from 2 to 65535 rows, not {movement}.")
    rows = 0 if movement == "whole" else int(movement or 0)
    movements = Movements(rows, threshold) if movement else None
    with _new_file(Path(file)) as stream:
        port = resolve("record", port)
        recorder = _Recorder(stream, movements, seconds or math.inf, samples or math.inf)
        unplugged = False
        with contextlib.suppress(KeyboardInterrupt):
            unplugged = not recorder.listen(port, baud, progress)
        result = recorder.finish()
    if not result.rows:
        cause = "It was unplugged." if unplugged else recorder.why_nothing()
        raise BoardError(f"Nothing was recorded from {port}. {cause}")
    if unplugged and (seconds or samples):
        raise BoardError(f"The board on {port} was unplugged before the end. {result}")
    if unplugged:
        return replace(result, notes=(*result.notes, "The board was unplugged."))
    return result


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
        self._heard = Arrivals()
        self._rows = self._samples = 0  # in the file
        self._latest: Row | None = None

    def listen(self, port: str, baud: int, show: Callable[[str], object]) -> bool:
        """False if the board was unplugged."""
        opened = time.monotonic()
        with contextlib.closing(batches(port, baud, self._printed)) as coming:
            for rows in coming:
                self._add(rows)
                now = time.monotonic()
                show(self._status(now > opened + BOOT_SECONDS and not self._printed.waiting))
                given_up = not self._latest and now > opened + BOOT_SECONDS + self._seconds
                if given_up or self._is_full(now):
                    return True
        return False

    def finish(self) -> Recording:
        printed, notes = self._printed, []
        self._add(printed.release())
        if printed.left_out:
            example = f", such as {quoted(printed.odd)}" if printed.odd else ""
            lines = counted(printed.left_out, "line")
            notes.append(f"Left out {lines} (text, other columns, or perhaps cut){example}.")
        if self._movements and self._movements.block:
            notes.append("Left out the last movement, which was not complete.")
        file = Path(self._stream.name)
        if self._rows:
            whole = bool(self._movements and not self._movements.rows)
            Tag(self._heard.pace or math.nan, whole).put(file)
        return Recording(
            file, printed.names, self._rows, self._samples, self._heard.rate, (*notes,)
        )

    def why_nothing(self) -> str:
        if self._latest:
            return "No whole movement was seen. Keep still at first, or lower --threshold."
        return why_no_rows(self._printed)

    def _is_full(self, now: float) -> bool:
        return self._samples >= self._wanted or now - self._heard.first > self._seconds

    def _add(self, rows: list[Row]) -> None:
        for row in rows:
            if self._is_full(row.time):
                return
            self._latest = row
            self._heard.add(row.time)
            if not self._movements:
                self._write([row.cells], row.blanks)  # a sketch may mark its own blocks
            elif block := self._movements.add(row.cells, self._heard.pace):
                self._write(block, 1)

    def _write(self, sample: list[Cells], blanks: int) -> None:
        names = self._printed.names
        above: list[Cells] = []
        if self._rows:
            above = [()] * blanks
        elif names:
            above = [names]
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

    def _status(self, overdue: bool) -> str:
        if not self._latest and overdue:
            return f"Waiting for readings. {self.why_nothing()}"
        if not self._latest:
            return "Waiting for readings."
        state = counted(self._samples, "row")
        if moves := self._movements:
            cue = "recording" if moves.block else "move now" if moves.ready else "keep still"
            state = f"{counted(self._samples, 'movement')}, {cue}"
        names = self._printed.names or [""] * len(self._latest.cells)
        cells = (f"{name} {cell:>6}" for name, cell in zip(names, self._latest.cells, strict=True))
        return f"{state}{_at(self._heard.rate)} | {'  '.join(cells)}"


def _at(rate: float | None) -> str:
    return f", at {rate:{'.3g' if rate < 100 else ',.0f'}} rows a second" if rate else ""
