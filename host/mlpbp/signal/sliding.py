"""Listening without a pause: a window of the latest eight blocks slides along the stream.

A chip keeps only two sums for each block and column: of the readings, and of their steps.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mlpbp.signal.arrays import Array

BLOCKS = 8
QUARTERS = 4
NAMES = (
    *(f"block {i + 1}" for i in range(BLOCKS)),
    *(f"activity {i + 1}" for i in range(QUARTERS)),
)


@dataclass(frozen=True)
class Sliding:
    block: int  # rows, from 2. The window is classified after each block
    agree: int  # so many blocks in a row must give a class before it counts
    movements: tuple[int, ...]  # the numbers of the classes that happen once. The others last


def features(windows: Array) -> list[Array]:
    """Each block's mean, and the square root of the mean step in each quarter of the window.

    Only the steps within a block count. The root lets a network tell a small one from a tiny one.
    """
    count, _, columns = windows.shape
    blocks = windows.reshape(count, BLOCKS, -1, columns)
    means = blocks.mean(axis=2)
    steps = np.abs(np.diff(blocks, axis=2)).reshape(count, QUARTERS, -1, columns)
    activity = np.sqrt(steps.mean(axis=2))
    return [*means.swapaxes(0, 1), *activity.swapaxes(0, 1)]


def last_window(rows: Array, block: int) -> Array:
    """The window at the end of a recording. Its last row fills up its last block."""
    filled = np.vstack([rows, np.repeat(rows[-1:], -len(rows) % block, axis=0)])
    return np.vstack([np.tile(filled[:block], (BLOCKS - 1, 1)), filled])[-BLOCKS * block :]


class Cutter:
    """Gives the window after each block. The first block also stands for those before it."""

    def __init__(self, sliding: Sliding) -> None:
        self.pause = (sliding.agree + 2) * sliding.block  # rows of rest that bring a late answer
        self._length = sliding.block
        self._block: list[Sequence[float]] = []
        self._window: Array | None = None

    def add(self, row: Sequence[float]) -> Array | None:
        self._block.append(row)
        if len(self._block) < self._length:
            return None
        block = np.array(self._block)
        self._block = []
        if self._window is None:
            self._window = np.tile(block, (BLOCKS, 1))
        else:
            self._window = np.concatenate([self._window[self._length :], block])
        return self._window


class Debouncer:
    """A state is answered for as long as it is steady, and a movement only when it becomes so."""

    def __init__(self, sliding: Sliding) -> None:
        self._sliding = sliding
        self._latest = -1  # the latest window's class
        self._in_a_row = 0
        self._steady = -1  # the latest class that enough windows agreed on

    def add(self, index: int) -> bool:
        """Whether to answer with the class that the latest window got."""
        if index != self._latest:
            self._latest = index
            self._in_a_row = 0
        self._in_a_row += 1
        if self._in_a_row < self._sliding.agree:
            return False
        is_new = index != self._steady
        self._steady = index
        return is_new or index not in self._sliding.movements
