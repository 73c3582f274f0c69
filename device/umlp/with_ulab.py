# mypy: disable-error-code="import-not-found"
"""The paper's modules on ulab. Matrices have one row per neuron and one column per sample.

Each ulab operation allocates, so these work in place, and on one-element arrays, which cost half
as much as numbers. They keep to what every ulab since 6.0.12 gets right: no `out=`, no
broadcasting, and strided views only in `dot`.
"""

from ulab import numpy as np

from umlp.network import Network

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Sequence
    from typing import Any

    from umlp.network import Rows

    Matrix = Any

ZERO, ONE, MINUS_ONE = np.array([0.0]), np.array([1.0]), np.array([-1.0])
BIAS = [-1.0]  # the constant input that column 0 of W multiplies


# Each activation phi(z), which may overwrite z, and then e *= phi'(y), which may overwrite y.
def sigmoid(z: "Matrix") -> "Matrix":
    z *= MINUS_ONE
    y = np.exp(z)
    y += ONE
    y **= MINUS_ONE
    return y


def times_sigmoid_slope(e: "Matrix", y: "Matrix") -> None:
    e *= y
    y *= e
    e -= y  # e y (1 - y)


def times_tanh_slope(e: "Matrix", y: "Matrix") -> None:
    y *= y
    y *= e
    e -= y  # e (1 - y y)


def relu(z: "Matrix") -> "Matrix":
    z *= z > ZERO  # np.maximum would hide a NaN
    return z


def times_relu_slope(e: "Matrix", y: "Matrix") -> None:
    e *= y > ZERO


class Biased:
    """[-1; Y] and its transpose, in memory that is used again for each piece."""

    def __init__(self, units: int, samples: int) -> None:
        row_bytes = samples * ONE.itemsize
        memory = bytearray((units + 1) * row_bytes)
        self.matrix = np.frombuffer(memory).reshape((units + 1, samples))
        self.matrix[0] = -1.0
        self.transposed = self.matrix.transpose()
        self.y_bytes = memoryview(memory)[row_bytes:]  # matrix[1:] = y would copy y twice


class UlabNetwork(Network):
    PHI = {
        "sigmoid": (sigmoid, times_sigmoid_slope),
        "tanh": (np.tanh, times_tanh_slope),
        "relu": (relu, times_relu_slope),
        "linear": (lambda z: z, lambda e, y: None),
    }

    def __init__(self, widths: "Sequence[int]", activations: list[str], seed: int) -> None:
        super().__init__(widths, activations, seed)
        self.w_back: list[Any] = [None] + [w[:, 1:].transpose() for w in self.w[1:]]
        self.biased: list[Any] = []
        self.columns = 0

    def ffm(self, k: int) -> None:
        """FFM-k: Y(k) = phi(W(k) [-1; Y(k-1)])"""
        self.y[k] = self.phi[k](np.dot(self.w[k], self._with_bias(k - 1)))

    def em(self, d: "Rows") -> float:
        """EM: E(L) = D - Y(L)"""
        e = self.e = np.array(list(zip(*d)))
        e -= self.y[-1]
        squares: float = np.sum(e * e)
        return squares

    def bpm(self, k: int) -> None:
        """BPM-k: g(k) = phi'(Y(k)) * E(k)
        E(k-1) = W(k)' g(k), without the bias column
        dW(k) = rate/N g(k) [-1; Y(k-1)]' + momentum dW(k)
        W(k) = W(k) + dW(k)
        """
        g, dw = self.e, self.dw[k]
        self.times_slope[k](g, self.y[k])
        if k > 1:
            self.e = np.dot(self.w_back[k], g)
        g *= self.step
        dw += np.dot(g, self.biased[k - 1].transposed if k > 1 else self.y[0])
        if self.ends_batch:
            self.w[k] += dw
            dw *= self.momentum

    def _with_bias(self, k: int) -> "Matrix":
        """[-1; Y(k)]"""
        if k == 0:
            if len(self.y[0]) != self.columns:
                self._resize(len(self.y[0]))
            self.y[0] = np.array([BIAS + x for x in self.y[0]])
            return self.y[0].transpose()
        biased = self.biased[k]
        biased.y_bytes[:] = self.y[k].tobytes()
        return biased.matrix

    def _resize(self, columns: int) -> None:
        self.columns, self.biased = 0, [None]
        for units in self.widths[1:-1]:
            self.biased.append(Biased(units, columns))
        self.columns = columns

    def scalar(self, value: float) -> "Any":
        return np.array([value])

    def vector(self, values: "array[float]") -> "Any":
        return np.frombuffer(values)

    def zeros(self, k: int) -> "Matrix":
        return np.zeros((self.widths[k], self.widths[k - 1] + 1))

    def outputs(self) -> list[list[float]]:
        return [list(sample) for sample in zip(*self.y[-1].tolist())]
