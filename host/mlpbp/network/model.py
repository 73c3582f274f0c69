"""A network's weights, and how readings become its inputs and its outputs become answers."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from mlpbp.network import model_file
from mlpbp.network.words import Words
from mlpbp.signal.arrays import Array as Array
from mlpbp.signal.familiarity import Familiar
from mlpbp.signal.features import FEATURES
from mlpbp.signal.scaling import Columns as Columns
from mlpbp.signal.sliding import Sliding
from mlpbp.signal.trigger import Trigger
from mlpbp.signal.window import Window

SOFTMAX_RATE = 0.02


@dataclass(frozen=True, eq=False)
class Layer:
    """One row of weights per neuron. Column 0 is the bias, which multiplies an input of -1."""

    weights: Array
    activation: str

    @property
    def units(self) -> int:
        return int(self.weights.shape[0])

    @property
    def inputs(self) -> int:
        return int(self.weights.shape[1]) - 1


def widths(layers: Sequence[Layer]) -> tuple[int, ...]:
    """The number of inputs, then of each layer's neurons."""
    return (layers[0].inputs, *(layer.units for layer in layers))


@dataclass(frozen=True, eq=False)
class Model:
    layers: tuple[Layer, ...]
    inputs: Columns = field(default_factory=Columns)
    outputs: Columns = field(default_factory=Columns)  # a classifier names its label column here
    classes: tuple[str, ...] = ()  # empty for regression; two classes may share one output
    softmax: bool = False  # whether one follows the last layer
    format: str = "f32"  # what it was trained in or quantised to
    ranges: Array | None = None  # int8 calibration: (lowest, highest) of the inputs and each layer
    cross_entropy: bool = False  # whether a lone sigmoid output learns as a softmax does
    rate: float | None = None  # the highest that suits online learning, if that is limited
    window: Window | None = None  # if the inputs are the features of a signal
    words: Words = field(default_factory=dict)  # of the columns that are not numbers
    familiar: Familiar | None = None  # what tells a sample that is of none of the classes
    seen: Array | None = None  # the lowest and the highest reading of each input that it learned

    def __post_init__(self) -> None:
        """A softmax layer is kept as every release can run it. `computed` is the reverse."""
        if self.layers and (last := self.layers[-1]).activation == "softmax":
            lone = last.units == 1
            layers = (*self.layers[:-1], Layer(last.weights, "sigmoid" if lone else "linear"))
            vars(self).update(layers=layers, softmax=not lone, cross_entropy=lone)

    @property
    def shape(self) -> str:
        return "-".join(map(str, widths(self.layers)))

    @property
    def task(self) -> str:
        """A model of anomalies has one class, of what is normal, and an output for each cluster."""
        if len(self.classes) == 1:
            return "anomaly"
        return "classification" if self.classes else "regression"

    def decode(self, y: Array) -> Array:
        """The computed layers' outputs, one row per sample, in the user's units."""
        if self.softmax and computed(self)[-1].activation != "softmax":  # after a curve or a ReLU
            powers = np.exp(y - y.max(axis=1, keepdims=True))
            y = powers / powers.sum(axis=1, keepdims=True)
        return self.outputs.raw(y)

    def class_numbers(self, outputs: Array) -> Array:
        """The place among `classes`, or of the cluster, for each row of decoded outputs."""
        if outputs.shape[1] == 1:  # two classes share it
            return (outputs[:, 0] > 0.5).astype(int)
        return outputs.argmax(axis=1)

    def classify(self, outputs: Array) -> Array:
        """The class name for each row of decoded outputs."""
        if self.task == "anomaly":
            return np.full(len(outputs), self.classes[0])
        return np.array(self.classes)[self.class_numbers(outputs)]

    def save(self, path: str | Path) -> None:
        model_file.write(to_document(self), path)

    @staticmethod
    def load(path: str | Path) -> "Model":
        return from_document(model_file.read(path))


def computed(model: Model) -> tuple[Layer, ...]:
    """The layers as a target computes them, with a softmax as the last one's activation."""
    *hidden, last = model.layers
    if last.units > 1:
        joined = model.softmax and last.activation == "linear"
    else:
        joined = model.cross_entropy and last.activation == "sigmoid"
    return (*hidden, Layer(last.weights, "softmax")) if joined else model.layers


