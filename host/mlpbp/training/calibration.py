"""Finding the ranges that int8's bytes must cover, from a user's data."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from mlpbp.data import Source
from mlpbp.errors import InputError
from mlpbp.network.f32 import FloatNetwork
from mlpbp.network.model import Array, Columns, Layer, Model, as_model
from mlpbp.network.settings import Settings
from mlpbp.training import anomaly_clusters
from mlpbp.training.samples import load_for

ROWS_AT_ONCE = 4096
UNEVEN = 4  # columns whose ranges differ by more would waste two of a byte's eight bits


def quantize(model: Model | str | Path, data: Source, label: str | Sequence[str] = ()) -> Model:
    """The model in int8, calibrated on `data`, which needs no labels."""
    model = as_model(model)
    return replace(calibrated(model, load_for(model, data, label, purpose="test").x), format="int8")


def calibrated(model: Model, readings: Array) -> Model:
    model = _with_even_inputs(model, readings)
    return replace(model, ranges=ranges(model, model.inputs.scaled(readings)))


def ranges(model: Model, x: Array) -> Array:
    """The lowest and the highest of the scaled inputs `x`, and of each layer's outputs."""
    network = FloatNetwork(model.layers, Settings())
    found = []
    for start in range(0, len(x), ROWS_AT_ONCE):
        with np.errstate(all="ignore"):
            network.predict(x[start : start + ROWS_AT_ONCE])
        found.append([(y.min(), y.max()) for y in network.y.values()])
    if not np.isfinite(found).all():
        raise InputError("The outputs overflow. Check that the readings are in the model's units.")
    limits = np.stack([np.min(found, axis=(0, 2)), np.max(found, axis=(0, 2))], axis=1)
    if model.task == "anomaly" and model.familiar:
        limits[0] = anomaly_clusters.input_range(model.familiar)
    return limits


def _with_even_inputs(model: Model, readings: Array) -> Model:
    """All inputs share one byte scale. A model that has no scaling of its own may need one for
    that, and its first layer then undoes it: the network stays the same function."""
    low, span = readings.min(axis=0), np.ptp(readings, axis=0)
    varying = span[span > 0]
    whole = max(readings.max(), 0) - min(readings.min(), 0)
    if model.inputs.scale is not None or not len(varying):
        return model
    if whole <= UNEVEN * np.quantile(varying, 0.1, method="lower"):
        return model
    span = np.where(span > 0, span, 1)
    bias, weights = np.hsplit(model.layers[0].weights, [1])
    undoing = np.hstack([bias - weights @ low[:, None], weights * span])
    layers = (Layer(undoing, model.layers[0].activation), *model.layers[1:])
    return replace(model, layers=layers, inputs=Columns(model.inputs.names, low, 1 / span))
