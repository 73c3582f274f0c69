# mypy: disable-error-code="import-not-found"
"""The paper's modules on ulab. Matrices have one row per neuron and one column per sample.

Each ulab operation allocates, so these work in place, and on one-element arrays, which cost half
as much as numbers. They keep to what every ulab since 6.0.12 gets right: no `out=`, no
broadcasting, and strided views only in `dot` and `copy`. A single sample is a vector, since some
builds (Pimoroni's) get arithmetic on a one-column matrix wrong.
"""

from ulab import numpy as np

from umlp.network import Network

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Sequence
    from typing import Any

    Matrix = Any

ZERO, ONE, MINUS_ONE = np.array([0.0]), np.array([1.0]), np.array([-1.0])
dot, exp, norm = np.dot, np.exp, np.linalg.norm


# Each activation phi(z), which may overwrite z, and then e *= phi'(y), which may overwrite y.
def sigmoid(z: "Matrix") -> "Matrix":
    z *= MINUS_ONE
    y = exp(z)
    y += ONE
    return ONE / y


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


def softmax(z: "Matrix") -> "Matrix":
    """Each column's exp(z) / sum(exp(z)). A lone neuron's rival is 0, which makes it a sigmoid."""
    if len(z) == 1:
        return sigmoid(z)
    if isinstance(z[0], float):
        z -= np.array([np.max(z)])
        y = exp(z)
        y *= np.array([1.0 / np.sum(y)])
        return y
    samples = z.transpose().copy()
    for i in range(len(samples)):
        samples[i] = softmax(samples[i].copy())
    return samples.transpose().copy()


class UlabNetwork(Network):
    VALUES = 512
    PHI = {
        "sigmoid": (sigmoid, times_sigmoid_slope),
        "tanh": (np.tanh, times_tanh_slope),
        "relu": (relu, times_relu_slope),
        "linear": (lambda z: z, lambda e, y: None),
        "softmax": (softmax, lambda e, y: None),  # by cross-entropy, the gradient at z is just E
    }

    def __init__(self, widths: "Sequence[int]", activations: list[str], seed: int) -> None:
        super().__init__(widths, activations, seed)
        self.w_back: list[Any] = [None] + [w[:, 1:].transpose() for w in self.w[1:]]
        self.inputs: list[Any] = []  # each layer's [-1; Y(k-1)]
        self.columns = 0

    def ffm(self, k: int) -> None:
        """FFM-k: Y(k) = phi(W(k) [-1; Y(k-1)])"""
        y = self.y[k] = self.phi[k](dot(self.w[k], self.inputs[k]))
        if k < self.depth:
            self.memory[k][:] = y.tobytes()  # under the -1s of the next layer's inputs

    def em(self, d: "Matrix") -> float:
        """EM: E(L) = D - Y(L)"""
        e = self.e = d.copy()
        e -= self.y[-1]
        length: float = norm(e)
        return length * length

    def bpm(self, k: int) -> None:
        """BPM-k: g(k) = phi'(Y(k)) * E(k)
        E(k-1) = W(k)' g(k), without the bias column
        dW(k) = rate/N g(k) [-1; Y(k-1)]' + momentum dW(k)
        W(k) = W(k) + dW(k)
        """
        g, dw = self.e, self.dw[k]
        self.times_slope[k](g, self.y[k])
        if k == self.depth:
            g *= self.step  # once: E carries rate/N back to the other layers
        if k > 1:
            self.e = dot(self.w_back[k], g)
        if self.columns == 1:
            g = g.reshape((len(g), 1))
        dw += dot(g, self.inputs_transposed[k])
        if self.ends_batch:
            self.w[k] += dw
            dw *= self.momentum

    def shrink(self, k: int) -> None:
        """Weight decay: W(k) = (1 - decay) W(k), without the bias column"""
        kept = self.scalar(1.0 - self.decay / 65536)
        for unit in range(self.widths[k]):
            row = self.w[k][unit]
            bias = row[0]
            row *= kept
            row[0] = bias

    def pack(self, x: list[float], d: list[float]) -> bytes:
        """-1, the inputs and the desired outputs, as they lie in an array."""
        return bytes(np.array([-1.0] + x + d).tobytes())

    def gather(self, piece: list[bytes]) -> "Matrix":
        if len(piece) != self.columns:
            self._lay_out(len(piece))
        self.memory[0][:] = b"".join(piece)
        return self.d

    def _lay_out(self, columns: int) -> None:
        """Make the layers' inputs, and D, in memory that serves for piece after piece."""
        self.columns, widths = 0, self.widths
        memory, samples = _matrix(columns, 1 + widths[0] + widths[-1])
        self.d = samples[:, 1 + widths[0] :].transpose()
        self.memory, self.inputs = [memory], [None, samples[:, : 1 + widths[0]].transpose()]
        for units in widths[1:-1]:
            memory, inputs = _matrix(1 + units, columns)
            inputs[0] = -1.0
            self.memory.append(memory[columns * ONE.itemsize :])
            self.inputs.append(inputs)
        self.inputs_transposed: list[Any] = [None] + [y.transpose() for y in self.inputs[1:]]
        if columns == 1:
            self.d = samples[0][1 + widths[0] :]
            self.inputs[1:] = [row[0] for row in self.inputs_transposed[1:]]
        self.columns = columns

    def scalar(self, value: float) -> "Any":
        return np.array([value])

    def vector(self, values: "array[float]") -> "Any":
        return np.frombuffer(values)

    def matrix(self, k: int) -> "Matrix":
        return np.zeros((self.widths[k], self.widths[k - 1] + 1))

    def outputs(self) -> list[list[float]]:
        y = self.y[-1].tolist()
        return [y] if self.columns == 1 else [list(sample) for sample in zip(*y)]


def _matrix(rows: int, columns: int) -> "tuple[memoryview, Matrix]":
    """Bytes, and a matrix that lies in them: assigning to a matrix's slice would copy twice."""
    memory = bytearray(rows * columns * ONE.itemsize)
    return memoryview(memory), np.frombuffer(memory).reshape((rows, columns))
