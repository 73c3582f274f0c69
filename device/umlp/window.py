"""A stretch of a signal as a few numbers, worked out one reading at a time."""

from umlp.checks import finite

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence


class Window:
    """Gathers `rows` rows of readings, of which it keeps only running sums."""

    def __init__(self, rows: int, names: "Sequence[str]", columns: int) -> None:
        self.rows, self.names, self._columns = rows, names, columns
        self.clear()

    def clear(self) -> None:
        """Begin a new window."""
        self._signals: list[_Signal] = []

    def add(self, readings: "Sequence[float]") -> "list[float] | None":
        """The features, if this row completes a window. The next row then begins another."""
        finite(readings, self._columns, "readings in a row of its window")
        signals = self._signals = self._signals or [_Signal(first) for first in readings]
        for signal, reading in zip(signals, readings):
            signal.add(reading)
        if signals[0].count < self.rows:
            return None
        self.clear()
        return [feature for signal in signals for feature in signal.features()]


class _Signal:
    """One column. Welford's sums, measured from the first reading: an offset costs no digits."""

    def __init__(self, first: float) -> None:
        self.first = self.last = self.least = self.greatest = first
        self.count, self.mean, self.squares, self.steps = 0, 0.0, 0.0, 0.0

    def add(self, reading: float) -> None:
        self.count += 1
        surprise = reading - self.first - self.mean
        self.mean += surprise / self.count
        self.squares += surprise * (reading - self.first - self.mean)
        self.least, self.greatest = min(self.least, reading), max(self.greatest, reading)
        self.steps += abs(reading - self.last)
        self.last = reading

    def features(self) -> list[float]:
        """Mean, deviation, least, greatest and step."""
        deviation, step = (self.squares / self.count) ** 0.5, self.steps / (self.count - 1)
        return [self.first + self.mean, deviation, float(self.least), float(self.greatest), step]
