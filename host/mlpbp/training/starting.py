"""Where training starts from: the settings, the scaling and the first weights."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from mlpbp.data import Dataset
from mlpbp.errors import InputError
from mlpbp.network.model import Columns, Layer, Model, computed, steady_rate, widths
from mlpbp.network.prng import initial_layers
from mlpbp.network.settings import Settings
from mlpbp.training import recipes
from mlpbp.training.job import Augmented, Job
from mlpbp.training.recipes import Given
from mlpbp.training.scaling import bounded, learn_columns
from mlpbp.training.windows import Samples

MAX_WEIGHTS = 5_000_000
DECAY = 1.5  # times the rate, beside augmented samples
IGNORED = 1e-9  # a scale that keeps an input near 0, whatever is read


def new_job(
    given: Given,
    samples: Samples,
    augmented: Augmented | None = None,
    classes: tuple[str, ...] = (),
) -> Job:
    """`classes` are needed where `augmented` numbers them."""
    data = _with_augmented(samples, augmented, classes)
    if not recipes.wants_best(data, given):
        settings = recipes.papers(data, given)
        model = _new_model(samples, data, settings, classes)
        return Job(model, samples, None, settings, augmented=augmented)
    settings = recipes.best(data, given)
    if settings.output_activation == "softmax" and data.task == "regression":
        raise InputError(
            f"A softmax chooses among classes, but {data.name} has values to fit. "
            "Leave out --output-activation, or add --task classification."
        )
    # Whoever asks for a softmax expects outputs that sum to 1, even of two classes.
    model = _new_model(samples, data, settings, classes, "output_activation" not in given)
    rate = recipes.online_rate(settings, data.x.shape[1], model.layers[-1].units)
    first = recipes.for_inputs(rate, bounded(model.inputs.scaled(data.x), model.inputs))
    if "rate" not in given:
        settings = recipes.at_rate(settings, first, len(data.x))
    if augmented and "decay" not in given and recipes.is_untuned(data, given):
        settings = replace(settings, decay=float(f"{DECAY * settings.rate:.2g}"))
    model = replace(model, rate=first if data.scale else rate)
    return Job(model, samples, None, settings, augmented=augmented)


def continued_job(
    model: Model,
    given: Given,
    samples: Samples,
    augmented: Augmented | None = None,
    classes: tuple[str, ...] = (),
) -> Job:
    """A model goes on learning by the recipe that made it."""
    data = _with_augmented(samples, augmented, classes)
    notes: tuple[str, ...] = ()
    if (model.softmax or model.cross_entropy) and computed(model) is model.layers:
        last = Layer(model.layers[-1].weights, "softmax")
        model = replace(model, layers=(*model.layers[:-1], last))
        notes = ("This model learns through a softmax, in place of its last activation.",)
    shaped = given | _shape_of(model, given)
    online = steady_rate(model)
    if online is None:
        return Job(model, samples, None, recipes.papers(data, shaped), notes, True, augmented)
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
    return Job(model, samples, None, settings, notes, True, augmented)


def constant_columns(samples: Samples) -> list[int]:
    """Those of a signal's columns that never change."""
    if samples.cuts is None:
        return []
    return np.flatnonzero(np.ptp(samples.cuts.rows, axis=0) == 0).tolist()


def _with_augmented(samples: Samples, more: Augmented | None, classes: tuple[str, ...]) -> Dataset:
    """Augmented samples count in the recipe and in the scaling, as the user's own do."""
    if more is None:
        return samples
    assert samples.y is not None
    x = np.vstack([samples.x, more.x])
    y = np.concatenate([samples.y, np.array(classes)[more.labels]])
    return Dataset(
        x, y, samples.input_names, samples.output_names, samples.name, scale=samples.scale
    )


def _new_model(
    samples: Samples,
    data: Dataset,
    settings: Settings,
    classes: tuple[str, ...],
    two_may_share: bool = True,
) -> Model:
    assert data.y is not None
    inputs, outputs, found = learn_columns(data, settings.output_activation, settings.falling)
    classes = classes or found
    if not classes:
        units = data.y.shape[1]
    elif len(classes) == 2 and two_may_share:
        units = 1
    else:
        units = len(classes)
    shape = (data.x.shape[1], *map(int, settings.hidden), units)
    weights = sum((a + 1) * b for a, b in pairwise(shape))
    if weights > MAX_WEIGHTS:
        raise InputError(
            f"That network has {weights:,} weights; the limit is {MAX_WEIGHTS:,}. "
            "Use smaller hidden layers."
        )
    layers = tuple(initial_layers(shape, settings.activations, int(settings.seed)))
    inputs = _ignoring_constants(inputs, samples)
    return Model(layers, inputs, outputs, classes, window=samples.window, words=samples.words)


def _ignoring_constants(inputs: Columns, samples: Samples) -> Columns:
    """A column that never changed has taught nothing, so it must not count when it does."""
    if inputs.scale is None or not samples.window:
        return inputs
    scale = inputs.scale.reshape(-1, len(samples.window.features)).copy()
    scale[constant_columns(samples)] = IGNORED
    return replace(inputs, scale=scale.ravel())


def _shape_of(model: Model, given: Given) -> Given:
    *hidden, output = (layer.activation for layer in computed(model))
    shape = {
        "hidden": widths(model.layers)[1:-1],
        "activation": hidden[0] if len(set(hidden)) == 1 else tuple(hidden),
        "output_activation": output,
    }
    for name, value in shape.items():
        if given.get(name, value) != value:
            raise InputError(
                f"A saved model keeps its shape ({model.shape}) and activations. "
                f"Leave out --{name.replace('_', '-')}, or train a new model."
            )
    return shape
