"""The data that needs no file."""

from collections.abc import Callable
from typing import Any

import numpy as np

from mlpbp.data.builtin.robots import ROBOTS
from mlpbp.data.dataset import Dataset
from mlpbp.errors import InputError


def _xor() -> Dataset:
    x = np.array([[0.0, 0], [0, 1], [1, 0], [1, 1]])
    defaults = {"hidden": (8,), "epochs": 500, "rate": 2.0, "momentum": 0.9, "batch": 0}
    y = np.array(["0", "1", "1", "0"])
    return Dataset(x, y, ("a", "b"), ("xor",), "xor", defaults=defaults, scale=False)


def _iris() -> Dataset:
    """R. A. Fisher (1936), from Edgar Anderson's measurements; UCI Machine Learning Repository."""
    defaults = {"hidden": (8,), "epochs": 100, "rate": 0.5, "momentum": 0.0, "batch": 1}
    return _from_scikit_learn("iris", "species", defaults | {"best": {}})


def _digits() -> Dataset:
    """E. Alpaydin and C. Kaynak (1998); UCI Machine Learning Repository. Images of 8x8 pixels."""
    defaults = {"hidden": (16,), "epochs": 10, "rate": 2.0, "momentum": 0.0, "batch": 1}
    return _from_scikit_learn("digits", "digit", defaults | {"best": {"epochs": 5}})


def _from_scikit_learn(name: str, label: str, defaults: dict[str, Any]) -> Dataset:
    """Rows 5, 10, 15 ... are held out."""
    try:
        from sklearn import datasets
    except ImportError:
        raise InputError(
            f"The {name} data comes with scikit-learn. Install it: pip install scikit-learn"
        ) from None
    source = getattr(datasets, f"load_{name}")()
    x, y = source.data, source.target_names.astype(str)[source.target]
    names = tuple(source.feature_names), (label,)
    held = np.arange(len(x)) % 5 == 4
    test = Dataset(x[held], y[held], *names, f"{name} (held out)")
    return Dataset(x[~held], y[~held], *names, name, test, defaults)


BUILT_IN: dict[str, Callable[[], Dataset]] = {
    "xor": _xor,
    **ROBOTS,
    "iris": _iris,
    "digits": _digits,
}
