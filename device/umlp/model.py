"""A network, and how readings become its inputs and its outputs become answers."""

import gc
from math import exp, sqrt

# All now, not when needed: after training there may be no room to compile them.
from umlp import choice, model_file, rates, training
from umlp.answers import UNFAMILIAR
from umlp.checks import NUMBER, is_whole, require
from umlp.network import ACTIVATIONS
from umlp.prng import Random
from umlp.scaling import Columns, clipped, scaled

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator, Sequence
    from typing import Any

    from umlp.familiarity import Familiarity
    from umlp.listener import Listener
    from umlp.network import Sample
    from umlp.window import Window
    from umlp.words import Words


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
        checked = hidden if output_activation == "softmax" else activations
        for name in checked:
            require(name in ACTIVATIONS, "activation %r is not one of %r" % (name, ACTIVATIONS))
        require(format in ("f32", "q16"), 'format must be "f32" or "q16"')
        require(is_whole(seed, 0, 65535), "seed must be a whole number from 0 to 65535")
        self.classes = [str(name) for name in classes]
        require(
            len(set(self.classes)) == len(classes) and len(classes) in (0, max(widths[-1], 2)),
            "give each output its own class, or two classes for one output",
        )

        self.widths = tuple(widths)
        self.inputs, self.outputs = Columns(), Columns()
        self.window: Window | None = None  # turns a signal into readings, if it learned from one
        self._words: Words | None = None  # if some of its readings are not numbers
        self._familiar: Familiarity | None = None  # if its file says what each class is like
        self._listener: Listener | None = None  # once it listens
        self.strangeness = (
            0.0  # of the latest answer of `listen` or `familiar`: over 1 is unfamiliar
        )
        self.format = format
        self._facts: dict[str, Any] = {"format": self.format}  # the rest of its file
        self._saved = False  # whether it came from one
        self._steady = 0.0  # the highest rate that suits online learning, if there is one
        self._prepared: object = None  # the settings that the network is ready to learn with
        if output_activation == "softmax":
            self._steady = rates.first_rate(widths, activations[:-1])
        self.back_end, network_type, feed_type = choice.back_end(format, ulab)
        network = self._network = network_type(self.widths, activations, seed)
        self._feed = feed_type(network, self.inputs)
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
        readings: "Sequence[Sequence[Any]]",
        answers: "Sequence[Any]",
        *,
        epochs: int = 100,
        rate: "float | None" = None,
        momentum: float = 0.0,
        batch: int = 1,
        decay: float = 0.0,
        target_mse: float = 0.0,
        progress: "Callable[[int, float], None] | None" = None,
    ) -> float:
        """Learn to give each answer (a class name, a number or a list) for its row of readings.

        A `batch` of 0 is all the samples. Each weight loses the share `decay` of itself before an
        epoch. Calls `progress(epoch, mse)` after each epoch, and returns the last MSE.

        The rate is 0.5, except that a model with a steady rate starts at that and slows down, epoch
        by epoch. If it came from a file, it also takes no higher one.
        """
        if len(self.classes) == 1:
            raise ValueError("a model of anomalies learns only on a computer")
        if len(readings) == 0 or len(readings) != len(answers):
            raise ValueError("give one answer for each row of readings")
        training.check(epochs, rate, momentum, batch, decay)
        network, stopwatch = self._network, self._stopwatch
        network.reserve()  # before the samples leave no long stretch of the heap free
        if self._words:
            readings = [self._words.spread(row) for row in readings]
        samples = self._samples(readings, answers)
        batch = min(batch or len(samples), len(samples))
        self._begin_learning()
        rate = self._rate(rate, readings, momentum, batch)
        settings = rate, momentum, batch, len(samples), training.in_65536ths(decay)
        if settings != self._prepared:
            network.prepare(*settings)
        self._prepared = settings if epochs == 1 else None  # further epochs may lower the rate
        mse, self.times = training.run(
            network, samples, epochs, self._steady > 0, target_mse, progress, stopwatch
        )
        return mse

    def predict(self, readings: "Sequence[Any]") -> list[float]:
        """The outputs for one row of raw readings, in the units of the answers."""
        y = self._feed.outputs(self._words.spread(readings) if self._words else readings)
        if self._facts.get("softmax"):  # one that follows a curve or a ReLU
            most = max(y)
            powers = [exp(value - most) for value in y]
            total = sum(powers)
            y = [power / total for power in powers]
        return self.outputs.raw(y)

    def classify(self, readings: "Sequence[Any]") -> str:
        """The name of the class for one row of raw readings."""
        winner = self._winner(readings)
        return self.classes[winner if len(self.classes) > 1 else 0]

    def familiar(self, readings: "Sequence[Any]") -> bool:
        """Whether the readings resemble the class that they get. True if it cannot tell."""
        return self._judge(self._winner(readings)) != UNFAMILIAR

    def listen(self, row: "Sequence[Any]") -> int:
        """Take a stream's next row. Gives WAITING, UNFAMILIAR or the index of a class."""
        return (self._listener or self._begin_listening()).add(row)

    def hear(self, samples: "Sequence[int]") -> int:
        """For a model of sound: take any number of samples, and answer as `listen` does."""
        return (self._listener or self._begin_listening()).hear(samples)

    def save(self, path: str) -> None:
        """Write a model file, which `load` and mlpbp on a computer both read."""
        network, facts = self._network, self._facts.copy()
        names = network.activations[:]
        if names[-1] == "softmax":  # is stored as every release can run it
            if self.widths[-1] == 1:
                names[-1], facts["cross_entropy"] = "sigmoid", True
            else:
                names[-1], facts["softmax"] = "linear", True
        facts["classes"] = list(self.classes)
        layers = [(name, self._weights(k)) for k, name in enumerate(names, 1)]
        model_file.write(path, (layers, self.inputs, self.outputs, facts))

    def _begin_listening(self) -> "Listener":
        from umlp.listener import Listener  # only now, since most programs never listen

        require(len(self.classes) > 0, "listening needs a model with classes: use predict")
        self._listener = Listener(self.window, self._winner, self._judge)
        return self._listener

    def _winner(self, readings: "Sequence[Any]") -> int:
        """The place of the greatest output. A lone output stands for two.

        That is the index of a class, except in a model of anomalies. There, each output is a
        cluster of the one class, "normal".
        """
        if not self.classes:
            raise ValueError("this model has no classes: use predict")
        if self.widths[-1] > 1 and not self.outputs.scale:
            return self._feed.winner(self._words.spread(readings) if self._words else readings)
        y = self.predict(readings)
        return y.index(max(y)) if len(y) > 1 else int(y[0] > 0.5)

    def _judge(self, winner: int) -> int:
        """The index of the latest sample's class if it resembles that, or else UNFAMILIAR."""
        familiar = self._familiar
        if familiar:
            distance, limit = familiar.distance(self._feed, winner), familiar.limits[winner]
            self.strangeness = sqrt(distance / max(limit, 1))
            if distance > limit:
                return UNFAMILIAR
        return winner if len(self.classes) > 1 else 0

    def _weights(self, k: int) -> "Iterator[Sequence[float]]":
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

    def _samples(self, readings: "Any", answers: "Sequence[Any]") -> "list[Sample]":
        """If none is refused, they all become familiar, except for wild ones."""
        familiar = self._familiar
        if not familiar:
            return [self._sample(row, answers[i]) for i, row in enumerate(readings)]
        samples, limits = [], familiar.limits
        for i in range(len(readings)):
            samples.append(self._sample(readings[i], answers[i]))
            limits = familiar.widened(limits, self._feed, self._index(answers[i]))
        familiar.limits = limits
        return samples

    def _index(self, answer: "Any") -> int:
        name = answer if type(answer) is str else str(answer)  # which is slow, even for text
        if name not in self.classes:
            raise ValueError("%r is not one of %r" % (answer, self.classes))
        return self.classes.index(name)

    def _sample(self, row: "Sequence[float]", answer: "Any") -> "Sample":
        clip = "steady_rate" in self._facts  # unlike sigmoids, it does not shrug off a wild reading
        units, classes = self.widths[-1], self.classes
        if classes:
            d = [0.0] * len(classes)
            d[self._index(answer)] = 1.0
            if units == 1:  # the two classes share it
                d = d[1:]
        else:
            values = [answer] if isinstance(answer, NUMBER) else answer
            d = scaled(self.outputs, values, units, "outputs")
        return self._feed.sample(row, clipped(d, self.outputs) if clip else d, clip)
