"""A stretch of a signal as a few numbers, worked out one row at a time.

The features come in families. A family is a module with their `NAMES`, and a class `Sums` that
works them out for one column. `Sums` keeps no rows, and needs no length in advance. It measures
from the column's first reading, so that a large offset costs no digits.
"""

from umlp.checks import finite, require

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

# Each family's module, and its first feature. Only those that a model uses are imported.
FAMILIES = (
    ("size", "mean"),
    ("rhythm", "band 1"),
    ("order", "part 1"),
)


def families_of(names: "Sequence[str]") -> "list[Any]":
    """The modules that work out these features."""
    families = []
    for module, first in FAMILIES:
        if first in names:
            families.append(__import__("umlp." + module, None, None, ["Sums"]))
    return families


class Features:
    """The features of the rows that it is given: all of the first column's, then the next's."""

    def __init__(self, families: "list[Any]", columns: int) -> None:
        self.families, self.columns = families, columns
        self.count = 0  # rows so far
        self._sums: list[Any] = []  # each family's for the first column, then for the next

    def clear(self) -> None:
        """Let the next row begin a new stretch."""
        self.count = 0

    def check(self, readings: "Sequence[float]") -> None:
        finite(readings, self.columns, "readings in a row of its window")

    def gather(self, readings: "Sequence[float]") -> None:
        """Take the next row."""
        self.check(readings)
        if not self.count:
            self._begin(readings)
        self.count += 1
        i, families = 0, len(self.families)
        for sums in self._sums:
            sums.add(readings[i // families])
            i += 1

    def features(self) -> list[float]:
        """Of the rows so far. After `clear`, they are still those of the earlier stretch."""
        require(len(self._sums) > 0, "there are no rows yet: give some to gather")
        return [feature for sums in self._sums for feature in sums.features()]

    def size_of(self, column: int) -> "Any":
        """A column's `size.Sums` so far, with its least and greatest."""
        return self._sums[column * len(self.families)]

    def _begin(self, readings: "Sequence[float]") -> None:
        self._sums = [family.Sums(first) for first in readings for family in self.families]
