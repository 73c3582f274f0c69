"""One point's way through the paper's modules, with every number written out.

Each step shows one equation at work. The numbers are those that `FloatNetwork` computes.
"""

import inspect
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mlpbp.network.f32 import PHI, FloatNetwork
from mlpbp.network.loop import with_bias
from mlpbp.network.model import Array

SLOPES = {"tanh": "1 - Y * Y", "sigmoid": "Y * (1 - Y)", "relu": "1 where Y is above 0, else 0"}


@dataclass
class Sum:
    """A table whose first row names the columns, and the line that it leads to."""

    rows: list[list[str]]
    result: str = ""


@dataclass
class Step:
    module: str
    equation: str
    words: str
    sums: list[Sum]  # one for each neuron of `layer`, or one for them all
    layer: int  # whose neurons are worked out
    values: dict[int, list[str]]  # to write in the neurons of these layers
    weights: int = 0  # the layer whose weights are in use
    updates: bool = False  # whether those weights change


def steps(network: FloatNetwork, x: Array, d: Array, marks: list[str]) -> list[Step]:
    """Let the network learn from one point. `marks` name its output neurons."""
    board = _Blackboard(network, marks)
    with np.errstate(all="ignore"):
        point, first = board.irpm(x, d)
        found = [first]
        for k in network.w:
            found += board.ffm(k)
        found.append(board.em(d[[point]].T))
        for k in reversed(network.w):
            found += board.bpm(k)
    return found


