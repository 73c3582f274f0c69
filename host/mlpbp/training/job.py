"""Everything that a training run starts from, settled once for all targets."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from mlpbp.data import Dataset, Source, load_data, load_for
from mlpbp.data.encoding import learn_columns
from mlpbp.errors import InputError
from mlpbp.network.model import Layer, Model, as_model, computed, widths
from mlpbp.network.prng import initial_layers
from mlpbp.network.settings import Settings, require_choice

MAX_WEIGHTS = 5_000_000
SHAPE = ("hidden", "activation", "output_activation")


@dataclass(frozen=True)
class Job:
    model: Model
    data: Dataset
    test: Dataset | None
    settings: Settings
    notes: tuple[str, ...] = ()


def prepare(
    source: Source,
    model: Model | str | Path | None = None,
    test: Source | None = None,
    label: str | Sequence[str] = (),
    task: str | None = None,
    **options: Any,
) -> Job:
    """Read the data, fill in the settings that were not given, and make the first weights."""
    given = {name: value for name, value in options.items() if value is not None}
    for name in given:
        require_choice("setting", name, tuple(field.name for field in fields(Settings)))
    if given.get("output_activation") == "softmax":
        given = {"falling": True, "rate": 0.02, "activation": "relu"} | given
    if "hidden" in given:
        hidden = given["hidden"]
        given["hidden"] = tuple(hidden) if isinstance(hidden, list | tuple) else (hidden,)
    notes: tuple[str, ...] = ()
    if model is None:
        data = _labelled(load_data(source, label, task))
        settings = _settings(data, given)
        start = _new_model(data, settings)
    else:
        start = as_model(model)
        if start.softmax and computed(start) is start.layers:
            last = Layer(start.layers[-1].weights, "softmax")
            start = replace(start, layers=(*start.layers[:-1], last))
            notes = ("Training drops the activation between the last layer and its softmax.",)
        data = _labelled(load_for(start, source, label))
        settings = _settings(data, given | _shape_of(start, given))
    held_out = data.test if test is None else test
    checked = None if held_out is None else _labelled(load_for(start, held_out, label))
    notes += data.notes + (checked.notes if checked else ())
    return Job(replace(start, ranges=None), data, checked, settings, notes)


def _labelled(data: Dataset) -> Dataset:
    if data.y is None:
        raise InputError(f"{data.name} has no label column. Add one, or name it with --label.")
    return data


def _settings(data: Dataset, given: dict[str, Any]) -> Settings:
    """The user's choices, over the data's own defaults, over ours for the task and the size."""
    chosen: dict[str, Any] = {"epochs": max(10, min(300, 30_000 // len(data.x)))}
    if data.task == "regression":
        chosen |= {"output_activation": "linear", "activation": "tanh", "rate": 0.05}
    chosen |= data.defaults
    usual = Settings(**chosen)
    settings = Settings(**chosen | given)
    if "rate" not in given:
        # A rate that suits the default settings can be far too high for steeper ones.
        steeper = _steepness(settings, len(data.x)) / _steepness(usual, len(data.x))
        settings = replace(settings, rate=float(f"{settings.rate / max(steeper, 1):.2g}"))
    return settings


def _steepness(settings: Settings, samples: int) -> float:
    """Roughly how far a step of rate 1 moves the outputs, compared with other settings."""
    hidden = 1 if set(settings.activations[:-1]) <= {"sigmoid"} else 2
    output = 1 if settings.output_activation == "sigmoid" else 8
    online = 2 if settings.batch_size(samples) == 1 else 1
    wide = max(1, max(settings.hidden, default=1) / 40)
    return hidden * output * online * wide / (1 - settings.momentum) ** 0.5


def _new_model(data: Dataset, settings: Settings) -> Model:
    assert data.y is not None
    inputs, outputs, classes = learn_columns(data, settings.output_activation)
    units = data.y.shape[1] if not classes else 1 if len(classes) == 2 else len(classes)
    shape = (data.x.shape[1], *map(int, settings.hidden), units)
    weights = sum((a + 1) * b for a, b in pairwise(shape))
    if weights > MAX_WEIGHTS:
        raise InputError(
            f"That network has {weights:,} weights; the limit is {MAX_WEIGHTS:,}. "
            "Use smaller hidden layers."
        )
    layers = initial_layers(shape, settings.activations, int(settings.seed))
    return Model(tuple(layers), inputs, outputs, classes, window=data.window)


def _shape_of(model: Model, given: dict[str, Any]) -> dict[str, Any]:
    *hidden, output = (layer.activation for layer in computed(model))
    activation = hidden[0] if len(set(hidden)) == 1 else tuple(hidden)
    shape = dict(zip(SHAPE, (widths(model.layers)[1:-1], activation, output), strict=True))
    for name, value in shape.items():
        if given.get(name, value) != value:
            raise InputError(
                f"A saved model keeps its shape ({model.shape}) and activations. "
                f"Leave out --{name.replace('_', '-')}, or train a new model."
            )
    return shape
