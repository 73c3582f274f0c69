"""Picking movements out of a stream of readings."""

from collections import deque
from decimal import Decimal

import numpy as np

from mlpbp.data.numbers import number
from mlpbp.movements.printed import Cells
from mlpbp.network.model import Array

RESTING_ROWS = 200  # the latest, whose jitter a movement is measured against


class Movements:
    """A movement begins when a column's spread over the last few rows passes `threshold` times its
    usual one. So a column's unit and level do not matter, and a steady clock is not a movement.
    """

    def __init__(self, rows: int, threshold: float) -> None:
        self.block: list[Cells] = []  # of the movement under way
        self.ready = False  # whether the readings have come to rest
        self._rows, self._threshold = rows, threshold
        self._before: deque[Cells] = deque(maxlen=rows // 10)  # a movement is noticed late
        self._latest: deque[Array] = deque(maxlen=max(10, rows // 10))
        self._usual: deque[Array] = deque(maxlen=RESTING_ROWS)
        self._digit: Array | float = 1.0  # each column's finest so far: jitter may hide below it

    def add(self, cells: Cells) -> list[Cells]:
        """A movement's rows, if this is the last of them."""
        moving = self._is_moving(cells)
        if self.block:
            self.block.append(cells)
        elif moving and self.ready:
            self.block = [*self._before, cells]
            self._before.clear()
        else:
            self._before.append(cells)
        self.ready = bool(self._usual) and not moving
        if len(self.block) < self._rows:
            return []
        whole, self.block = self.block, []
        return whole

    def _is_moving(self, cells: Cells) -> bool:
        values = np.array([number(cell) for cell in cells], float)
        digits = [1 if np.isnan(v) else _last_digit(c) for c, v in zip(cells, values, strict=True)]
        self._digit = np.minimum(self._digit, digits)
        self._latest.append(values)
        if len(self._latest) != self._latest.maxlen:
            return False
        spread = np.nan_to_num(np.fmax.reduce(self._latest) - np.fmin.reduce(self._latest))
        if not self.block:
            self._usual.append(spread)
        usual = np.maximum(np.median(self._usual, axis=0), self._digit)
        return bool((spread > self._threshold * usual).any())


def _last_digit(cell: str) -> float:
    return 10.0 ** min(0, int(Decimal(cell).as_tuple().exponent))
