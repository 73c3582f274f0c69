"""The features that tell how large a signal is."""

import numpy as np

from mlpbp.signal.arrays import Array

NAMES = ("mean", "deviation", "least", "greatest", "step")


def features(windows: Array) -> list[Array]:
    steps = np.abs(np.diff(windows, axis=1))
    mean_step = steps.sum(axis=1) / max(steps.shape[1], 1)
    return [windows.mean(1), windows.std(1), windows.min(1), windows.max(1), mean_step]
