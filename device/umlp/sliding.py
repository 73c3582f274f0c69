"""Listening without a pause: a window of the latest eight blocks slides along the stream.

Its features are each block's mean, and the square root of the mean step in each quarter of it.
Only the steps within a block count.
"""

from math import sqrt

from umlp.checks import require
from umlp.window import Window

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

BLOCKS = 8
NAMES = ["block %d" % (i + 1) for i in range(BLOCKS)] + ["activity %d" % (i + 1) for i in range(4)]


class Column:
    """Two sums for the block under way, and what is known of the eight blocks before it."""

    def __init__(self, block: int) -> None:
        self.block = block
        self.means: list[float] = []  # the oldest first
        self.activities: list[float] = []  # of each block together with the one before it
        self.earlier_steps = 0.0

    def begin_block(self, reading: float) -> None:
        """The total is measured from this reading, so that a large offset costs no digits."""
        self.first = self.last = reading
        self.total: float = 0
        self.steps: float = 0

    def add(self, reading: float) -> None:
        self.total += reading - self.first
        self.steps += abs(reading - self.last)
        self.last = reading

    def end_block(self) -> None:
        self.means, self.activities = self._after_block(0)
        self.earlier_steps = self.steps

    def features(self, missing: int) -> list[float]:
        """The last row stands in for the rows that are `missing` from an unfinished block."""
        means, activities = self._after_block(missing) if missing else (self.means, self.activities)
        return means + activities[1::2]

    def _after_block(self, missing: int) -> tuple[list[float], list[float]]:
        """The means and activities. The first block also stands for those before it."""
        total = self.total + missing * (self.last - self.first)
        mean = self.first + total / self.block
        if not self.means:
            return [mean] * BLOCKS, [sqrt(self.steps / (self.block - 1))] * BLOCKS
        activity = sqrt((self.earlier_steps + self.steps) / (2 * (self.block - 1)))
        return self.means[1:] + [mean], self.activities[1:] + [activity]


class SlidingWindow(Window):
    def __init__(self, entry: "dict[str, Any]", inputs: int) -> None:
        super().__init__(entry, inputs)
        self.block = entry["sliding"]["block"]
        self.debouncer = Debouncer(entry["sliding"]["agree"], entry["sliding"]["movements"])
        self.answered: list[float] | None = None  # the features behind a listener's latest answer
        self._in_block = 0  # rows of the block under way
        self._started = False

    def clear(self) -> None:
        self.count, self._started = 0, False
        self.debouncer.clear()

    def gather(self, readings: "Sequence[float]") -> None:
        self.slide(readings)
        self.count += 1
        self.answered = None

    def slide(self, readings: "Sequence[float]") -> bool:
        """Take the next row. Gives whether it ends a block."""
        self.check(readings)
        if not self._started:
            self._sums = [Column(self.block) for _ in range(self.columns)]
            self._in_block, self._started = 0, True
        i = 0
        for column in self._sums:
            if self._in_block:
                column.add(readings[i])
            else:
                column.begin_block(readings[i])
            i += 1
        self._in_block = (self._in_block + 1) % self.block
        if self._in_block:
            return False
        for column in self._sums:
            column.end_block()
        return True

    def latest(self) -> list[float]:
        """The features of the window that ends with the latest row."""
        require(len(self._sums) > 0, "there are no rows yet: give some to gather")
        features, missing = [], -self._in_block % self.block
        for column in self._sums:
            features += column.features(missing)
        return features

    def features(self) -> list[float]:
        """The window slides on after an answer, but a correction is meant for that answer."""
        return self.answered or self.latest()


class Debouncer:
    """A state is answered for as long as it is steady, and a movement only when it becomes so."""

    def __init__(self, agree: int, movements: list[int]) -> None:
        self.agree = agree  # so many blocks in a row must give a class before it counts
        self.movements = movements  # the classes that happen once
        self.clear()

    def clear(self) -> None:
        self._latest = -1  # the latest window's class
        self._in_a_row = 0
        self._steady = -1  # the latest class that enough windows agreed on

    def add(self, index: int) -> bool:
        """Whether to answer with the class that the latest window got."""
        if index != self._latest:
            self._latest, self._in_a_row = index, 0
        self._in_a_row = min(self._in_a_row + 1, self.agree)
        if self._in_a_row < self.agree:
            return False
        is_new = index != self._steady
        self._steady = index
        return is_new or index not in self.movements
