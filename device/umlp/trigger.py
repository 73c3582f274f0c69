"""Picking movements out of a stream of readings. The host and exported C do just the same."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any


class Watch:
    """A row moves if any column is further than its threshold from the last row that moved.

    So the level at rest does not matter, and a slow movement is seen as well as a fast one.
    """

    def __init__(self, trigger: "dict[str, Any]") -> None:
        self.thresholds = trigger["thresholds"]
        self.grace = trigger["grace"]  # so many quiet rows after a move belong to the movement
        self.patience = trigger["patience"]  # so many end it
        self.fewest = trigger["fewest"]  # moves, or it was only a knock
        self.longest = trigger["longest"]  # rows, beyond which it is unfamiliar
        self.moves = 0  # in the movement under way; 0 at rest
        self.ended = False  # whether the latest row ended a movement
        self._quiet = 0  # rows since the last move
        self._anchor: list[float] = []  # a copy, since the caller may use its row again

    def add(self, row: "Sequence[float]") -> bool:
        """Whether this row belongs to a movement. If it leaves `moves` at 0, there is none."""
        self.ended = False
        if not self._anchor:
            self._anchor = list(row)
        if self._moved(row):
            self._anchor, self._quiet, self.moves = list(row), 0, self.moves + 1
        elif self.moves:
            self._quiet += 1
            if self._quiet >= self.patience:
                self.ended, self.moves = self.moves >= self.fewest, 0
        return self.moves > 0 and self._quiet <= self.grace

    def end(self) -> None:
        """The stream has ended, and so has any movement. The next row begins a stream."""
        self.ended, self.moves = self.moves >= self.fewest, 0
        self._anchor = []

    def _moved(self, row: "Sequence[float]") -> bool:
        i = 0
        for reading in row:
            if abs(reading - self._anchor[i]) > self.thresholds[i]:
                return True
            i += 1
        return False
