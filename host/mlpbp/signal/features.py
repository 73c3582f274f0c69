"""A stretch of a signal as a few numbers, so that a small network can recognise it.

A chip works out every feature from running sums: it keeps no rows, and needs no length in advance.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

FEATURES = ("mean", "deviation", "least", "greatest", "step")  # a signal's size
BANDS = tuple(f"band {i + 1}" for i in range(5))  # its rhythm
PARTS = tuple(f"part {i + 1}" for i in range(8))  # its order
SETS = (FEATURES, FEATURES + BANDS, FEATURES + PARTS, FEATURES + BANDS + PARTS)
MARKS = 16  # running totals that a chip keeps for the parts


def features(windows: Array, names: Sequence[str] = FEATURES) -> Array:
    """From windows x rows x columns to a row for each window: the first column's, then the next."""
    step = np.abs(np.diff(windows, axis=1)).sum(1) / max(windows.shape[1] - 1, 1)
    found = [windows.mean(1), windows.std(1), windows.min(1), windows.max(1), step]
    if BANDS[0] in names:
        found += _bands(windows)
    if PARTS[0] in names:
        found += _parts(windows)
    return np.stack(found, axis=2).reshape(len(windows), -1)


def _bands(windows: Array) -> Iterator[Array]:
    """The mean difference within pairs of rows. The pairs' means then make the next band's rows."""
    for _ in BANDS:
        pairs = windows.shape[1] // 2
        first, second = windows[:, 0 : 2 * pairs : 2], windows[:, 1 : 2 * pairs : 2]
        yield np.abs(first - second).sum(1) / max(pairs, 1)
        windows = (first + second) / 2


def _parts(windows: Array) -> Iterator[Array]:
    """The means of eight equal parts, from the running total, which is marked every few rows.

    When a chip's marks run out it drops every other one, so their spacing is a power of two.
    Between marks, the total is taken to grow in a straight line.
    """
    rows, spacing = windows.shape[1], 1
    while rows > MARKS * spacing:
        spacing *= 2
    totals = np.pad(windows.cumsum(1), ((0, 0), (1, 0), (0, 0)))
    length, before = rows / len(PARTS), totals[:, 0]
    for part in range(1, len(PARTS) + 1):
        end = part * length
        left = min(int(end), rows - 1) // spacing * spacing
        right = min(left + spacing, rows)
        total = totals[:, left] + (totals[:, right] - totals[:, left]) * (end - left) / (
            right - left
        )
        yield (total - before) / length
        before = total
