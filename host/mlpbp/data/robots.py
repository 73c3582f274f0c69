"""The robot's training tables: the paper's three, as printed."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from mlpbp.data.dataset import Dataset


def _robot(name: str, hidden: int) -> Dataset:
    table = np.loadtxt(Path(__file__).parent / f"tables/{name}.csv", delimiter=",", skiprows=1)
    defaults = {"hidden": (hidden,), "epochs": 300, "rate": 0.1, "momentum": 0.8, "batch": 1}
    sensors, wheels = ("fs", "rs", "ls"), ("lw", "rw")
    return Dataset(table[:, :3], table[:, 3:], sensors, wheels, name, None, defaults, scale=False)


ROBOTS: dict[str, Callable[[], Dataset]] = {
    "robot1": partial(_robot, "robot1", 5),
    "robot2": partial(_robot, "robot2", 5),
    "robot3": partial(_robot, "robot3", 10),
}
