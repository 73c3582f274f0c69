# mypy: disable-error-code="import-not-found"
"""One hidden layer in ulab, as the equations read: a new array for every intermediate result."""

from ulab import numpy as np

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

PHI: "dict[str, Any]" = {
    "sigmoid": (lambda z: 1.0 / (1.0 + np.exp(-z)), lambda y: y * (1.0 - y)),
    "tanh": (np.tanh, lambda y: 1.0 - y * y),
}


def with_bias(y: "Any") -> "Any":
    return np.concatenate((np.full((1, y.shape[1]), -1.0), y))


class Textbook:
    def __init__(self, w1: "Any", w2: "Any", activation: str, rate: float, momentum: float) -> None:
        self.w1, self.w2 = np.array(w1), np.array(w2)
        self.dw1, self.dw2 = np.zeros(self.w1.shape), np.zeros(self.w2.shape)
        self.phi, self.slope = PHI[activation]
        self.rate, self.momentum = rate, momentum

    def step(self, x: "Any", d: "Any") -> float:
        """Learn from one batch, given with a row for each sample. Returns trace(E'E)."""
        y0 = with_bias(np.array(x).transpose())
        hidden = self.phi(np.dot(self.w1, y0))
        y1 = with_bias(hidden)
        y2 = self.phi(np.dot(self.w2, y1))
        e = np.array(d).transpose() - y2
        g2 = self.slope(y2) * e
        g1 = self.slope(hidden) * np.dot(self.w2[:, 1:].transpose(), g2)
        self.dw2 = self.rate / len(x) * np.dot(g2, y1.transpose()) + self.momentum * self.dw2
        self.dw1 = self.rate / len(x) * np.dot(g1, y0.transpose()) + self.momentum * self.dw1
        self.w2 = self.w2 + self.dw2
        self.w1 = self.w1 + self.dw1
        return float(np.sum(e * e))
