"""From a dataset to the numbers that a network sees."""

import numpy as np

from mlpbp.data.dataset import Dataset
from mlpbp.data.labels import in_order
from mlpbp.data.limits import MAX_VALUE
from mlpbp.network.model import Array, Columns, Model


def learn_columns(
    data: Dataset, output_activation: str
) -> tuple[Columns, Columns, tuple[str, ...]]:
    """A new model's inputs, outputs and classes."""
    assert data.y is not None
    inputs = _inputs(data.x, data.input_names) if data.scale else Columns(data.input_names)
    if data.task == "classification":
        return inputs, Columns(data.output_names), in_order(data.y.tolist())
    if not data.scale:
        return inputs, Columns(data.output_names), ()
    low = 0 if output_activation in ("sigmoid", "relu") else -1
    return inputs, _spanning(data.y, data.output_names, low, 1), ()


def desired(model: Model, data: Dataset) -> Array:
    """The paper's D, one row per sample: scaled values, or a 1 for the right class among 0s."""
    assert data.y is not None
    if not model.classes:
        return model.outputs.scaled(data.y)
    one_hot: Array = (data.y[:, None] == np.array(model.classes)).astype(float)
    return one_hot[:, -model.layers[-1].units :]  # two classes may share one output


def _inputs(x: Array, names: tuple[str, ...]) -> Columns:
    """Centred inputs learn faster. Mostly blank ones keep their zeros, which a chip can skip."""
    from_zero = _spanning(x, names, 0, 1)
    if np.mean(x == from_zero.offset) > 2 / 3:
        return from_zero
    return Columns(names, x.mean(axis=0), _spanning(x, names, -1, 1).scale)


def _spanning(values: Array, names: tuple[str, ...], low: float, high: float) -> Columns:
    """The scaling that takes each column's range to low..high."""
    span = np.ptp(values, axis=0)
    scale = (high - low) / np.where(span > 1 / MAX_VALUE, span, high - low)
    return Columns(names, values.min(axis=0) - low / scale, scale)
