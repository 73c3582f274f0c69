"""The data that needs no file."""

from collections.abc import Callable

import numpy as np

from mlpbp.data.dataset import Dataset
from mlpbp.data.robots import ROBOTS


def _xor() -> Dataset:
    x = np.array([[0.0, 0], [0, 1], [1, 0], [1, 1]])
    defaults = {"hidden": (8,), "epochs": 500, "rate": 2.0, "momentum": 0.9, "batch": 0}
    y = np.array(["0", "1", "1", "0"])
    return Dataset(x, y, ("a", "b"), ("xor",), "xor", defaults=defaults, scale=False)


BUILT_IN: dict[str, Callable[[], Dataset]] = {
    "xor": _xor,
    **ROBOTS,
}
