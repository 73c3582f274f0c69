"""Picking movements out of a stream of readings. Exported C and umlp do just the same."""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import gt, sub


@dataclass(frozen=True)
class Trigger:
    """How a movement is picked out of a stream. A Watch applies it."""

    thresholds: tuple[float, ...]  # a row moves if a column is further than this from the last move
    grace: int  # so many quiet rows after a move still belong to the movement
    patience: int  # so many end it
    fewest: int  # moves, or it was only a knock
    longest: int  # rows, beyond which it is unfamiliar


class Watch:
    """A row moves if any column is further than its threshold from the last row that moved.

    So the level at rest does not matter, and a slow movement is seen as well as a fast one.
    """

    def __init__(self, trigger: Trigger) -> None:
        self.trigger = trigger
        self.moves = 0  # in the movement under way; 0 at rest
        self.ended = False  # whether the latest row ended a movement
        self._quiet = 0  # rows since the last move
        self._anchor: Sequence[float] = ()

    def add(self, row: Sequence[float]) -> bool:
        """Whether this row belongs to a movement. If it leaves `moves` at 0, there is none."""
        trigger, self.ended = self.trigger, False
        if not (self._anchor and trigger.thresholds):
            self._anchor = row
        if any(map(gt, map(abs, map(sub, row, self._anchor)), trigger.thresholds)):
            self._anchor, self._quiet, self.moves = row, 0, self.moves + 1
        elif self.moves:
            self._quiet += 1
            if self._quiet >= trigger.patience:
                self.ended, self.moves = self.moves >= trigger.fewest, 0
        return self.moves > 0 and self._quiet <= trigger.grace
