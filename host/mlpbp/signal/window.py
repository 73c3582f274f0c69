"""What a sample of a signal is, and the stretches of a recording that are samples."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from mlpbp.signal.features import FEATURES, Array, features
from mlpbp.signal.trigger import Trigger

_CELLS_AT_ONCE = 500_000


@dataclass(frozen=True)
class Window:
    """A sample is `rows` consecutive rows of readings. Each column gives one input per feature."""

    rows: int
    names: tuple[str, ...] = ()  # of the columns; empty when they are known by position only
    features: tuple[str, ...] = FEATURES
    whole: bool = False  # whether a sample is a recording of any length, and `rows` the usual one
    pace: float | None = None  # seconds from row to row
    trigger: Trigger | None = None  # for movements that happen once


@dataclass(frozen=True, eq=False)
class Cuts:
    """Stretches of a signal, which may overlap."""

    rows: Array
    starts: Array
    lengths: Array

    @classmethod
    def of(cls, recordings: Sequence[Array]) -> "Cuts":
        lengths = np.array([len(rows) for rows in recordings])
        return cls(np.concatenate(recordings), lengths.cumsum() - lengths, lengths)

    def __iter__(self) -> Iterator[Array]:
        return (self.rows[i : i + n] for i, n in zip(self.starts, self.lengths, strict=True))

    def features(self, names: Sequence[str]) -> Array:
        found = np.empty((len(self.starts), self.rows.shape[1] * len(names)))
        for length in np.unique(self.lengths).tolist():
            alike = np.flatnonzero(self.lengths == length)
            pieces = len(alike) * length * self.rows.shape[1] // _CELLS_AT_ONCE + 1
            for some in np.array_split(alike, min(pieces, len(alike))):
                found[some] = features(
                    self.rows[self.starts[some, None] + np.arange(length)], names
                )
        return found
