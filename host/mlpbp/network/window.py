"""A stretch of a signal as a few numbers, so that a small network can recognise it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

FEATURES = ("mean", "deviation", "least", "greatest", "step")


@dataclass(frozen=True)
class Window:
    """A sample is `rows` consecutive rows of readings. Each column gives one input per feature."""

    rows: int
    names: tuple[str, ...] = ()  # of the columns; empty when they are known by position only


def features(windows: NDArray[Any]) -> NDArray[Any]:
    """From windows x rows x columns to a row for each window: the first column's, then the next."""
    steps = np.abs(np.diff(windows, axis=1))
    found = windows.mean(1), windows.std(1), windows.min(1), windows.max(1), steps.mean(1)
    return np.stack(found, axis=2).reshape(len(windows), -1)
