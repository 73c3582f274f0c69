"""Which rows were recorded together, and at what pace."""

from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from mlpbp.network.model import Array


@dataclass(frozen=True, eq=False)
class Takes:
    """A take is a block between blank lines, a file without any, or an entry of a data set."""

    of_row: Array  # each row's take, counted from 0
    paces: Array  # each take's seconds from row to row; NaN where its file does not say
    named: bool = False  # whether the classes are names of files or entries, not a column
    marked: bool = False  # whether any file holds several
    usual_rows: int | None = None  # how many rows the blocks have, if most agree

    def of(self, rows: Array) -> "Takes":
        """Those of some of the rows."""
        kept, of_row = np.unique(self.of_row[rows], return_inverse=True)
        return replace(self, of_row=of_row, paces=self.paces[kept])


def pace_file(recording: Path) -> Path:
    """Where `record` notes the seconds from row to row. The recording itself stays plain CSV."""
    return recording.with_name(f".{recording.name}.pace")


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
