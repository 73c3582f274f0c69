"""16-bit fixed point, bit for bit as the chip does it. docs/spec/formats.md has the reasons."""

import numpy as np

from mlpbp.network.loop import Network, with_bias
from mlpbp.network.model import Array

ONE = 1 << 12  # inputs, targets and activations are Q3.12
WEIGHT_ONE = 1 << 11  # weights are Q4.11
LIMIT = 1 << 15
DW_LIMIT = 1 << 23  # dW is Q4.19: a weight with one more byte
RATE_ONE = 1 << 14

# The sigmoid at z = -8, -8 + 1/16, ... 8.
SIGMOID = np.rint(ONE / (1 + np.exp(-np.arange(-128, 129) / 16))).astype(np.int64)


def saturate(values: Array, limit: int = LIMIT) -> Array:
    return np.minimum(np.maximum(values, -limit), limit - 1)


def rounded(values: Array, bits: int) -> Array:
    """Drop `bits` low bits, rounding halves up."""
    return (values + (1 << bits - 1)) >> bits


def fixed(values: Array, one: int) -> Array:
    return saturate(np.floor(np.asarray(values, dtype=float) * one + 0.5)).astype(np.int64)


def activate(z: Array, activation: str) -> Array:
    if activation == "sigmoid":
        index, fraction = (z >> 8) + 128, z & 255
        rise = SIGMOID[index + 1] - SIGMOID[index]
        return np.asarray(SIGMOID[index] + rounded(rise * fraction, 8))
    if activation == "tanh":
        return 2 * activate(saturate(2 * z), "sigmoid") - ONE
    return np.maximum(z, 0) if activation == "relu" else z


def exp_minus(d: Array) -> Array:
    """exp(-d) in Q1.14, for d >= 0 in Q8.8: a power of two, with a cubic for its fraction."""
    t = np.minimum(d, 4095) * 23637 >> 10  # d log2(e), with 12 fractional bits
    f = t & 4095
    return 16384 - (f * (11328 - (f * (3783 - (f * 647 >> 12)) >> 12)) >> 12) >> (t >> 12)


def softmax(z: Array) -> Array:
    """From Q7.8: clipped at +-8, a winner and its rival would never part."""
    rivals = z if len(z) > 1 else np.vstack([z, 0 * z])
    powers = exp_minus(rivals.max(axis=0) - rivals)
    return rounded(powers[: len(z)] * ((1 << 29) // powers.sum(axis=0)), 17)


def gradient(e: Array, y: Array, activation: str) -> Array:
    """phi'(y) * e"""
    if activation in ("sigmoid", "tanh"):
        # 1/4 - (y - 1/2)^2 or 1 - y^2, a hair under so that it fits in 16 fractional bits.
        middle, steepest = (ONE // 2, 0x3FFF) if activation == "sigmoid" else (0, 0xFFFF)
        return rounded(e * (steepest - ((y - middle) ** 2 >> 8)), 16)
    return e * (y > 0) if activation == "relu" else e


class Q16Network(Network):
    """Errors and gradients are Q0.15, and carry the factor rate/N from EM onwards."""

    def ffm(self, k: int) -> None:
        """FFM-k: Y(k) = phi(W(k) [-1; Y(k-1)])"""
        sums = self.w[k] @ with_bias(self.y[k - 1], ONE)
        if self.activation[k] == "softmax":
            logits = saturate(rounded(sums, 15))
            self.y[k], self._clipped = softmax(logits), logits.max(axis=0) == LIMIT - 1
        else:
            self.y[k] = activate(saturate(rounded(sums, 11)), self.activation[k])

    def em(self, d: Array) -> float:
        """EM: E(L) = D - Y(L)"""
        e, samples = saturate(d - self.y[self.depth]), d.shape[1]
        rate = min(int(float(np.float32(self.settings.rate)) * RATE_ONE), 0xFFFFFFFF)
        gain = min(rate // samples, 0xFFFF) * self.share >> 8
        self.e[self.depth] = saturate(rounded(e * gain, 11))
        if self.activation[self.depth] == "softmax" and len(e) > 1 and self._clipped.any():
            self._lower_logits()
        return int(np.vdot(e, e))

    def _lower_logits(self) -> None:
        """The losers' small errors are rounded away, so in long learning all logits creep upwards.

        At their limit they would tie, and false errors would wreck the network. So a sample that
        reaches it only lowers them all, and in online learning the creep is undone.
        """
        self.e[self.depth][:, self._clipped] = -32
        if self.batch == 1:  # all the logits move alike, which a softmax does not see
            w = self.w[self.depth]
            self.w[self.depth] = saturate(w - w.sum(axis=0) // len(w))

    def bpm(self, k: int) -> None:
        """BPM-k: g(k) = phi'(Y(k)) * E(k)
        E(k-1) = W(k)' g(k), without the bias column
        dW(k) = rate/N g(k) [-1; Y(k-1)]' + momentum dW(k)
        W(k) = W(k) + dW(k)
        """
        g = gradient(self.e[k], self.y[k], self.activation[k])
        if k > 1:
            self.e[k - 1] = saturate(rounded(self.w[k][:, 1:].T @ g, 11))
        dw, inputs = self.dw[k], with_bias(self.y[k - 1], ONE)
        for sample in range(g.shape[1]):
            dw = saturate(dw + (g[:, sample, None] * inputs[:, sample] >> 8), DW_LIMIT)
        self.w[k] = saturate(self.w[k] + rounded(dw, 8))
        self.dw[k] = dw * min(int(np.float32(self.settings.momentum) * 256), 255) >> 8

    def shrunk(self, w: Array, share: int) -> Array:
        return w - rounded(w * share, 16)

    def mse(self, squares: float, samples: int) -> float:
        dropped = max(int(squares).bit_length() - 32, 0)  # the chip divides in 32 bits
        return float(np.float32((int(squares) >> dropped) // samples)) * 2**dropped / (2 * ONE**2)

    def encode(self, values: Array) -> Array:
        return fixed(values, ONE)

    def decode(self, values: Array) -> Array:
        return values / ONE

    def encode_weights(self, values: Array) -> Array:
        return fixed(values, WEIGHT_ONE)

    def decode_weights(self, values: Array) -> Array:
        return values / WEIGHT_ONE
