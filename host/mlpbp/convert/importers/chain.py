"""Another library's steps, taken one after another and merged into our layers."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from mlpbp.data.labels import class_name
from mlpbp.data.names import check_distinct, listed, tidy
from mlpbp.errors import InputError
from mlpbp.network.model import SOFTMAX_RATE, Array, Columns, Layer, Model


class Chain:
    """Steps that scale or shift each value wait, until it is clear what they belong to.

    Before the first layer and after the last they become the model's scaling, which keeps the
    network's own numbers small enough for fixed point. Elsewhere they merge into weights.
    """

    _scale: Array
    _shift: Array

    def __init__(self, source: str, inputs: int) -> None:
        self.source = source
        self.layers: list[Layer] = []
        self._inputs = Columns()
        self._softmax = False
        self._restart(inputs)

    @property
    def width(self) -> int:
        return len(self._scale)

    def scale(self, factor: ArrayLike = 1.0, shift: ArrayLike = 0.0) -> None:
        """x * factor + shift"""
        factor, shift = np.asarray(factor, float), np.asarray(shift, float)
        self._scale, self._shift = self._scale * factor, self._shift * factor + shift

    def scale_first(self, subtract: Array, divide: Array) -> None:
        """(x - subtract) / divide, before all other steps."""
        offset, scale = self._inputs.offset, self._inputs.scale
        if offset is None or scale is None:
            self._inputs = Columns((), subtract, 1 / divide)
        else:
            self._inputs = Columns((), subtract + offset * divide, scale / divide)

    def dense(self, matrix: ArrayLike, bias: ArrayLike = 0.0) -> None:
        """x @ matrix + bias"""
        self._require_no_softmax()
        matrix = np.asarray(matrix, float)
        if not self.layers and self._waiting and self._scale.all():
            self._inputs = Columns((), -self._shift / self._scale, self._scale)
        else:
            matrix, bias = self._scale[:, None] * matrix, self._shift @ matrix + bias
        thresholds = -np.broadcast_to(np.asarray(bias, float), matrix.shape[1])
        self.layers.append(Layer(np.column_stack([thresholds, matrix.T]), "linear"))
        self._restart(matrix.shape[1])

    def add(self, shift: ArrayLike) -> None:
        """x + shift, which straight after a product is its bias."""
        is_bias = self.open and not self._waiting
        self.scale(shift=shift)
        if is_bias:
            self._merge()

    def activate(self, activation: str) -> None:
        self._require_no_softmax()
        if self.open:
            self._merge()
        else:
            self.dense(np.eye(self.width))
        if activation == "softmax":
            self._softmax = True
        else:
            self.layers[-1] = replace(self.layers[-1], activation=activation)

    def model(self, inputs: Iterable[str] = (), classes: Iterable[object] = ()) -> Model:
        if not self.layers:
            raise InputError(f"{self.source} has no dense layer, so there is nothing to import.")
        if not self._scale.all():
            self.activate("linear")
        outputs = Columns((), self._shift, 1 / self._scale) if self._waiting else Columns()
        numbers = [layer.weights for layer in self.layers] + [self._scale, self._shift]
        if not all(np.isfinite(array).all() for array in numbers):
            raise InputError(f"{self.source} has weights that are not finite. Train it again.")
        named = replace(self._inputs, names=self._input_names(inputs))
        model = Model(tuple(self.layers), named, outputs, self._classes(classes), self._softmax)
        if model.classes and (self._softmax or self.width == 1 or self.open):
            return replace(model, cross_entropy=not self._softmax, rate=self._rate())
        return model

    def _rate(self) -> float:
        """For a classifier to go on learning. Adam leaves steep networks, which need less."""
        gain = math.prod(np.linalg.norm(layer.weights[:, 1:], 2) for layer in self.layers)
        gain /= 4 ** sum(layer.activation == "sigmoid" for layer in self.layers[:-1])
        length = 0 if self._inputs.scale is None else self.layers[0].inputs  # squared, of a sample
        return float(f"{max(SOFTMAX_RATE / max(1, gain / 10, length / 32), 1e-9):.2g}")

    def _input_names(self, given: Iterable[str]) -> tuple[str, ...]:
        names, count = tuple(tidy(str(name)) for name in given), self.layers[0].inputs
        if len(names) not in (0, count) or not all(names):
            raise InputError(
                f"{self.source} has {count} inputs, but the names are {listed(names)}. Name each."
            )
        check_distinct(names, self.source)
        return names

    def _classes(self, given: Iterable[object]) -> tuple[str, ...]:
        names, count = tuple(map(class_name, given)), max(self.width, 2)
        if not names:
            return tuple(map(str, range(count))) if self._softmax and self.width > 1 else ()
        if len(names) != count or len(set(names) - {""}) != count:
            raise InputError(
                f"{self.source} has outputs for {count} classes, but the names are "
                f"{listed(names)}. Give each class a name of its own, in the outputs' order."
            )
        if self.width == 1 and self.layers[-1].activation != "sigmoid":
            raise InputError(
                f"{self.source} has one output, which can tell two classes apart only as a "
                "probability. Export the network with its final sigmoid."
            )
        return names

    @property
    def _waiting(self) -> bool:
        return bool((self._scale != 1).any() or self._shift.any())

    @property
    def open(self) -> bool:
        """Whether the last layer has yet to get an activation."""
        return bool(self.layers) and self.layers[-1].activation == "linear" and not self._softmax

    def _merge(self) -> None:
        weights: Array = self.layers[-1].weights * self._scale[:, None]
        weights[:, 0] -= self._shift
        self.layers[-1] = Layer(weights, "linear")
        self._restart(self.width)

    def _restart(self, width: int) -> None:
        self._scale, self._shift = np.ones(width), np.zeros(width)

    def _require_no_softmax(self) -> None:
        if self._softmax:
            raise InputError(
                f"{self.source} goes on after a Softmax, which is supported only as the last step."
            )
