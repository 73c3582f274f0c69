"""Cutting movements out of a stream before there is a model: the trigger is measured at rest."""

from collections import deque
from dataclasses import replace
from decimal import Decimal

import numpy as np

from mlpbp.data.numbers import number
from mlpbp.network.model import Array
from mlpbp.recording.printed import Cells
from mlpbp.signal.trigger import Trigger, Watch
from mlpbp.signal.window import LONGEST

THRESHOLD = 5.0  # the usual one
STRETCH = 10  # rows, over which a column's spread is taken
RESTING_ROWS = 200  # the latest, whose usual spread a movement is measured against
MARGIN = 3  # rows of rest that are kept at each end of a whole movement
PAUSE_SECONDS = 0.35  # of rest end it, ...
PAUSE_ROWS = 15  # ... or so many rows, until the pace is known


class Movements:
    """Blocks of `rows` rows, or with 0 each movement whole.

    A column moves when it varies `threshold` times as much as at rest. So its unit and its level do
    not matter, and a clock, which only ever rises, is passed over.
    """

    def __init__(self, rows: int, threshold: float) -> None:
        self.block: list[Cells] = []  # of the movement under way
        self.ready = False  # whether the readings have come to rest
        self.rows, self._threshold = rows, threshold
        self._before: deque[Cells] = deque(maxlen=rows // 10 if rows else MARGIN)
        self._latest: deque[Array] = deque(maxlen=STRETCH)
        self._spreads: deque[Array] = deque(maxlen=RESTING_ROWS)
        self._digit: Array | float = 1.0  # each column's finest so far: jitter may hide below it
        self._watch = Watch(Trigger((), MARGIN, PAUSE_ROWS, 2, LONGEST))
        self._kept = 0  # the block's rows up to the margin after its last move
        self._moves = 0  # in the block

    def add(self, cells: Cells, pace: float | None = None) -> list[Cells]:
        """A movement's rows, if this row shows that they are complete."""
        values, watch = self._values(cells), self._watch
        if not self.block and len(self._latest) == STRETCH:
            pause = int(np.clip(PAUSE_SECONDS / pace, 8, 30)) if pace else PAUSE_ROWS
            watch.trigger = Trigger(self._thresholds(), MARGIN, pause, 2, LONGEST)
        elif not self.rows and self._kept // 2 > watch.trigger.patience:
            # A long movement may pause for longer.
            watch.trigger = replace(watch.trigger, patience=min(self._kept // 2, 200))
        moving = watch.add(values.tolist())
        if self.block or (moving and self.ready):
            self.block += [*self._before, cells]
            self._before.clear()
            self._kept = len(self.block) if moving else self._kept
            self._moves = max(self._moves, watch.moves)
        else:
            self._before.append(cells)
        self.ready = bool(self._spreads) and not watch.moves
        drifted = not watch.moves and self._moves < watch.trigger.fewest
        over = len(self.block) >= (self.rows or LONGEST) or (watch.ended and not self.rows)
        if not (drifted or over):
            return []
        movement = self.block[: self.rows or self._kept]
        was_a_knock = self._moves < watch.trigger.fewest
        self.block, self._moves, self._kept = [], 0, 0
        return [] if was_a_knock else movement

    def _values(self, cells: Cells) -> Array:
        """A gap repeats its column's last reading."""
        values = np.array([number(cell) for cell in cells], float)
        digits = [1 if np.isnan(v) else _last_digit(c) for c, v in zip(cells, values, strict=True)]
        self._digit = np.minimum(self._digit, digits)
        last = self._latest[-1] if self._latest else values
        self._latest.append(np.where(np.isnan(values), last, values))
        return self._latest[-1]

    def _thresholds(self) -> tuple[float, ...]:
        latest = np.array(self._latest)
        is_clock = (np.diff(latest, axis=0) > 0).all(axis=0)
        self._spreads.append(np.where(is_clock, np.inf, np.nan_to_num(np.ptp(latest, axis=0))))
        usual = np.sort(self._spreads, axis=0)[(len(self._spreads) - 1) // 2]
        return tuple((self._threshold * np.maximum(usual / 2, self._digit)).tolist())


def _last_digit(cell: str) -> float:
    return 10.0 ** min(0, int(Decimal(cell).as_tuple().exponent))