def steady_rate(model: Model) -> float | None:
    """The highest rate for online learning. Sigmoids bear almost any; a softmax does not."""
    return model.rate or (SOFTMAX_RATE if computed(model)[-1].activation == "softmax" else None)


def as_model(model: Model | str | Path) -> Model:
    return model if isinstance(model, Model) else Model.load(model)


def version_of(model: Model) -> int:
    """The lowest version of the model file whose readers run this model rightly."""
    window = model.window
    if model.task == "anomaly":
        return 4
    if window and (window.sliding or window.silent is not None or window.sound):
        return 4
    if model.words or (window and (window.whole or window.features != FEATURES)):
        return 3
    return 2 if window else 1


def to_document(model: Model) -> model_file.Document:
    document: model_file.Document = {"version": version_of(model), "format": model.format}
    if model.words:
        document["words"] = {column: list(words) for column, words in model.words.items()}
    if model.window:
        entries = {}
        for key, value in asdict(model.window).items():
            if value is not None and value is not False:
                entries[key] = value
        document["window"] = json.loads(json.dumps(entries))  # with lists for its tuples
    if model.familiar:
        document["familiar_inputs"] = {k: v.tolist() for k, v in vars(model.familiar).items()}
    for key, columns in (("inputs", model.inputs), ("outputs", model.outputs)):
        document[key] = {"names": list(columns.names)}
        if columns.offset is not None and columns.scale is not None:
            document[key] |= {"offset": columns.offset.tolist(), "scale": columns.scale.tolist()}
    if model.classes:
        document["classes"] = list(model.classes)
    for key in ("softmax", "cross_entropy"):
        if getattr(model, key):
            document[key] = getattr(model, key)
    if model.rate:
        document["steady_rate"] = model.rate
    if model.ranges is not None:
        document["ranges"] = model.ranges.tolist()
    if model.seen is not None:
        document["seen"] = model.seen.tolist()
    document["layers"] = [
        {"activation": layer.activation, "weights": layer.weights.tolist()}
        for layer in model.layers
    ]
    return document


def from_document(document: model_file.Document) -> Model:
    """The reverse of `to_document`, for one that `model_file` has checked."""

    def array(entry: model_file.Document, key: str) -> Any:
        return np.array(entry[key], float) if key in entry else None

    inputs, outputs = (
        Columns(tuple(entry.get("names", ())), array(entry, "offset"), array(entry, "scale"))
        for entry in (document.get("inputs", {}), document.get("outputs", {}))
    )
    window = document.get("window") if document["version"] > 1 else None
    familiar = document.get("familiar_inputs")
    words = document.get("words", {}) if document["version"] > 2 else {}
    return Model(
        tuple(Layer(array(entry, "weights"), entry["activation"]) for entry in document["layers"]),
        inputs,
        outputs,
        tuple(document.get("classes", ())),
        document.get("softmax", False),
        document.get("format", "f32"),
        array(document, "ranges"),
        document.get("cross_entropy", False),
        document.get("steady_rate"),
        window and _window(window, document["version"]),
        {column: tuple(own) for column, own in words.items()},
        familiar and Familiar(*(np.array(familiar[k]) for k in ("means", "weights", "limits"))),
        array(document, "seen"),
    )


def _window(entry: model_file.Document, version: int) -> Window:
    trigger = sliding = silent = None
    if "trigger" in entry:
        counts = [entry["trigger"][key] for key in model_file.TRIGGER_COUNTS]
        trigger = Trigger(tuple(entry["trigger"]["thresholds"]), *counts)
    if version >= 4:  # to earlier versions these are unknown keys
        silent = entry.get("silent")
        if "sliding" in entry:
            own = entry["sliding"]
            sliding = Sliding(own["block"], own["agree"], tuple(own["movements"]))
    return Window(
        rows=entry["rows"],
        names=tuple(entry.get("names", ())),
        features=tuple(entry["features"]),
        whole=entry.get("whole", False),
        pace=entry.get("pace"),
        trigger=trigger,
        sliding=sliding,
        silent=silent,
        sound=version >= 4 and entry.get("sound", False),
    )
