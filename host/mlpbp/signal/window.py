"""What a sample of a signal is, and the stretches of a recording that are samples."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from mlpbp.signal.arrays import Array
from mlpbp.signal.features import FAMILIES, FEATURES, families, features
from mlpbp.signal.sliding import Sliding, last_window
from mlpbp.signal.trigger import Trigger

LONGEST = 65_535  # rows, as a chip counts them
_CELLS_AT_ONCE = 500_000


@dataclass(frozen=True, eq=False)
class Cuts:
    """Stretches of a signal, which may overlap."""

    rows: Array
    starts: Array
    lengths: Array
    _known: dict[str, Array] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def of(cls, recordings: Sequence[Array]) -> "Cuts":
        lengths = np.array([len(rows) for rows in recordings])
        return cls(np.concatenate(recordings), lengths.cumsum() - lengths, lengths)

    def __len__(self) -> int:
        return len(self.starts)

    def __iter__(self) -> Iterator[Array]:
        for start, length in zip(self.starts, self.lengths, strict=True):
            yield self.rows[start : start + length]

    def only(self, chosen: Array) -> "Cuts":
        return Cuts(self.rows, self.starts[chosen], self.lengths[chosen])

    def features(self, names: Sequence[str]) -> Array:
        """A row for each stretch. Each family is worked out only once."""
        shape = len(self), self.rows.shape[1], -1
        for family in families(names):
            if family not in self._known:
                self._known[family] = self._features(FAMILIES[family].NAMES).reshape(shape)
        found = np.concatenate([self._known[family] for family in families(names)], axis=2)
        return found.reshape(len(self), -1)

    def _features(self, names: Sequence[str]) -> Array:
        """Stretches of one length are worked out together."""
        columns = self.rows.shape[1]
        found = np.empty((len(self), columns * len(names)))
        for length in np.unique(self.lengths).tolist():
            alike = np.flatnonzero(self.lengths == length)
            at_once = max(1, _CELLS_AT_ONCE // (length * columns))
            for first in range(0, len(alike), at_once):
                some = alike[first : first + at_once]
                windows = self.rows[self.starts[some, None] + np.arange(length)]
                found[some] = features(windows, names)
        return found


@dataclass(frozen=True)
class Window:
    """A sample is `rows` consecutive rows of readings. Each column gives one input per feature.

    A stream is cut by the `trigger`, or by a `sliding` window, or else into windows end to end.
    """

    rows: int
    names: tuple[str, ...] = ()  # of the columns; empty when they are known by position only
    features: tuple[str, ...] = FEATURES
    whole: bool = False  # whether a sample is a recording of any length, and `rows` the usual one
    pace: float | None = None  # seconds from row to row
    trigger: Trigger | None = None
    sliding: Sliding | None = None
    silent: int | None = None  # the number of a class at rest, which a listener does not answer
    sound: bool = False  # whether the rows are the loudness of a sound in each band

    def is_movement(self, index: int) -> bool:
        """Whether a class happens once, rather than lasts."""
        if self.sliding:
            return index in self.sliding.movements
        return self.trigger is not None and index != self.silent

    def inputs(self, samples: Cuts) -> Array:
        """The features of each sample."""
        if self.sliding:
            samples = Cuts.of([last_window(rows, self.sliding.block) for rows in samples])
        return samples.features(self.features)


class Cutter:
    """Gives windows that lie end to end."""

    pause = 0  # no rest brings an answer sooner

    def __init__(self, length: int) -> None:
        self._length = length
        self._rows: list[Sequence[float]] = []

    def add(self, row: Sequence[float]) -> Array | None:
        self._rows.append(row)
        if len(self._rows) < self._length:
            return None
        window = np.array(self._rows)
        self._rows = []
        return window
