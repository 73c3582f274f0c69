"""A stretch of a signal as a few numbers, worked out one row at a time."""

from umlp.checks import finite, require
from umlp.features import Bands, Parts, Size

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

KINDS = (("mean", Size), ("band 1", Bands), ("part 1", Parts))  # by the first feature of each


class Window:
    """Gathers rows of readings, of which it keeps only running sums. `entry` is its file's."""

    def __init__(self, entry: "dict[str, Any]", inputs: int) -> None:
        self.rows, self.names, self.pace = entry["rows"], entry["names"], entry.get("pace")
        self._kinds = [kind for name, kind in KINDS if name in entry["features"]]
        self._columns = inputs // len(entry["features"])
        self._sums: list[Any] = []  # each kind for the first column, then for the next
        self._count = 0

    def clear(self) -> None:
        """Let the next row begin a new window."""
        self._count = 0

    def add(self, readings: "Sequence[float]") -> "list[float] | None":
        """The features, if this row completes a window. The next row then begins another."""
        self.gather(readings)
        if self._count < self.rows:
            return None
        self.clear()
        return self.features()

    def gather(self, readings: "Sequence[float]") -> None:
        """Take a row of a recording of any length."""
        self._check(readings)
        if not self._count:
            self._begin(readings)
        self._count += 1
        i, kinds = 0, len(self._kinds)
        for sums in self._sums:
            sums.add(readings[i // kinds])
            i += 1

    def features(self) -> list[float]:
        """Of the rows so far. Between two windows, they are those of the earlier one."""
        require(len(self._sums) > 0, "there are no rows yet: give some to gather")
        return [feature for sums in self._sums for feature in sums.features()]

    def _check(self, readings: "Sequence[float]") -> None:
        finite(readings, self._columns, "readings in a row of its window")

    def _begin(self, readings: "Sequence[float]") -> None:
        self._sums = [kind(first) for first in readings for kind in self._kinds]
