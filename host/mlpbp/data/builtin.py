"""The data that needs no file: the paper's XOR and its three robot tables, as printed."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from mlpbp.data.dataset import Dataset


def _xor() -> Dataset:
    x = np.array([[0.0, 0], [0, 1], [1, 0], [1, 1]])
    defaults = {"hidden": (8,), "epochs": 500, "rate": 2.0, "momentum": 0.9, "batch": 0}
    y = np.array(["0", "1", "1", "0"])
    return Dataset(x, y, ("a", "b"), ("xor",), "xor", defaults=defaults, scale=False)


def _robot(name: str, hidden: int) -> Dataset:
    table = np.loadtxt(Path(__file__).parent / f"tables/{name}.csv", delimiter=",", skiprows=1)
    defaults = {"hidden": (hidden,), "epochs": 300, "rate": 0.1, "momentum": 0.8, "batch": 1}
    sensors, wheels = ("fs", "rs", "ls"), ("lw", "rw")
    return Dataset(table[:, :3], table[:, 3:], sensors, wheels, name, None, defaults, scale=False)


BUILT_IN: dict[str, Callable[[], Dataset]] = {
    "xor": _xor,
    "robot1": partial(_robot, "robot1", 5),
    "robot2": partial(_robot, "robot2", 5),
    "robot3": partial(_robot, "robot3", 10),
}
