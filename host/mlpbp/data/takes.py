"""Which rows were recorded together, and at what pace."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path, PurePath
from typing import NamedTuple, TypeVar

import numpy as np

from mlpbp.data.clocks import forwards
from mlpbp.network.model import Array

TAG_BYTES = 40

AnyPath = TypeVar("AnyPath", bound=PurePath)


@dataclass(frozen=True, eq=False)
class Takes:
    """A take is a file, or an entry of a data set. A new one begins where the clock restarts.

    Unless a column gives the labels, one also begins after a blank line.
    """

    of_row: Array  # each row's take, counted from 0
    paces: Array  # each take's seconds from row to row; NaN where its file does not say
    named: bool = False  # whether the classes are names of files or entries, not a column
    marked: bool = False  # whether any file has blank lines between its rows
    usual_rows: int | None = None  # how many rows the blocks have, if most agree
    whole: bool = False  # whether they were recorded as one sample each
    files: Sequence[str] = ()  # each take's
    blocks: Array | None = None  # each row's block, where a column of labels lets takes span them
    places: Array | None = None  # in a stream, each row's number from 0, counting skipped ones too

    def of(self, rows: Array) -> "Takes":
        """Those of some of the rows."""
        kept, of_row = np.unique(self.of_row[rows], return_inverse=True)
        files = [self.files[take] for take in kept] if self.files else ()
        blocks = None if self.blocks is None else self.blocks[rows]
        places = None if self.places is None else self.places[rows]
        return replace(
            self, of_row=of_row, paces=self.paces[kept], files=files, blocks=blocks, places=places
        )


class Tag(NamedTuple):
    """How a file was recorded. This lies beside it, hidden, so that the file stays plain CSV."""

    pace: float = np.nan  # seconds from row to row
    whole: bool = False  # whether each of its takes is one sample

    @staticmethod
    def place(recording: AnyPath) -> AnyPath:
        return recording.with_name(f".{recording.name}.take")

    @classmethod
    def parse(cls, content: bytes) -> "Tag":
        try:
            pace, kind = content.split()
            return cls(float(pace) if 1e-9 < float(pace) < 1e9 else np.nan, kind == b"whole")
        except ValueError:
            return cls()

    @classmethod
    def of(cls, recording: Path) -> "Tag":
        try:
            with cls.place(recording).open("rb") as file:
                return cls.parse(file.read(TAG_BYTES))
        except OSError:
            return cls()

    def put(self, recording: Path) -> None:
        with suppress(OSError):  # the readings matter more
            if self.whole or self.pace > 0:
                self.place(recording).write_text(
                    f"{self.pace:.4g} {'whole' if self.whole else 'rows'}\n"
                )
            else:
                self.place(recording).unlink()


def runs_of(*marks: Array) -> Array:
    """Numbers each row's run: a new one begins wherever one of the marks changes."""
    changes = np.any([mark[1:] != mark[:-1] for mark in marks], axis=0)
    return np.concatenate([[0], np.cumsum(changes)])


def block_length(block: Array, file: Array) -> int | None:
    """How many rows the blocks have, if most agree. A file without blank lines has no say."""
    files = file[np.flatnonzero(np.diff(block, prepend=-1))]  # of each block
    lengths = np.bincount(block)[np.bincount(files)[files] > 1].tolist()
    if not lengths:
        return None
    rows, count = max(Counter(lengths).items(), key=lambda item: item[::-1])
    return rows if rows > 1 and count > 1 and count * 2 > len(lengths) else None


def paces_of(times: Array, takes: Array) -> Array:
    """Each take's mean step from row to row, not counting pauses."""
    count, steps, owners = takes[-1] + 1, forwards(np.diff(times)), takes[1:]
    usable = (steps >= 0) & (steps < np.inf) & (owners == takes[:-1])
    steps, owners = steps[usable], owners[usable]
    sizes = np.bincount(owners, minlength=count)
    ninth_tenth = np.cumsum(sizes) - sizes + (sizes - 1) * 9 // 10
    usual = steps[np.lexsort((steps, owners))][ninth_tenth[owners]]
    # A serial monitor stamps its lines in bursts, so a short wait is no pause.
    kept = (steps <= np.maximum(5 * usual, 0.1)) | (usual == 0)
    total = np.bincount(owners, steps * kept, count)
    return np.where(total > 0, total / np.bincount(owners, kept, count).clip(1), np.nan)
