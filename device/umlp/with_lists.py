"""The paper's modules in plain Python. W has a list for each neuron; Y and E, for each sample.

The inner loops count for themselves, because `zip` and `enumerate` make a tuple at every turn. The
lists are used again and again: where each number is an object, a small heap soon has no stretch
free for a new list. The constant input of -1 is not stored: the bias is subtracted instead.
"""

from math import exp

from umlp.network import Network

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    Vector = list[float]
    Rows = Sequence[Vector]


# Each activation phi(z), and then e * phi'(y), which is written in terms of y = phi(z).
def sigmoid(z: float) -> float:
    return 0.0 if z < -80.0 else 1.0 / (1.0 + exp(-z))  # exp(89.0) is an error in 32 bits


def tanh(z: float) -> float:
    return 1.0 if z > 40.0 else 1.0 - 2.0 / (1.0 + exp(z + z))  # CircuitPython has no math.tanh


def softmax(z: "Vector") -> None:
    """z = exp(z) / sum(exp(z)). A lone neuron's rival is 0, which makes it a sigmoid."""
    if len(z) == 1:
        z[0] = sigmoid(z[0])
        return
    most = max(z)
    for i in range(len(z)):
        z[i] = exp(z[i] - most)
    total = sum(z)
    for i in range(len(z)):
        z[i] /= total


class ListNetwork(Network):
    VALUES = 64
    PHI = {
        "sigmoid": (sigmoid, lambda e, y: e * y * (1.0 - y)),
        "tanh": (tanh, lambda e, y: e * (1.0 - y * y)),
        "relu": (lambda z: 0.0 if z < 0.0 else z, lambda e, y: e if y > 0.0 else 0.0),
        "linear": (lambda z: z, lambda e, y: e),
        "softmax": (lambda z: z, lambda e, y: e),  # by cross-entropy, the gradient at z is just E
    }

    def ffm(self, k: int) -> None:
        """FFM-k: Y(k) = phi(W(k) [-1; Y(k-1)])"""
        phi, w = self.phi[k], self.w[k]
        for x, y in zip(self.y[k - 1], self.y[k]):
            unit = 0
            for row in w:
                z, i = -row[0], 0
                for value in x:
                    i += 1
                    z += row[i] * value
                y[unit] = phi(z)
                unit += 1
        if self.activations[k - 1] == "softmax":
            for y in self.y[k]:
                softmax(y)

    def em(self, d: "Rows") -> float:
        """EM: E(L) = D - Y(L)"""
        squares = 0.0
        for wanted, y, e in zip(d, self.y[-1], self.e[-1]):
            i = 0
            for value in wanted:
                e[i] = error = value - y[i]
                squares += error * error
                i += 1
        return squares

    def bpm(self, k: int) -> None:
        """BPM-k: g(k) = phi'(Y(k)) * E(k)
        E(k-1) = W(k)' g(k), without the bias column
        dW(k) = rate/N g(k) [-1; Y(k-1)]' + momentum dW(k)
        W(k) = W(k) + dW(k)
        """
        g = self.e[k]
        _times_slope(self.times_slope[k], g, self.y[k])
        if k > 1:
            _back(self.w[k], g, self.e[k - 1])
        _add_products(self.dw[k], self.step, g, self.y[k - 1])
        if self.ends_batch:
            _update(self.w[k], self.dw[k], self.momentum)

    def shrink(self, k: int) -> None:
        """Weight decay: W(k) = (1 - decay) W(k), without the bias column"""
        kept = 1.0 - self.decay / 65536
        for row in self.w[k]:
            for i in range(1, len(row)):
                row[i] *= kept

    def pack(self, x: "Vector", d: "Vector") -> "tuple[Vector, Vector]":
        return x, d

    def gather(self, piece: "list[tuple[Vector, Vector]]") -> "Rows":
        if len(piece) != len(self.y[0] or ()):
            self.y, self.e = [None], [None]
            for units in self.widths[1:]:
                self.y.append([[0.0] * units for _ in piece])
                self.e.append([[0.0] * units for _ in piece])
        self.y[0], d = zip(*piece)
        return d

    def matrix(self, k: int) -> "list[Vector]":
        return [[0.0] * (self.widths[k - 1] + 1) for _ in range(self.widths[k])]

    def outputs(self) -> "list[Vector]":
        return [y[:] for y in self.y[-1]]


def _times_slope(
    times_slope: "Callable[[float, float], float]", errors: "Rows", ys: "Rows"
) -> None:
    """E = phi'(Y) * E"""
    for e, y in zip(errors, ys):
        i = 0
        for value in y:
            e[i] = times_slope(e[i], value)
            i += 1


def _back(w: "list[Vector]", g: "Rows", errors: "Rows") -> None:
    """E = W' g, without the bias column"""
    for factors, e in zip(g, errors):
        for i in range(len(e)):
            total, unit = 0.0, 0
            for row in w:
                total += row[i + 1] * factors[unit]
                unit += 1
            e[i] = total


def _add_products(dw: "list[Vector]", step: float, g: "Rows", inputs: "Rows") -> None:
    """dW += step g [-1; X]'"""
    for factors, x in zip(g, inputs):
        unit = 0
        for row in dw:
            factor, i = step * factors[unit], 0
            row[0] -= factor
            for value in x:
                i += 1
                row[i] += factor * value
            unit += 1


def _update(w: "list[Vector]", dw: "list[Vector]", momentum: float) -> None:
    """W += dW, and then dW *= momentum for the next batch"""
    for row, changes in zip(w, dw):
        i = 0
        for change in changes:
            row[i] += change
            changes[i] = change * momentum
            i += 1
