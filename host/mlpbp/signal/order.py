"""The features that tell what came first in a signal, and what came last."""

import numpy as np

from mlpbp.signal.arrays import Array

NAMES = tuple(f"part {i + 1}" for i in range(8))
MARKS = 16  # running totals that a chip keeps


def features(windows: Array) -> list[Array]:
    """The means of eight equal parts, from the running total, which is marked every few rows.

    When a chip's marks run out it drops every other one, so their spacing is a power of two.
    Between marks, the total is taken to grow in a straight line.
    """
    rows = windows.shape[1]
    spacing = 1
    while rows > MARKS * spacing:
        spacing *= 2
    totals = np.concatenate([np.zeros_like(windows[:, :1]), windows.cumsum(axis=1)], axis=1)
    length = rows / len(NAMES)
    before = totals[:, 0]
    means = []
    for part in range(1, len(NAMES) + 1):
        end = part * length
        left = min(int(end), rows - 1) // spacing * spacing
        right = min(left + spacing, rows)
        rise = totals[:, right] - totals[:, left]
        total = totals[:, left] + rise * (end - left) / (right - left)
        means.append((total - before) / length)
        before = total
    return means
