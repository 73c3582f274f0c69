"""The work that the benchmark gives to every contestant on the chip."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

import mlpbp
from mlpbp.targets.base import Target
from mlpbp.training.results import Run

XOR = {"batch": 0, "rate": 0.5, "momentum": 0.9, "epochs": 60}
ONLINE = {"batch": 1, "rate": 0.5, "momentum": 0.0, "epochs": 5}


@dataclass(frozen=True)
class Workload:
    name: str
    data: mlpbp.Dataset
    hidden: int
    activation: str = "sigmoid"  # of the hidden layer; the outputs are always sigmoids
    training: dict[str, Any] = field(default_factory=dict)  # empty for inference

    @property
    def steps(self) -> int:
        """In an epoch. The figures are for one."""
        return len(self.data.x) if self.training == ONLINE else 1

    def run(self, target: str | Target, format: str) -> Run:
        if self.training:
            return mlpbp.train(self.data, target, format, **self._shape(), **self.training)
        return mlpbp.predict(self.start(), self.data, target, format)

    def start(self) -> mlpbp.Model:
        return mlpbp.train(self.data, **self._shape(), epochs=0).model

    def _shape(self) -> dict[str, Any]:
        return {
            "hidden": self.hidden,
            "activation": self.activation,
            "output_activation": "sigmoid",
        }


def xor(hidden: int, activation: str = "sigmoid", low: float = 0) -> Workload:
    """With `low` above 0, no input is zero, so that none can be skipped."""
    x = np.array([[low, low], [low, 1], [1, low], [1, 1]])
    data = mlpbp.Dataset(x, np.array([[0.0], [1], [1], [0]]), scale=False)
    name = _named(f"XOR epoch, H={hidden}", activation)
    if low:
        name += ", no zero inputs"
    return Workload(name, data, hidden, activation, XOR)


def dense(shape: str, activation: str = "sigmoid", learns: bool = False) -> Workload:
    inputs, hidden, outputs = map(int, shape.split("-"))
    random = np.random.default_rng(0)
    x, y = random.uniform(0.1, 1, (4, inputs)), random.integers(0, 2, (4, outputs))
    name = _named(f"{shape}, one {'online step' if learns else 'sample'}", activation)
    data = mlpbp.Dataset(x, y.astype(float), scale=False)
    return Workload(name, data, hidden, activation, ONLINE if learns else {})


def _named(name: str, activation: str) -> str:
    return name if activation == "sigmoid" else f"{name}, {activation}"


WORKLOADS = [
    *(xor(hidden) for hidden in (8, 9, 37, 38)),
    *(xor(hidden, low=0.1) for hidden in (8, 38)),
    *(xor(38, activation) for activation in ("tanh", "relu")),
    *(dense(shape) for shape in ("3-10-2", "4-11-3", "64-16-10")),
    dense("3-10-2", "tanh"),
    *(dense(shape, learns=True) for shape in ("64-16-10", "61-17-9")),
    dense("64-16-10", "relu", learns=True),
]
