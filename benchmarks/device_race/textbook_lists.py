"""One hidden layer in nested lists, as the equations read: a new matrix for every result."""

from math import exp

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Matrix = Any

PHI: "dict[str, Any]" = {
    "sigmoid": (lambda z: 1.0 / (1.0 + exp(-z)), lambda y: y * (1.0 - y)),
    "tanh": (lambda z: 1.0 - 2.0 / (1.0 + exp(2.0 * z)), lambda y: 1.0 - y * y),
}


def transpose(a: "Matrix") -> "Matrix":
    return [list(column) for column in zip(*a)]


def dot(a: "Matrix", b: "Matrix") -> "Matrix":
    columns = transpose(b)
    return [[sum(p * q for p, q in zip(row, column)) for column in columns] for row in a]


def each(function: "Any", a: "Matrix") -> "Matrix":
    return [[function(p) for p in row] for row in a]


def pairwise(function: "Any", a: "Matrix", b: "Matrix") -> "Matrix":
    return [[function(p, q) for p, q in zip(row_a, row_b)] for row_a, row_b in zip(a, b)]


def with_bias(y: "Matrix") -> "Matrix":
    return [[-1.0] * len(y[0])] + y


class Textbook:
    def __init__(self, w1: "Any", w2: "Any", activation: str, rate: float, momentum: float) -> None:
        self.w1, self.w2 = w1, w2
        self.dw1, self.dw2 = each(lambda _: 0.0, w1), each(lambda _: 0.0, w2)
        self.phi, self.slope = PHI[activation]
        self.rate, self.momentum = rate, momentum

    def step(self, x: "Matrix", d: "Matrix") -> float:
        """Learn from one batch, given with a row for each sample. Returns trace(E'E)."""
        slope, step, momentum = self.slope, self.rate / len(x), self.momentum
        y0 = with_bias(transpose(x))
        hidden = each(self.phi, dot(self.w1, y0))
        y1 = with_bias(hidden)
        y2 = each(self.phi, dot(self.w2, y1))
        e = pairwise(lambda p, q: p - q, transpose(d), y2)
        g2 = pairwise(lambda y, e: slope(y) * e, y2, e)
        g1 = pairwise(lambda y, e: slope(y) * e, hidden, dot(transpose(self.w2)[1:], g2))
        self.dw2 = pairwise(lambda p, q: step * p + momentum * q, dot(g2, transpose(y1)), self.dw2)
        self.dw1 = pairwise(lambda p, q: step * p + momentum * q, dot(g1, transpose(y0)), self.dw1)
        self.w2 = pairwise(lambda p, q: p + q, self.w2, self.dw2)
        self.w1 = pairwise(lambda p, q: p + q, self.w1, self.dw1)
        return float(sum(p * p for row in e for p in row))
