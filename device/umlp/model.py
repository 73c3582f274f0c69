"""A network, and how readings become its inputs and its outputs become answers."""

import gc
from math import exp

# All now, not when needed: after training there may be no room to compile them.
from umlp import back_ends, model_file, model_reader, rates
from umlp.checks import NUMBER, finite, is_whole, require
from umlp.columns import Columns
from umlp.network import ACTIVATIONS
from umlp.prng import Random

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator, Sequence
    from typing import Any

    from umlp.network import Network, Sample
    from umlp.window import Window


class Model:
    """`widths` counts the inputs and then each layer's neurons, as in [2, 8, 1].

    `activation` is one name for all hidden layers, or a list with one for each. `classes` makes it
    a classifier: a name for each output, or two names that share one output.
    """

    def __init__(
        self,
        widths: "Sequence[int]",
        activation: "str | Sequence[str]" = "sigmoid",
        output_activation: str = "sigmoid",
        *,
        classes: "Sequence[str]" = (),
        format: str = "f32",
        seed: int = 1,
        ulab: bool = True,
        timed: bool = False,
    ) -> None:
        require(
            len(widths) > 1 and all(is_whole(width, 1, 65535) for width in widths),
            "widths must count the inputs, then each layer's neurons, as in [2, 8, 1]",
        )
        hidden = [activation] * (len(widths) - 2) if isinstance(activation, str) else activation
        activations = list(hidden) + [output_activation]
        require(len(hidden) == len(widths) - 2, "give one activation, or one per hidden layer")
        for name in hidden if output_activation == "softmax" else activations:
            require(name in ACTIVATIONS, "activation %r is not one of %r" % (name, ACTIVATIONS))
        require(format in ("f32", "q16"), 'format must be "f32" or "q16"')
        require(is_whole(seed, 0, 65535), "seed must be a whole number from 0 to 65535")
        self.classes = [str(name) for name in classes]
        require(
            len(set(self.classes)) == len(classes) in (0, max(widths[-1], 2)),
            "give each output its own class, or two classes for one output",
        )

        self.widths = tuple(widths)
        self.inputs, self.outputs = Columns(), Columns()
        self.window: Window | None = None  # turns a signal into readings, if it learned from one
        self.format = format
        self._facts: dict[str, Any] = {"format": self.format}  # the rest of its file
        self._saved = False  # whether it came from one
        self._steady = 0.0  # the highest rate that suits online learning, if there is one
        if output_activation == "softmax":
            self._steady = rates.first_rate(widths, activations[:-1])
        self.back_end, network_type = _back_end(format, ulab)
        network = self._network = network_type(self.widths, activations, seed)
        random = Random(seed)
        for k in range(1, len(widths)):
            for unit in range(widths[k]):
                network.set_row(k, unit, random.weights(widths[k - 1]))
        gc.collect()  # or the next objects would lie beyond all those floats, and split the heap

        self._stopwatch = None
        self.times: list[tuple[str, float]] = []  # mean microseconds per epoch in the last `train`
        if timed:
            from umlp.stopwatch import Stopwatch

            self._stopwatch = Stopwatch(network)

    def train(
        self,
        readings: "Sequence[Sequence[float]]",
        answers: "Sequence[Any]",
        *,
        epochs: int = 100,
        rate: "float | None" = None,
        momentum: float = 0.0,
        batch: int = 1,
        target_mse: float = 0.0,
        progress: "Callable[[int, float], None] | None" = None,
    ) -> float:
        """Learn to give each answer (a class name, a number or a list) for its row of readings.

        A `batch` of 0 is all the samples. Calls `progress(epoch, mse)` after each epoch, and
        returns the last MSE. The rate is 0.5, except that a model with a steady rate starts at that
        and slows down, epoch by epoch. If it came from a file, it also takes no higher one.
        """
        require(0 < len(readings) == len(answers), "give one answer for each row of readings")
        require(is_whole(epochs, 1, 10**8), "epochs must be a whole number from 1")
        require(is_whole(batch, 0, 10**8), "batch must be a whole number; 0 is all the samples")
        require(rate is None or 0 < rate <= 1e6, "rate must be above 0 and at most 1e6. Try 0.5")
        require(0 <= momentum < 1, "momentum must be from 0 to below 1. Try 0.9")
        network, stopwatch = self._network, self._stopwatch
        network.reserve()  # before the samples leave no long stretch of the heap free
        samples = [self._sample(row, answers[i]) for i, row in enumerate(readings)]
        batch = min(batch or len(samples), len(samples))
        self._begin_learning()
        network.prepare(self._rate(rate, readings, momentum, batch), momentum, batch, len(samples))

        # q16 cannot diverge, and would spend much of a short epoch on working out its MSE.
        watched = self.format != "q16" or progress or target_mse > 0
        totals = [0.0 for _ in stopwatch.take()] if stopwatch else []
        _room = _reserve()
        for epoch in range(1, epochs + 1):
            if self._steady:
                network.anneal(256 - 256 * (epoch - 1) // epochs)
            network.epoch(samples)
            if not watched and epoch < epochs:
                continue
            mse = network.mse()
            if stopwatch:
                totals = [total + us for total, us in zip(totals, stopwatch.take())]
            if not mse < 1e12:
                raise ValueError("training diverged in epoch %d: lower rate or momentum" % epoch)
            if progress:
                progress(epoch, mse)
            if mse < target_mse:
                break
        network.forget()
        if stopwatch:
            self.times = [(name, us / epoch) for name, us in zip(stopwatch.names, totals)]
        return mse

    def predict(self, readings: "Sequence[float]") -> list[float]:
        """The outputs for one row of raw readings, in the units of the answers."""
        y = self._network.predict([_scaled(self.inputs, readings, self.widths[0], "readings")])[0]
        if self._facts.get("softmax"):  # one that follows a curve or a ReLU
            most = max(y)
            powers = [exp(value - most) for value in y]
            total = sum(powers)
            y = [power / total for power in powers]
        return self.outputs.raw(y)

    def classify(self, readings: "Sequence[float]") -> str:
        """The name of the class for one row of raw readings."""
        require(len(self.classes) > 0, "this model has no classes: use predict")
        y = self.predict(readings)
        return self.classes[y.index(max(y)) if len(y) > 1 else int(y[0] > 0.5)]

    def save(self, path: str) -> None:
        """Write a model file, which `load` and mlpbp on a computer both read."""
        network, facts = self._network, self._facts.copy()
        names = network.activations[:]
        if names[-1] == "softmax":  # is stored as every release can run it
            lone = self.widths[-1] == 1
            names[-1] = "sigmoid" if lone else "linear"
            facts["cross_entropy" if lone else "softmax"] = True
        facts["classes"] = list(self.classes)
        layers = [(name, self._rows(k)) for k, name in enumerate(names, 1)]
        model_file.write(path, (layers, self.inputs, self.outputs, facts))

    def _rows(self, k: int) -> "Iterator[Sequence[float]]":
        return (self._network.row(k, unit) for unit in range(self.widths[k]))

    def _gains_softmax(self) -> bool:
        """Whether it gives logits, or has a curve before its softmax, only until it learns."""
        logits = self._facts.get("cross_entropy") and self._network.activations[-1] == "linear"
        return bool(logits or self._facts.get("softmax"))

    def _begin_learning(self) -> None:
        if self._gains_softmax():
            self._network.set_activations(self._network.activations[:-1] + ["softmax"])
            self._facts["softmax"] = self._facts["cross_entropy"] = False
        self._facts.pop("ranges", None)  # int8's, which suit only the weights as they were
        self._facts["format"] = self.format

    def _rate(self, asked: "float | None", readings: "Any", momentum: float, batch: int) -> float:
        if not self._steady or (asked and not self._saved):
            return asked or rates.SIGMOID_RATE
        online = self._steady if self.inputs.scale else rates.for_inputs(self._steady, readings)
        most = rates.for_batches(online, momentum, batch)
        return min(asked or most, most)

    def _sample(self, readings: "Sequence[float]", answer: "Any") -> "Sample":
        x, units = _scaled(self.inputs, readings, self.widths[0], "readings"), self.widths[-1]
        if self.classes:
            require(str(answer) in self.classes, "%r is not one of %r" % (answer, self.classes))
            d = [1.0 if name == str(answer) else 0.0 for name in self.classes[-units:]]
        else:
            values = [answer] if isinstance(answer, NUMBER) else answer
            d = _scaled(self.outputs, values, units, "outputs")
        if "steady_rate" in self._facts:  # unlike sigmoids, it does not shrug off a wild reading
            x, d = _clipped(x, self.inputs), _clipped(d, self.outputs)
        return self._network.pack(x, d)


def load(
    path: str,
    *,
    format: "str | None" = None,
    seed: int = 1,
    ulab: "bool | None" = None,
    timed: bool = False,
) -> Model:
    """Read a model file. `seed` sets the order of the samples in further training.

    A q16 file runs in q16 where it can, unless `format` or `ulab` asks for floats.
    """
    layers, inputs, outputs, facts = model_reader.read(path)
    widths = [len(layers[0][1][0]) - 1] + [len(rows) for _, rows in layers]
    names, classes = [activation for activation, _ in layers], facts.pop("classes")
    key, stored = ("softmax", "linear") if widths[-1] > 1 else ("cross_entropy", "sigmoid")
    if facts[key] and names[-1] == stored:
        facts[key], names[-1] = False, "softmax"
    if format is None:
        fixed = facts.get("format") == "q16" and ulab is None and _runs_q16(widths)
        format = "q16" if fixed else "f32"
    options: Any = {"format": format, "seed": seed, "ulab": ulab is None or ulab, "timed": timed}
    model = Model(widths, names[:-1], names[-1], classes=classes, **options)
    if format == "q16":
        facts["format"] = format
    model.inputs, model.outputs, model._facts = inputs, outputs, facts
    softmax = names[-1] == "softmax" or model._gains_softmax()
    model._saved, model._steady = (
        True,
        facts.get("steady_rate", rates.SOFTMAX_RATE if softmax else 0.0),
    )
    for k, (_, rows) in enumerate(layers, 1):
        for unit, row in enumerate(rows):
            model._network.set_row(k, unit, list(row))
    if "window" in facts:
        from umlp.window import Window

        columns = widths[0] // len(model_reader.FEATURES)
        model.window = Window(facts["window"]["rows"], facts["window"]["names"], columns)
    return model


def _back_end(format: str, ulab: bool) -> "tuple[str, type[Network]]":
    """Only the one in use is compiled and kept in memory."""
    if format == "q16":
        engine = back_ends.q16_engine()
        from umlp.with_q16 import Q16Network

        return engine, Q16Network
    if ulab and back_ends.has_ulab():
        from umlp.with_ulab import UlabNetwork

        return "ulab", UlabNetwork
    from umlp.with_lists import ListNetwork

    return "lists", ListNetwork


def _runs_q16(widths: list[int]) -> bool:
    try:
        back_ends.q16_engine()  # first: without long integers, the back end does not even compile
        from umlp.with_q16 import WIDEST
    except (ValueError, ImportError, MemoryError):
        return False
    return max(widths) <= WIDEST


def _reserve() -> "bytearray | None":
    """Held while training scatters floats over the heap, so that `save` finds a free stretch."""
    try:
        return bytearray(1024)
    except MemoryError:
        return None


def _scaled(columns: Columns, raw: "Sequence[float]", count: int, what: str) -> list[float]:
    values = columns.scaled(finite(raw, count, what))
    if columns.scale:
        finite(values, count, "scaled " + what)
    return values


def _clipped(values: list[float], columns: Columns) -> list[float]:
    if not columns.scale:
        return values
    return [-8.0 if value < -8.0 else 8.0 if value > 8.0 else value for value in values]
