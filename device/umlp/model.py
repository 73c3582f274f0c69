"""A network, and how readings become its inputs and its outputs become answers."""

from math import exp

from umlp import model_file  # now, not in `save`: after training there may be no room to compile it
from umlp.columns import Columns
from umlp.network import ACTIVATIONS
from umlp.prng import Random

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from umlp.network import Network, Sample

NUMBER = (int, float, bool)  # in MicroPython a bool, such as a pin's value, is no int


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
        seed: int = 1,
        ulab: bool = True,
        timed: bool = False,
    ) -> None:
        _require(
            len(widths) > 1 and all(_is_whole(width, 1, 65535) for width in widths),
            "widths must count the inputs, then each layer's neurons, as in [2, 8, 1]",
        )
        hidden = [activation] * (len(widths) - 2) if isinstance(activation, str) else activation
        activations = list(hidden) + [output_activation]
        _require(len(hidden) == len(widths) - 2, "give one activation, or one per hidden layer")
        for name in activations:
            _require(name in ACTIVATIONS, "activation %r is not one of %r" % (name, ACTIVATIONS))
        _require(_is_whole(seed, 0, 65535), "seed must be a whole number from 0 to 65535")
        self.classes = [str(name) for name in classes]
        _require(
            len(set(self.classes)) == len(classes) in (0, max(widths[-1], 2)),
            "give each output its own class, or two classes for one output",
        )

        self.widths = tuple(widths)
        self.inputs, self.outputs = Columns(), Columns()
        self._softmax = False  # an imported network's last step
        self.back_end = "ulab" if ulab and _has_ulab() else "lists"
        network = self._network = _network_type(self.back_end)(self.widths, activations, seed)
        random = Random(seed)
        for k in range(1, len(widths)):
            for unit in range(widths[k]):
                network.w[k][unit][:] = random.weights(widths[k - 1])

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
        rate: float = 0.5,
        momentum: float = 0.0,
        batch: int = 1,
        target_mse: float = 0.0,
        progress: "Callable[[int, float], None] | None" = None,
    ) -> float:
        """Learn to give each answer (a class name, a number or a list) for its row of readings.

        A `batch` of 0 is all the samples. Calls `progress(epoch, mse)` after each epoch, and
        returns the last MSE.
        """
        _require(0 < len(readings) == len(answers), "give one answer for each row of readings")
        _require(_is_whole(epochs, 1, 10**8), "epochs must be a whole number from 1")
        _require(_is_whole(batch, 0, 10**8), "batch must be a whole number; 0 is all the samples")
        _require(0 < rate <= 1e6, "rate must be above 0 and at most 1e6. Try 0.5")
        _require(0 <= momentum < 1, "momentum must be from 0 to below 1. Try 0.9")
        samples = [self._sample(row, answers[i]) for i, row in enumerate(readings)]
        if self._softmax:  # as on the host, it learns with sigmoid outputs instead
            self._softmax = False
            self._network.set_activations(self._network.activations[:-1] + ["sigmoid"])
        self._network.prepare(rate, momentum, batch, len(samples))

        stopwatch = self._stopwatch
        totals = [0.0 for _ in stopwatch.take()] if stopwatch else []
        for epoch in range(1, epochs + 1):
            mse = self._network.epoch(samples)
            if stopwatch:
                totals = [total + us for total, us in zip(totals, stopwatch.take())]
            if not mse < 1e12:
                raise ValueError("training diverged in epoch %d: lower rate or momentum" % epoch)
            if progress:
                progress(epoch, mse)
            if mse < target_mse:
                break
        if stopwatch:
            self.times = [(name, us / epoch) for name, us in zip(stopwatch.names, totals)]
        return mse

    def predict(self, readings: "Sequence[float]") -> list[float]:
        """The outputs for one row of raw readings, in the units of the answers."""
        y = self._network.predict([self._input(readings)])[0]
        if self._softmax:
            most = max(y)
            powers = [exp(value - most) for value in y]
            total = sum(powers)
            y = [power / total for power in powers]
        return self.outputs.raw(y)

    def classify(self, readings: "Sequence[float]") -> str:
        """The name of the class for one row of raw readings."""
        _require(len(self.classes) > 0, "this model has no classes: use predict")
        y = self.predict(readings)
        return self.classes[y.index(max(y)) if len(y) > 1 else int(y[0] > 0.5)]

    def save(self, path: str) -> None:
        """Write a model file, which `load` and mlpbp on a computer both read."""
        network = self._network
        layers = list(zip(network.activations, network.w[1:]))
        model_file.write(path, (layers, self.inputs, self.outputs, self.classes, self._softmax))

    def _input(self, readings: "Sequence[float]") -> list[float]:
        return self.inputs.scaled(_numbers(readings, self.widths[0], "readings"))

    def _sample(self, readings: "Sequence[float]", answer: "Any") -> "Sample":
        units = self.widths[-1]
        if self.classes:
            _require(str(answer) in self.classes, "%r is not one of %r" % (answer, self.classes))
            d = [1.0 if name == str(answer) else 0.0 for name in self.classes[-units:]]
        else:
            values = [answer] if isinstance(answer, NUMBER) else answer
            d = self.outputs.scaled(_numbers(values, units, "outputs"))
        return self._network.pack(self._input(readings), d)


def load(path: str, *, seed: int = 1, ulab: bool = True, timed: bool = False) -> Model:
    """Read a model file. `seed` sets the order of the samples in further training."""
    layers, inputs, outputs, classes, softmax = model_file.read(path)
    widths = [len(layers[0][1][0]) - 1] + [len(rows) for _, rows in layers]
    names = [activation for activation, _ in layers]
    model = Model(widths, names[:-1], names[-1], classes=classes, seed=seed, ulab=ulab, timed=timed)
    model.inputs, model.outputs, model._softmax = inputs, outputs, softmax
    for k, (_, rows) in enumerate(layers, 1):
        for unit, row in enumerate(rows):
            model._network.w[k][unit][:] = row
    return model


def _has_ulab() -> bool:
    try:
        import ulab  # type: ignore[import-not-found]
    except ImportError:
        return False
    return "1D" not in ulab.__version__  # such a build has no matrices


def _network_type(back_end: str) -> "type[Network]":
    """Only the back end in use is compiled and kept in memory."""
    if back_end == "ulab":
        from umlp.with_ulab import UlabNetwork

        return UlabNetwork
    from umlp.with_lists import ListNetwork

    return ListNetwork


def _numbers(values: "Sequence[float]", count: int, what: str) -> "Sequence[float]":
    if len(values) != count:
        raise ValueError("this model has %d %s, not %d" % (count, what, len(values)))
    for value in values:
        if not (isinstance(value, NUMBER) and value - value == 0):
            raise ValueError("%s must be finite numbers, not %r" % (what, value))
    return values


def _is_whole(value: object, low: int, high: int) -> bool:
    return isinstance(value, int) and low <= value <= high


def _require(condition: bool, remedy: str) -> None:
    if not condition:
        raise ValueError(remedy)
