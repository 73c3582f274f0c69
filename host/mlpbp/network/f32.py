"""The paper's arithmetic. CPython does it in 64 bits, which makes it the yardstick for the rest."""

from collections.abc import Callable

import numpy as np

from mlpbp.network.loop import Network, with_bias
from mlpbp.network.model import Array


def softmax(z: Array) -> Array:
    """Each column's exp(z) / sum(exp(z)). A lone neuron's rival is 0, which makes it a sigmoid."""
    if len(z) == 1:
        return PHI["sigmoid"][0](z)
    powers = np.exp(z - z.max(axis=0))
    return powers / powers.sum(axis=0)


# Each activation phi(z), and its derivative written in terms of y = phi(z). A softmax learns by
# cross-entropy, whose gradient at z is just E.
PHI: dict[str, tuple[Callable[[Array], Array], Callable[[Array], Array]]] = {
    "sigmoid": (lambda z: 1 / (1 + np.exp(np.minimum(-z, 700))), lambda y: y * (1 - y)),
    "tanh": (np.tanh, lambda y: 1 - y * y),
    "relu": (lambda z: np.maximum(z, 0), lambda y: y > 0),
    "linear": (lambda z: z, np.ones_like),
    "softmax": (softmax, np.ones_like),
}


class FloatNetwork(Network):
    def ffm(self, k: int) -> None:
        """FFM-k: Y(k) = phi(W(k) [-1; Y(k-1)])"""
        phi, _ = PHI[self.activation[k]]
        self.y[k] = phi(self.w[k] @ with_bias(self.y[k - 1], 1.0))

    def em(self, d: Array) -> float:
        """EM: E(L) = D - Y(L)"""
        e = self.e[self.depth] = d - self.y[self.depth]
        return float(np.vdot(e, e))

    def bpm(self, k: int) -> None:
        """BPM-k: g(k) = phi'(Y(k)) * E(k)
        E(k-1) = W(k)' g(k), without the bias column
        dW(k) = rate/N g(k) [-1; Y(k-1)]' + momentum dW(k)
        W(k) = W(k) + dW(k)
        """
        _, slope = PHI[self.activation[k]]
        g = slope(self.y[k]) * self.e[k]
        if k > 1:
            self.e[k - 1] = self.w[k][:, 1:].T @ g
        rate = self.settings.rate * self.share / 256
        step = rate / g.shape[1] * g @ with_bias(self.y[k - 1], 1.0).T
        self.dw[k] = step + self.settings.momentum * self.dw[k]
        self.w[k] += self.dw[k]

    def shrunk(self, w: Array, share: int) -> Array:
        return w * (1 - share / 65536)

    def encode(self, values: Array) -> Array:
        return np.array(values, dtype=float)

    decode = encode_weights = decode_weights = encode
