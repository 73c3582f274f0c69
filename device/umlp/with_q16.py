# mypy: disable-error-code="override"
"""The paper's modules in 16-bit fixed point, bit for bit as on the host and the Mega.

A matrix is one flat array: W has a row for each neuron; Y and E, for each sample. Y is Q3.12 and W
is Q4.11. E is Q0.15, and carries rate/N from EM onwards.

Calling a method takes longer than a small layer's arithmetic. So each module lists its steps once,
and `run_steps` goes through them for every piece of a batch. That allocates nothing.
"""

from array import array
from math import exp, floor

from umlp.network import Network
from umlp.q16_primitives import (
    add_products,
    centre,
    curve,
    errors,
    fill,
    normalise,
    product,
    rectify,
    run_steps,
    shrink,
    shuffle,
    time_steps,
    times_curve_slope,
    times_step,
    unpack,
    update,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence
    from typing import Any

    Packed = array[int]
    Step = tuple[Any, Any, Any, Any, Any]  # a primitive and its four arguments

WIDEST = 8000  # beyond which `product` could not tell whether a sum has wrapped around
SINGLE = array("f", [0.0])

# The sigmoid at z = -8, -8 + 1/16, ... 8. Its lower half is the one that short floats get right.
SIGMOID = array("H", (int(4096 / (1 + exp(i / 16)) + 0.5) for i in range(128, -1, -1)))
SIGMOID.extend(array("H", (4096 - SIGMOID[i] for i in range(127, -1, -1))))


def stored(values: "Sequence[float]", one: float) -> "Packed":
    """Rounded and saturated, and with 0x8000 added, as the primitives keep every number."""
    exact = [value * one + 0.5 for value in values]
    return array(
        "H", [0 if v < -32768.0 else 0xFFFF if v > 32767.0 else floor(v) + 0x8000 for v in exact]
    )


def float32(value: float) -> float:
    SINGLE[0] = value
    return SINGLE[0]


class Q16Network(Network):
    VALUES = 256
    FLOATS = False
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
        self.tops = array("H", bytes(2 * self.piece))  # each sample's greatest logit, for EM
        self.order: list[Packed] = []  # the samples to go through
        # 0 the place in that order, 1 the samples in a piece, 2 their inputs, 3 their outputs,
        # 4 rate/N, 5 the low 24 bits of trace(E'E), 6 the rest of it
        self.cursor = array("i", [0, 0, widths[0], widths[-1], 0, 0, 0])
        self.totals: list[int] = []  # a stopwatch's, if there is one
        self.laid_out: object = None  # what the steps for learning were listed for
        self._lay_out()

    def _lay_out(self) -> None:
        """Make the plans, which tell the primitives how to go through W(k) and through W(k)'.

        A plan has: 0 samples, 1 rows, 2 terms in a row, the strides 3 between rows and 4 between
        terms, 5 what the bias is multiplied by, 6 the bits that a sum drops, 7 whether it is tanh.
        """
        self.ahead, self.back = [array("i")], [array("i")]
        for inputs, units, name in zip(self.widths, self.widths[1:], self.activations):
            bits, tanh = 15 if name == "softmax" else 11, int(name == "tanh")
            self.ahead.append(array("i", [0, units, inputs, inputs + 1, 1, 4096, bits, tanh]))
            self.back.append(array("i", [0, inputs, units, 1, inputs + 1, 0, 11]))
        self.cursor[1] = -1  # until `_resize` has put a count in the plans
        # Each step begins with its module's place among a stopwatch's totals.
        self.predicting = [(k,) + step for k in self.forwards for step in self.ffm(k)]
        self.unpacked = self.predicting[1:]

    def irpm(self, samples: "list[Packed]") -> "list[Packed]":
        """IRPM: a random order of the samples."""
        random = self.random
        if len(self.order) != self.samples:
            self.order[:] = samples
        random.state = shuffle(self.order, samples, self.samples, random.state)
        return self.order

    def ffm(self, k: int) -> "Iterator[Step]":
        """FFM-k: Y(k) = phi(W(k) [-1; Y(k-1)])"""
        if k == 1:
            yield unpack, self.y[0], self.e[-1], self.order, self.cursor  # and D, for EM
        yield product, self.y[k], self.w[k], self.y[k - 1], self.ahead[k]
        if self.phi[k]:
            yield self.phi[k], self.y[k], self.ahead[k], SIGMOID, self.tops

    def em(self) -> "Iterator[Step]":
        """EM: E(L) = D - Y(L)"""
        yield errors, self.e[-1], self.y[-1], self.cursor, self.tops
        if self.batch == 1 and self.phi[-1] is normalise:
            yield centre, self.w[-1], self.ahead[-1], self.tops, None

    def bpm(self, k: int) -> "Iterator[Step]":
        """BPM-k: g(k) = phi'(Y(k)) * E(k)
        E(k-1) = W(k)' g(k), without the bias column
        dW(k) = rate/N g(k) [-1; Y(k-1)]' + momentum dW(k)
        W(k) = W(k) + dW(k)
        """
        g, plan = self.e[k], self.ahead[k]
        if self.times_slope[k]:
            yield self.times_slope[k], g, self.y[k], plan, None
        if k > 1:
            yield product, self.e[k - 1], self.w[k], g, self.back[k]
        yield add_products, self.dw[k], g, self.y[k - 1], plan
        yield update, self.w[k], self.dw[k], plan, self.momentum

    def shrink(self, k: int) -> None:
        """Weight decay: W(k) = (1 - decay) W(k), without the bias column"""
        shrink(self.w[k], self.ahead[k], self.decay)

    def reserve(self) -> None:
        if not self.dw:  # Q4.19: a weight with one more byte
            changes = [array("i", range(len(w))) for w in self.w[1:]]
            for dw in changes:
                fill(dw, len(dw), 0x800000)
            self.dw = [None] + changes

    def prepare(
        self, rate: float, momentum: float, batch: int, samples: int, decay: int = 0
    ) -> None:
        self.whole_rate = min(int(float32(rate) * 16384), 0xFFFF * 0x10001)
        Network.prepare(self, rate, min(int(float32(momentum) * 256), 255), batch, samples, decay)
        if self.laid_out == (self.activations, self.momentum):  # by an earlier call
            return
        self._lay_out()
        em = self.depth + 1
        self.ending_batch = self.predicting + [(em,) + step for step in self.em()]
        self.ending_batch += [(em + k,) + step for k in self.backwards for step in self.bpm(k)]
        self.within_batch = [step for step in self.ending_batch if step[1] is not update]
        self.laid_out = self.activations, self.momentum

    def step_for(self, batch: int, share: int) -> int:
        gain = self.whole_rate // batch
        return (gain if gain < 0xFFFF else 0xFFFF) * share >> 8

    def epoch(self, samples: "list[Packed]") -> None:
        self.irpm(samples)
        cursor = self.cursor
        cursor[0] = cursor[5] = cursor[6] = 0
        while cursor[0] < self.samples:
            self._run(self.samples if self.at_once else self.plan(cursor[0]), True)

    def learn(self, piece: "list[Packed]") -> int:
        self.order[:] = piece
        self.cursor[0] = self.cursor[5] = self.cursor[6] = 0
        self._run(len(piece), True)
        return (self.cursor[6] << 24) + self.cursor[5]

    def mse(self) -> float:
        squares, dropped = (self.cursor[6] << 24) + self.cursor[5], 0
        while squares >> dropped >> 32:  # the Mega divides in 32 bits
            dropped += 1
        return float32((squares >> dropped) // self.samples) * (1 << dropped) / 0x2000000

    def predict(self, x: list[list[float]]) -> list[list[float]]:
        unknown = [0.0] * self.widths[-1]
        self.order[:] = [self.pack(row, unknown) for row in x]
        self.cursor[0] = 0
        self._run(len(x), False)
        y, units = self.y[-1], len(unknown)
        return [[(y[n * units + i] - 0x8000) / 4096 for i in range(units)] for n in range(len(x))]

    def forward(self) -> None:
        """Every FFM-k, for one sample that is in Y(0) already."""
        if self.cursor[1] != 1:
            self._resize(1)
        run_steps(self.unpacked)

    def _run(self, count: int, learning: bool) -> None:
        """The steps, on the next `count` samples."""
        if count != self.cursor[1]:
            self._resize(count)
        steps = self.predicting
        if learning:
            self.cursor[4] = self.step
            steps = self.ending_batch if self.ends_batch else self.within_batch
        if self.totals:
            time_steps(steps, self.totals)
        else:
            run_steps(steps)

    def _resize(self, count: int) -> None:
        if not 0 < count <= self.piece:  # the primitives trust their plans
            raise ValueError("q16 takes 1 to %d samples at once, not %d" % (self.piece, count))
        self.cursor[1] = count
        for k in self.forwards:
            self.ahead[k][0] = self.back[k][0] = count

    def forget(self) -> None:
        self.order.clear()

    def pack(self, x: list[float], d: list[float]) -> "Packed":
        return stored(x + d, 4096.0)

    def matrix(self, k: int) -> "Packed":
        """W(k), for `set_row` to fill. Made from a range, it needs no second copy meanwhile."""
        count = self.widths[k] * (self.widths[k - 1] + 1)
        return array("H", range(count) if count <= 0x10000 else bytes(2 * count))

    def row(self, k: int, unit: int) -> list[float]:
        length = self.widths[k - 1] + 1
        return [(self.w[k][unit * length + i] - 0x8000) / 2048 for i in range(length)]

    def set_row(self, k: int, unit: int, weights: "Sequence[float]") -> None:
        self.w[k][unit * len(weights) : (unit + 1) * len(weights)] = stored(weights, 2048.0)
