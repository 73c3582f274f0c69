"""From a dataset to the numbers that a network sees."""

import numpy as np

from mlpbp.data.dataset import Dataset
from mlpbp.data.labels import in_order
from mlpbp.data.limits import MAX_VALUE
from mlpbp.network.model import Array, Columns, Model

CLIP = 8.0  # q16's range


def learn_columns(
    data: Dataset, output_activation: str, standardise: bool = False
) -> tuple[Columns, Columns, tuple[str, ...]]:
    """A new model's inputs, outputs and classes."""
    assert data.y is not None
    classes = in_order(data.y.tolist()) if data.task == "classification" else ()
    inputs, outputs = Columns(data.input_names), Columns(data.output_names)
    if data.scale:
        inputs = _inputs(data.x, data.input_names, standardise)
    if data.scale and not classes:
        low = 0 if output_activation in ("sigmoid", "relu") else -1
        names = data.output_names
        outputs = _standard(data.y, names, 1) if standardise else _spanning(data.y, names, low, 1)
    return inputs, outputs, classes


def desired(model: Model, data: Dataset) -> Array:
    """The paper's D, one row per sample: scaled values, or a 1 for the right class among 0s."""
    assert data.y is not None
    if not model.classes:
        return model.outputs.scaled(data.y)
    if model.task == "anomaly":  # its layer is set, not learned
        return np.zeros((len(data.x), model.layers[-1].units))
    one_hot: Array = (data.y[:, None] == np.array(model.classes)).astype(float)
    return one_hot[:, -model.layers[-1].units :]  # two classes may share one output


def wild(values: Array) -> Array:
    """Which values lie beyond nearly all of their column's, by over three times their range."""
    spare = max(1 + len(values) // 100, min(3, len(values) // 10))  # at each end
    if len(values) < 10:
        return np.zeros(values.shape, bool)
    low, high = np.array([np.sort(column)[[spare, -1 - spare]] for column in values.T]).T
    margin = np.where(high > low, 3 * (high - low), np.inf)
    return (values < low - margin) | (values > high + margin)


def tamed(values: Array, reach: float = 0) -> Array:
    """With each wild value moved in, to `reach` times its column's tame range beyond that range."""
    tame = ~wild(values)
    if tame.all():
        return values
    low = values.min(axis=0, where=tame, initial=np.inf)
    high = values.max(axis=0, where=tame, initial=-np.inf)
    return np.clip(values, low - reach * (high - low), high + reach * (high - low))


def bounded(values: Array, columns: Columns, reach: float = 1) -> Array:
    """A wild input still stands out: it may be just what marks a rare class."""
    return values if columns.scale is None else tamed(values, reach).clip(-CLIP, CLIP)


def _inputs(x: Array, names: tuple[str, ...], standardise: bool) -> Columns:
    """Centred inputs learn faster. Mostly blank ones keep their zeros, which a chip can skip."""
    if np.mean(x == x.min(axis=0)) > 2 / 3:
        return _spanning(tamed(x) if standardise else x, names, 0, 1)
    if standardise:  # a few inputs need a wider spread than many, to bend the neurons as much
        return _standard(x, names, max(0.6, 1.5 / x.shape[1] ** 0.5))
    return Columns(names, x.mean(axis=0), _spanning(x, names, -1, 1).scale)


def _standard(values: Array, names: tuple[str, ...], deviation: float) -> Columns:
    """The scaling to a mean of 0 and this deviation, or less if values would pass five times it."""
    values = tamed(values)
    mean = values.mean(axis=0)
    reach = np.maximum(values.max(axis=0) - mean, mean - values.min(axis=0))
    unit = np.maximum(values.std(axis=0), reach / 5) / deviation
    varies = np.ptp(values, axis=0) > 1 / MAX_VALUE
    return Columns(names, mean, 1 / np.where(varies, unit, 1))


def _spanning(values: Array, names: tuple[str, ...], low: float, high: float) -> Columns:
    """The scaling that takes each column's range to low..high."""
    span = np.ptp(values, axis=0)
    scale = (high - low) / np.where(span > 1 / MAX_VALUE, span, high - low)
    return Columns(names, values.min(axis=0) - low / scale, scale)
