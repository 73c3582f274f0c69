"""The features that tell how quickly a signal swings."""

import numpy as np

from mlpbp.signal.arrays import Array

NAMES = tuple(f"band {i + 1}" for i in range(5))


def features(windows: Array) -> list[Array]:
    """The mean difference within pairs of rows. The pairs' means then make the next band's rows."""
    bands = []
    for _ in NAMES:
        pairs = windows.shape[1] // 2
        first = windows[:, 0 : 2 * pairs : 2]
        second = windows[:, 1 : 2 * pairs : 2]
        bands.append(np.abs(first - second).sum(axis=1) / max(pairs, 1))
        windows = (first + second) / 2
    return bands