class _Blackboard:
    def __init__(self, network: FloatNetwork, marks: list[str]) -> None:
        self.network, self.marks = network, marks

    def irpm(self, x: Array, d: Array) -> tuple[int, Step]:
        """A point that the network already knows would teach nothing, so it is passed over."""
        network = self.network
        errors = np.nan_to_num(np.abs(d - network.predict(x)).max(axis=1))
        order = network.irpm(len(x))
        point = next(i for i in order if errors[i] >= errors.max() / 2)
        network.y[0] = x[[point]].T
        begins = ", ".join(str(i + 1) for i in order[:5])
        words = (
            f"The points are shuffled: {begins} and so on. We follow point {point + 1}, which is "
            "ringed. It is the first in that order with one of the larger errors."
        )
        table = Sum([self._header(0), _row("Y(0)", network.y[0])])
        values = {0: _brief(network.y[0])}
        return point, Step("IRPM", "A random order of the samples", words, [table], 0, values)

    def ffm(self, k: int) -> Iterator[Step]:
        network = self.network
        network.ffm(k)
        inputs, activation = with_bias(network.y[k - 1], 1.0).ravel(), network.activation[k]
        z, y = network.w[k] @ inputs, network.y[k].ravel()
        sums = []
        for i, weights in enumerate(network.w[k]):
            rows = [self._header(k - 1, bias=True), _row("input", inputs), _row("weight", weights)]
            rows.append(_row("product", inputs * weights))
            result = f"z = the sum of the products = {written(z[i])}"
            if activation != "softmax":
                result += f", so Y = {activation}(z) = {written(y[i])}"
            sums.append(Sum(rows, result))
        words = "Each input is multiplied by its weight. The bias is the weight of a fixed -1."
        module, (equation,) = f"FFM-{k}", _equations("ffm")
        values = {k - 1: _brief(network.y[k - 1]), k: _brief(z if activation == "softmax" else y)}
        if activation != "softmax":
            yield Step(module, equation, f"{words} Here φ is {activation}.", sums, k, values, k)
            return
        yield Step(module, equation, f"{words} The last layer's φ comes next.", sums, k, values, k)
        powers = np.exp(z)
        rows = [self._header(k), _row("z", z), _row("exp(z)", powers), _row("Y", y)]
        table = Sum(rows, f"Each Y is its exp(z) over their sum, {written(powers.sum())}")
        words = "The last layer's φ is a softmax. It turns the sums into shares that add up to 1."
        yield Step(module, "φ(z) = exp(z) / Σ exp(z)", words, [table], k, {k: _brief(y)})

    def em(self, d: Array) -> Step:
        network, last = self.network, self.network.depth
        network.em(d)
        error = network.e[last]
        rows = [self._header(last), _row("D", d), _row("Y", network.y[last]), _row("E", error)]
        words = "The right answer D is 1 for the point's own class, and 0 for the others."
        return Step("EM", _equations("em")[0], words, [Sum(rows)], last, {last: _brief(error)})

    def bpm(self, k: int) -> Iterator[Step]:
        network, module = self.network, f"BPM-{k}"
        before = network.w[k].copy()
        network.bpm(k)
        gradient, passing_back, *update = _equations("bpm")

        activation = network.activation[k]
        slope = PHI[activation][1](network.y[k]).ravel()
        g = slope * network.e[k].ravel()
        rows = [self._header(k), _row("Y", network.y[k]), _row("φ'(Y)", slope)]
        rows += [_row("E", network.e[k]), _row("g", g)]
        if activation == "softmax":
            words = "A softmax learns by cross-entropy, whose gradient is E itself. So φ' is 1."
        else:
            words = f"The slope φ' of {activation} is {SLOPES[activation]}. Times E, it gives g."
        yield Step(module, gradient, words, [Sum(rows)], k, {k: _brief(g)})

        if k > 1:
            sums = []
            for weights, error in zip(before[:, 1:].T, network.e[k - 1].ravel(), strict=True):
                rows = [self._header(k), _row("g", g), _row("weight", weights)]
                rows.append(_row("product", g * weights))
                sums.append(Sum(rows, f"E = the sum of the products = {written(error)}"))
            words = f"The error flows back to layer {k - 1}, along each neuron's outgoing weights."
            values = {k: _brief(g), k - 1: _brief(network.e[k - 1])}
            yield Step(module, passing_back, words, sums, k - 1, values, k)

        rate, sums = network.settings.rate, []
        for i, weights in enumerate(before):
            rows = [self._header(k - 1, bias=True), _row("input", with_bias(network.y[k - 1], 1.0))]
            rows += [_row("dW", network.dw[k][i]), _row("old W", weights)]
            rows.append(_row("new W", network.w[k][i]))
            factor = f"{rate:g} / 1 * {written(g[i])} * input = {written(rate * g[i])} * input"
            sums.append(Sum(rows, f"dW = rate / N * g * input = {factor}"))
        words = f"The rate is {rate:g}, and the momentum is 0. N is 1: it learns point by point."
        values = {k - 1: _brief(network.y[k - 1]), k: _brief(g)}
        yield Step(module, "\n".join(update), words, sums, k, values, k, updates=True)

    def _header(self, k: int, bias: bool = False) -> list[str]:
        """The names of layer k's neurons, after an empty corner."""
        if k == 0:
            names = ["x", "y"]
        elif k == self.network.depth:
            names = self.marks
        else:
            names = [str(i + 1) for i in range(len(self.network.w[k]))]
        return ["", "bias", *names] if bias else ["", *names]


def written(value: float) -> str:
    """With at least three digits that count, so that a reader can redo the sums."""
    size = abs(value)
    if size == 0 or size == 1:
        return f"{value + 0:.0f}"  # adding 0 turns -0 into 0
    if 0.01 <= size < 1000:
        return f"{value:.4f}"
    return f"{value:#.3g}" if size < 1 else f"{value:.5g}"


def _row(name: str, values: Array) -> list[str]:
    return [name, *(written(float(value)) for value in values.ravel())]


def _brief(values: Array) -> list[str]:
    return [f"{value:.3f}" if abs(value) < 10 else f"{value:.3g}" for value in values.ravel()]


def _equations(module: str) -> list[str]:
    """As they stand above the module's code."""
    text = inspect.getdoc(getattr(FloatNetwork, module)) or ""
    return [line.strip().replace("phi", "φ") for line in text.split(": ", 1)[1].splitlines()]
