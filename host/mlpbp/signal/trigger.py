"""Picking movements out of a stream of readings, by the pauses between them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mlpbp.signal.arrays import Array


@dataclass(frozen=True)
class Trigger:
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
        trigger = self.trigger
        self.ended = False
        if not self._anchor or not trigger.thresholds:
            self._anchor = row
        if self._has_moved(row):
            self._anchor = row
            self._quiet = 0
            self.moves += 1
        elif self.moves:
            self._quiet += 1
            if self._quiet >= trigger.patience:
                self.ended = self.moves >= trigger.fewest
                self.moves = 0
        return self.moves > 0 and self._quiet <= trigger.grace

    def _has_moved(self, row: Sequence[float]) -> bool:
        anchor = self._anchor
        for column, threshold in enumerate(self.trigger.thresholds):
            if abs(row[column] - anchor[column]) > threshold:
                return True
        return False


class Cutter:
    """Gives each movement's rows when it ends. An endless one has one more than `longest`."""

    def __init__(self, trigger: Trigger) -> None:
        self.pause = trigger.patience  # rows of rest that end a movement
        self.rows: list[Sequence[float]] = []  # of the movement under way
        self._watch = Watch(trigger)

    def add(self, row: Sequence[float]) -> Array | None:
        watch = self._watch
        if watch.add(row) and len(self.rows) <= watch.trigger.longest:
            self.rows.append(row)
        if watch.moves or not self.rows:
            return None
        movement = np.array(self.rows) if watch.ended else None
        self.rows = []
        return movement
