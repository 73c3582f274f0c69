"""The paper's modules in 16-bit fixed point, bit for bit as on the host and the Mega.

A matrix is one flat array: W has a row for each neuron; Y and E, for each sample. Y is Q3.12 and W
is Q4.11. E is Q0.15, and carries rate/N from EM onwards. Nothing is allocated while it learns.
"""

from array import array
from math import exp, floor

from umlp.network import Network
from umlp.q16_primitives import (
    add_products,
    curve,
    errors,
    normalise,
    product,
    rectify,
    shuffle,
    times_curve_slope,
    times_step,
    unpack,
    update,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    Packed = array[int]

WIDEST = 8000  # beyond which `product` could not tell whether a sum has wrapped around

# The sigmoid at z = -8, -8 + 1/16, ... 8. Its lower half is the one that short floats get right.
SIGMOID = array("H", (int(4096 / (1 + exp(i / 16)) + 0.5) for i in range(128, -1, -1)))
SIGMOID.extend(array("H", (4096 - SIGMOID[i] for i in range(127, -1, -1))))


def stored(value: float, one: int) -> int:
    """Rounded and saturated, and with 0x8000 added, as the primitives keep every number."""
    return floor(min(max(value * one + 0.5, -0x8000), 0x7FFF)) + 0x8000


def float32(value: float) -> float:
    return array("f", [value])[0]


class Q16Network(Network):
    VALUES = 256
    PHI = {
        "sigmoid": (curve, times_curve_slope),
        "tanh": (curve, times_curve_slope),
        "relu": (rectify, times_step),
        "linear": (None, None),
        "softmax": (normalise, None),  # by cross-entropy, the gradient at z is just E
    }

    def __init__(self, widths: "Sequence[int]", activations: list[str], seed: int) -> None:
        if max(widths) > WIDEST:
            raise ValueError("q16 takes at most %d inputs or neurons a layer. Use f32" % WIDEST)
        super().__init__(widths, activations, seed)
        self.y = [array("H", bytes(2 * self.piece * units + 2)) for units in widths]
        self.e = [None] + [array("H", bytes(2 * self.piece * units)) for units in widths[1:]]
        self.order: list[Packed] = []
        self.sum = array("i", [0, 0])  # of the squared errors

    def set_activations(self, names: list[str]) -> None:
        """Also makes the plans, which tell the primitives how to go through W(k) and through W(k)'.

        A plan has: 0 samples, 1 rows, 2 terms in a row, the strides 3 between rows and 4 between
        terms, 5 what the bias is multiplied by, 6 the bits that a sum drops, 7 whether it is tanh.
        """
        Network.set_activations(self, names)
        self.ahead, self.back, self.count = [array("i")], [array("i")], 0
        for inputs, units, name in zip(self.widths, self.widths[1:], names):
            bits, tanh = 15 if name == "softmax" else 11, int(name == "tanh")
            self.ahead.append(array("i", [0, units, inputs, inputs + 1, 1, 4096, bits, tanh]))
            self.back.append(array("i", [0, inputs, units, 1, inputs + 1, 0, 11]))

    def irpm(self, samples: "list[Packed]") -> "list[Packed]":
        """IRPM: a random order of the samples."""
        if len(self.order) != len(samples):
            self.order = samples[:]
        self.random.state = shuffle(self.order, samples, self.random.state)
        return self.order

    def ffm(self, k: int) -> None:
        """FFM-k: Y(k) = phi(W(k) [-1; Y(k-1)])"""
        y, plan, phi = self.y[k], self.ahead[k], self.phi[k]
        product(y, self.w[k], self.y[k - 1], plan)
        if phi:
            phi(y, plan, SIGMOID)

    def em(self, d: "Packed") -> int:
        """EM: E(L) = D - Y(L), in place. trace(E'E) is added to `sum`, as it may be too long."""
        errors(d, self.y[-1], self.ahead[-1], self.step, self.sum)
        return 0

    def bpm(self, k: int) -> None:
        """BPM-k: g(k) = phi'(Y(k)) * E(k)
        E(k-1) = W(k)' g(k), without the bias column
        dW(k) = rate/N g(k) [-1; Y(k-1)]' + momentum dW(k)
        W(k) = W(k) + dW(k)
        """
        g, plan, times_slope = self.e[k], self.ahead[k], self.times_slope[k]
        if times_slope:
            times_slope(g, self.y[k], plan)
        if k > 1:
            product(self.e[k - 1], self.w[k], g, self.back[k])
        add_products(self.dw[k], g, self.y[k - 1], plan)
        if self.ends_batch:
            update(self.w[k], self.dw[k], plan, self.momentum)

    def prepare(self, rate: float, momentum: float, batch: int, samples: int) -> None:
        if not self.dw:  # Q4.19: a weight with one more byte
            changes = [array("i", range(len(w))) for w in self.w[1:]]
            for dw in changes:
                for i in range(len(dw)):
                    dw[i] = 0x800000
            self.dw = [None] + changes
        rate = min(int(float32(rate) * 16384), 0xFFFF * 0x10001)
        Network.prepare(self, rate, min(int(float32(momentum) * 256), 255), batch, samples)

    def step_for(self, batch: int, share: int) -> int:
        return min(int(self.rate) // batch, 0xFFFF) * share >> 8

    def epoch(self, samples: "list[Packed]") -> None:
        samples = self.irpm(samples)
        self.sum[0] = self.sum[1] = done = 0
        while done < self.samples:
            self.select(done, self.plan(done))
            Network.learn(self, samples)
            done += self.count

    def learn(self, piece: "list[Packed]") -> int:
        self.sum[0] = self.sum[1] = 0
        self.select(0, len(piece))
        Network.learn(self, piece)
        return (self.sum[1] << 24) + self.sum[0]

    def mse(self) -> float:
        squares, dropped = (self.sum[1] << 24) + self.sum[0], 0
        while squares >> dropped >> 32:  # the Mega divides in 32 bits
            dropped += 1
        return float32((squares >> dropped) // self.samples) * (1 << dropped) / 0x2000000

    def predict(self, x: list[list[float]]) -> list[list[float]]:
        self.select(0, len(x))
        return Network.predict(self, x)

    def select(self, first: int, count: int) -> None:
        """Choose the samples that `gather` takes: a slice of their list would be a new one."""
        self.first = first
        if count != self.count:
            self.count = count
            for k in self.forwards:
                self.ahead[k][0] = self.back[k][0] = count

    def pack(self, x: list[float], d: list[float]) -> "Packed":
        return array("H", [stored(value, 4096) for value in x + d])

    def gather(self, samples: "list[Packed]") -> "Packed":
        d: Packed = self.e[-1]
        unpack(self.y[0], d, samples, self.first, self.ahead[1], self.ahead[-1])
        return d

    def zeros(self, k: int) -> "Packed":
        return array("H", b"\x00\x80" * (self.widths[k] * (self.widths[k - 1] + 1)))

    def row(self, k: int, unit: int) -> list[float]:
        length = self.widths[k - 1] + 1
        return [(self.w[k][unit * length + i] - 0x8000) / 2048 for i in range(length)]

    def set_row(self, k: int, unit: int, weights: "Sequence[float]") -> None:
        for i, weight in enumerate(weights, unit * len(weights)):
            self.w[k][i] = stored(weight, 2048)

    def outputs(self) -> list[list[float]]:
        y, units = self.y[-1], self.widths[-1]
        return [
            [(y[n * units + i] - 0x8000) / 4096 for i in range(units)] for n in range(self.count)
        ]
