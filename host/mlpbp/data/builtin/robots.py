"""The robot's training tables: the paper's three, as printed, and a generated one."""

from collections.abc import Callable
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from mlpbp.data.dataset import Dataset
from mlpbp.network.model import Array

SENSORS = ("fs", "rs", "ls")  # front, right and left, in metres
WHEELS = ("lw", "rw")  # left and right, in m/s
GAPS = (0, 0.2, 0.4, 0.8, 1.5, 3)  # the generated table has every combination of these


def rule(front: Array, right: Array, left: Array) -> tuple[Array, Array]:
    """The wheel speeds to learn.

    A blocked robot always turns left: one that turned to the freer side would dither in a corner.
    """
    free = np.minimum(np.minimum(front, right) / 0.4, 1)  # 0 when blocked
    speed = 0.5 * free * np.minimum(left / 0.4, 1)
    turn = 0.35 * (1 - free) - 0.3 * free * np.maximum(1 - left, 0)  # to the left
    return speed - turn, speed + turn


def settings_for(rows: int, hidden: int = 16) -> dict[str, Any]:
    """Settings that suit a table of this many rows."""
    epochs = max(10, min(500, 26_000 // rows))
    return {"hidden": (hidden,), "epochs": epochs, "rate": 0.06, "momentum": 0.9, "batch": 9}


def _generated() -> Dataset:
    x = np.array(list(product(GAPS, repeat=3)))
    y = np.clip(np.column_stack(rule(*x.T)), -0.5, 0.5).round(2)
    return Dataset(x, y, SENSORS, WHEELS, "robot", None, settings_for(len(x)), scale=False)


def _printed(name: str, hidden: int) -> Dataset:
    table = np.loadtxt(Path(__file__).parent / f"{name}.csv", delimiter=",", skiprows=1)
    defaults = settings_for(len(table), hidden)
    return Dataset(table[:, :3], table[:, 3:], SENSORS, WHEELS, name, None, defaults, scale=False)


ROBOTS: dict[str, Callable[[], Dataset]] = {
    "robot": _generated,
    "robot1": partial(_printed, "robot1", 5),
    "robot2": partial(_printed, "robot2", 5),
    "robot3": partial(_printed, "robot3", 10),
}
