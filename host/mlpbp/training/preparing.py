"""From data and options to a job: the settings, the scaling and the first weights."""

from collections.abc import Sequence
from dataclasses import fields, replace
from functools import partial
from itertools import pairwise
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from mlpbp.data import Dataset, Source
from mlpbp.errors import InputError
from mlpbp.network.model import (
    Layer,
    Model,
    as_model,
    computed,
    steady_rate,
    widths,
)
from mlpbp.network.prng import initial_layers
from mlpbp.network.settings import Settings, require_choice
from mlpbp.training import familiarity, recipes, signals
from mlpbp.training.job import Job
from mlpbp.training.samples import load_data, load_for
from mlpbp.training.scaling import bounded, learn_columns, wild

MAX_WEIGHTS = 5_000_000
SETTINGS = tuple(field.name for field in fields(Settings) if field.name != "falling")
READING = ("inputs", "ignore", "window")
SHAPE = ("hidden", "activation", "output_activation")


def prepare(
    source: Source,
    model: Model | str | Path | None = None,
    test: Source | None = None,
    label: str | Sequence[str] = (),
    task: str | None = None,
    kind: str | None = None,
    strictness: float | None = None,
    **options: Any,
) -> Job:
    """Read the data, fill in the settings that were not given, and make the first weights."""
    given = {name: value for name, value in options.items() if value is not None}
    for name in given:
        require_choice("setting", name, SETTINGS + READING)
    require_choice("kind", kind or "states", signals.KINDS)
    if strictness is not None and not (isinstance(strictness, Real) and 0 <= strictness <= 100):
        raise InputError(f"strictness must be from 0 to 100, not {strictness!r}. Try 1.5 or 0.7.")
    reading = {name: value for name in READING if (value := given.pop(name, ())) != ()}
    if "hidden" in given:
        hidden = given["hidden"]
        given["hidden"] = tuple(hidden) if isinstance(hidden, list | tuple) else (hidden,)
    if model is None:
        data = signals.with_kind(_labelled(load_data(source, label, task, **reading)), kind)
        if kind and not data.window:
            raise InputError(
                f"--kind is for signals, but {data.name} has single rows. Add --window."
            )
        settled = isinstance(source, Dataset) and source.window and not source.window.whole
        if data.cuts and not settled and given.get("epochs") != 0:
            job = signals.with_best_features(data, partial(_fresh, given=given))
        else:
            job = _fresh(data, signals.echoes(data), given)
    else:
        start = replace(as_model(model), ranges=None)
        job = _continued(start, _labelled(load_for(start, source, label, purpose="train")), given)
        job = replace(job, echoes=signals.echoes(job.data), continued=True)
        if unused := [*reading, *["kind"] * bool(kind), *["strictness"] * bool(strictness)]:
            options_named = " and ".join(f"--{name}" for name in unused)
            note = f"A saved model keeps its own inputs, whatever {options_named} may say."
            job = replace(job, notes=(*job.notes, note))
    held_out = job.data.test if test is None else test
    checked = (
        None
        if held_out is None
        else _labelled(load_for(job.model, held_out, label, purpose="test"))
    )
    notes = job.notes + job.data.notes + _wild_readings(job) + (checked.notes if checked else ())
    familiar = familiarity.learned(job, 1 if strictness is None else strictness)
    return replace(job, model=replace(job.model, familiar=familiar), test=checked, notes=notes)


def _fresh(data: Dataset, echoes: Dataset | None, given: recipes.Given) -> Job:
    if echoes and data.y is not None and echoes.y is not None:  # they count as rows, and in scaling
        both = replace(data, x=np.vstack([data.x, echoes.x]), y=np.append(data.y, echoes.y))
        return replace(_fresh(both, None, given), data=data, echoes=echoes)
    if not recipes.wants_best(data, given):
        settings = recipes.papers(data, given)
        return Job(_new_model(data, settings), data, None, settings)
    settings = recipes.best(data, given)
    if settings.output_activation == "softmax" and data.task == "regression":
        raise InputError(
            f"A softmax chooses among classes, but {data.name} has values to fit. "
            "Leave out --output-activation, or add --task classification."
        )
    model = _new_model(data, settings)
    if "output_activation" in given and len(model.classes) == 2:  # as asked: outputs that sum to 1
        model = _new_model(data, settings, units=2)
    rate = recipes.online_rate(settings, data.x.shape[1], model.layers[-1].units)
    first = recipes.for_inputs(rate, bounded(model.inputs.scaled(data.x), model.inputs))
    if "rate" not in given:
        settings = recipes.at_rate(settings, first, len(data.x))
    return Job(replace(model, rate=first if data.scale else rate), data, None, settings)


def _continued(model: Model, data: Dataset, given: recipes.Given) -> Job:
    """A model goes on learning by the recipe that made it."""
    notes: tuple[str, ...] = ()
    if (model.softmax or model.cross_entropy) and computed(model) is model.layers:
        last = Layer(model.layers[-1].weights, "softmax")
        model = replace(model, layers=(*model.layers[:-1], last))
        notes = ("This model learns through a softmax, in place of its last activation.",)
    shaped, online = given | _shape_of(model, given), steady_rate(model)
    if online is None:
        return Job(model, data, None, recipes.papers(data, shaped), notes)
    if model.inputs.scale is None:  # then only the readings can tell how long its inputs are
        online = recipes.for_inputs(online, data.x)
    asked = recipes.best(data, shaped)
    settings = recipes.at_rate(asked, online, len(data.x))
    if "rate" in given and (asked.rate <= settings.rate or "output_activation" in given):
        settings = asked
    elif "rate" in given:
        notes += (
            f"Rate {asked.rate:g} suits the paper's recipe, but would unsettle this model, so it "
            f"is held to {settings.rate:g}. With --output-activation {asked.output_activation} "
            "it is taken as it is.",
        )
    return Job(model, data, None, settings, notes)


def _wild_readings(job: Job) -> tuple[str, ...]:
    parts = (job.data.x, job.model.inputs), (job.data.y, job.model.outputs)
    scaled = (v for v, columns in parts if v is not None and columns.scale is not None)
    count = sum(int(wild(values).sum()) for values in scaled) if job.model.rate else 0
    note = (
        f"Values far outside the rest of their column ({count:,} of them) are moved closer "
        "for learning. The paper's recipe, as with --rate 0.5, takes them as they are."
    )
    return (note,) * bool(count)


def _labelled(data: Dataset) -> Dataset:
    if data.y is None:
        raise InputError(f"{data.name} has no label column. Add one, or name it with --label.")
    return data


def _new_model(data: Dataset, settings: Settings, units: int = 0) -> Model:
    assert data.y is not None
    inputs, outputs, classes = learn_columns(data, settings.output_activation, settings.falling)
    units = units or (1 if len(classes) == 2 else len(classes) or data.y.shape[1])
    shape = (data.x.shape[1], *map(int, settings.hidden), units)
    weights = sum((a + 1) * b for a, b in pairwise(shape))
    if weights > MAX_WEIGHTS:
        raise InputError(
            f"That network has {weights:,} weights; the limit is {MAX_WEIGHTS:,}. "
            "Use smaller hidden layers."
        )
    layers = initial_layers(shape, settings.activations, int(settings.seed))
    return Model(tuple(layers), inputs, outputs, classes, window=data.window, words=data.words)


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
