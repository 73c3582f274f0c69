"""Whether a model survives a board's numbers.

An export has no data. So it tries made-up readings, within what the model's scaling and ranges
tell of the real ones, and compares the answers with the model's own.
"""

from dataclasses import replace

import numpy as np

from mlpbp.convert.exporters.rows import typical_row
from mlpbp.data.names import listed
from mlpbp.errors import InputError
from mlpbp.network import q16
from mlpbp.network.f32 import FloatNetwork
from mlpbp.network.model import Array, Layer, Model, computed
from mlpbp.network.settings import Settings
from mlpbp.targets.cpython import CPython

TRIALS = 1000
NOTED, REFUSED = 0.02, 0.15  # shares of the classes that change, or of the outputs' spread


def unbounded(model: Model, format: str) -> bool:
    """Whether nothing tells if the readings lie within q16's range."""
    is_converted = format == "q16" and model.format != "q16"
    return is_converted and model.ranges is None and model.inputs.scale is None


def check(model: Model, format: str) -> tuple[str, ...]:
    """Notes on what the format loses. If that is much, an error."""
    notes = _beyond_floats(model)
    if format == model.format and format != "int8":
        return notes
    with np.errstate(all="ignore"):
        losses = [_loss(model, format, x) for x in _trials(model, format)]
    causes = _causes(model, format)
    # Without ranges, only one of the trials may be like the real readings.
    sure = np.mean(losses) if model.ranges is None and not unbounded(model, format) else max(losses)
    cost = f"On made-up readings, {format} " + (
        f"changes up to {max(losses):.0%} of this model's answers."
        if model.classes
        else f"moves this model's outputs by up to {max(losses):.0%} of their spread."
    )
    if sure > REFUSED and format not in ("f32", model.format):
        own = "q16" if model.format == "q16" else "f32"
        remedy = f"Export it in {own}, or train a new model in mlpbp, which scales the data."
        raise InputError(" ".join(["Nothing was written.", cost, *causes, remedy]))
    found = [cost, *causes] if max(losses) > NOTED else causes
    if found:
        advice = f"`mlpbp predict MODEL DATA --format {format}` shows the cost on your data."
        notes += (" ".join([*found, advice]),)
    return notes


def _scaled(model: Model) -> bool:
    return model.inputs.scale is not None and bool((model.inputs.scale != 1).any())


def _beyond_floats(model: Model) -> tuple[str, ...]:
    """A float has 24 bits, and a column's distance from zero may use up most of them."""
    row, names = typical_row(replace(model, words={}))
    if model.inputs.scale is None and model.ranges is not None:
        row = row.clip(*model.ranges[0])
    columns = [(row, names, _finest(model, len(row)), "column")]
    if model.outputs.offset is not None and model.outputs.scale is not None:
        columns.append((model.outputs.offset, model.outputs.names, model.outputs.scale, "output"))
    coarse = [
        labels[i] if labels else f"{kind} {i + 1}"
        for typical, labels, scale, kind in columns
        for i in np.flatnonzero((np.abs(typical) * 2**-23 + 1e-38) * np.abs(scale) > 1 / 256)
    ]
    note = (
        f"A board's floats have 7 digits, too few for how {listed(coarse)} varies. "
        "Subtract a constant from it in the data, and train again."
    )
    if coarse:
        return (note,)
    return ()


def _finest(model: Model, columns: int) -> Array:
    """How far a change of 1 in each reading can move the network."""
    scale = model.inputs.scale
    if scale is None:
        scale = np.abs(model.layers[0].weights[:, 1:]).max(axis=0)
    return np.abs(scale).reshape(columns, -1).max(axis=1)


def _causes(model: Model, format: str) -> list[str]:
    """What the format is known to clip, or may."""
    becomes_int8 = format == "int8" and model.format != "int8"
    if becomes_int8 and model.ranges is not None and not _scaled(model):
        step = np.ptp([0, *model.ranges[0]]) / 255
        return [f"int8 holds all readings in steps of {step:.2g}, until `mlpbp quantize` is run."]
    if format != "q16":
        return []
    causes = []
    if clipped := sum(int(np.sum(np.abs(layer.weights) > 16)) for layer in model.layers):
        causes.append(f"q16 holds weights within ±16, and clips {clipped} of these.")
    if model.ranges is not None:
        limits = [8] + [128 if k.activation == "softmax" else 8 for k in computed(model)]
        for k, (most, limit) in enumerate(zip(np.abs(model.ranges).max(1), limits, strict=True)):
            if most > limit * (2 if model.classes else 1):  # a class bears a little clipping
                what = f"layer {k}'s outputs" if k else "inputs"
                causes.append(f"q16 holds {what} within ±{limit}, but they reach {most:.4g}.")
    elif model.inputs.scale is not None:
        causes.append("The model does not say whether its values stay within q16's ±8.")
    return causes


def _trials(model: Model, format: str) -> list[Array]:
    """Sets of inputs, as the network would see them."""
    random, shape = np.random.default_rng(0), (TRIALS, model.layers[0].inputs)
    normal, even = random.normal(size=shape), random.random(shape)
    if unbounded(model, format):
        return [normal * size for size in (1, 30, 1000, 30_000)]
    if model.ranges is None:
        return [normal, even]  # as the usual scalers give them
    (low, high), share = model.ranges[0], random.uniform(0.2, 1, (TRIALS, 1))
    usual, spanning = (normal * share).clip(low, high), low + (high - low) * even
    spanning = share * spanning + (1 - share) * (low + high) / 2
    if not _scaled(model):
        sets = [spanning]
    elif high - low > 32:
        sets = [usual, spanning]
    else:
        sets = [usual]
    return [_likely(model, model.ranges, x) for x in sets]


def _likely(model: Model, ranges: Array, x: Array) -> Array:
    """The rows that keep each layer within its range, or else the quarter that comes nearest."""
    network = FloatNetwork(model.layers, Settings())
    network.predict(x)
    layers = zip(network.y.values(), ranges, strict=True)
    excess = np.max([np.abs(y - y.clip(*r)).max(0) / (np.ptp(r) or 1) for y, r in layers], axis=0)
    return x[~(excess > np.quantile(excess, 0.25))]


def _loss(model: Model, format: str, x: Array) -> float:
    own = _outputs(model, "q16" if model.format == "q16" else "f32", x)
    if unbounded(model, format):  # the export has floats for what q16 cannot hold
        fixed = [q16.fixed(k.weights, q16.WEIGHT_ONE) / q16.WEIGHT_ONE for k in model.layers]
        layers = (Layer(w, k.activation) for w, k in zip(fixed, model.layers, strict=True))
        exported = _outputs(replace(model, layers=tuple(layers)), "f32", x)
    else:
        exported = _outputs(model, format, x)
    if model.classes:
        return float(np.mean(model.classify(own) != model.classify(exported)))
    errors, spreads = np.sqrt(np.mean((exported - own) ** 2, axis=0)), own.std(axis=0)
    if model.outputs.scale is not None:
        spreads = np.maximum(spreads, 0.1 / np.abs(model.outputs.scale))
    elif model.softmax or model.layers[-1].activation in ("sigmoid", "tanh"):
        spreads = np.maximum(spreads, 0.1)
    return float(np.max(errors / spreads, where=spreads > 0, initial=0))


def _outputs(model: Model, format: str, x: Array) -> Array:
    computer = CPython()
    computer.load(model, format)
    return model.decode(computer.predict(x))
