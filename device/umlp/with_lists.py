"""The paper's modules in plain Python. W has a list for each neuron; Y and E, for each sample."""

from math import exp

from umlp.network import Network

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from umlp.network import Rows


# Each activation phi(z), and its derivative written in terms of y = phi(z).
# exp(89.0) raises an error on 32-bit floats, and CircuitPython has no math.tanh.
PHI: "dict[str, Any]" = {
    "sigmoid": (lambda z: 0.0 if z < -80.0 else 1.0 / (1.0 + exp(-z)), lambda y: y - y * y),
    "tanh": (lambda z: 1.0 if z > 40.0 else 1.0 - 2.0 / (1.0 + exp(z + z)), lambda y: 1.0 - y * y),
    "relu": (lambda z: 0.0 if z < 0.0 else z, lambda y: 1.0 if y > 0.0 else 0.0),
    "linear": (lambda z: z, lambda y: 1.0),
}


def dot(a, b):
    total, i = 0.0, 0
    for value in a:
        total += value * b[i]
        i += 1
    return total


def add_scaled(a, factor, b):
    i = 0
    for value in b:
        a[i] += factor * value
        i += 1


class ListNetwork(Network):
    def ffm(self, k: int) -> None:
        """FFM-k: Y(k) = phi(W(k) [-1; Y(k-1)])"""
        phi, w = PHI[self.activations[k - 1]][0], self.w[k]
        self.y[k] = [[-1.0] + [phi(dot(row, x)) for row in w] for x in self.y[k - 1]]

    def em(self, d: "Rows") -> float:
        """EM: E(L) = D - Y(L)"""
        self.e = [[a - b for a, b in zip(p, q[1:])] for p, q in zip(d, self.y[-1])]
        return sum(dot(e, e) for e in self.e)

    def bpm(self, k: int) -> None:
        slope, w, dw = PHI[self.activations[k - 1]][1], self.w[k], self.dw[k]
        back = []
        for e, y, x in zip(self.e, self.y[k], self.y[k - 1]):
            b = [0.0] * len(x)
            for j in range(len(e)):
                g = e[j] * slope(y[j + 1])
                if k > 1:
                    add_scaled(b, g, w[j])
                add_scaled(dw[j], g * self.step, x)
            back.append(b[1:])
        self.e = back
        if self.ends_batch:
            for row, change in zip(w, dw):
                for i in range(len(row)):
                    row[i] += change[i]
                    change[i] *= self.momentum

    def zeros(self, k: int) -> list[list[float]]:
        return [[0.0] * (self.widths[k - 1] + 1) for _ in range(self.widths[k])]

    def outputs(self) -> list[list[float]]:
        return [y[1:] for y in self.y[-1]]
