"""Noticing readings beyond those that a model of values learned from, where it can only guess.

A model of classes has its familiarity instead.
"""

from dataclasses import replace

import numpy as np

from mlpbp.data import Dataset
from mlpbp.data.names import quoted
from mlpbp.network.model import Array, Model

MARGIN = 0.02  # of a column's range, beyond which a reading is outside it
MOST_NAMED = 3


def with_seen(model: Model, data: Dataset, continued: bool) -> Model:
    """The model with the range of each input. That is unknown if it learned before without one."""
    if model.classes or model.window or (continued and model.seen is None):
        return model
    readings = data.x if model.seen is None else np.vstack([data.x, model.seen])
    return replace(model, seen=np.array([readings.min(axis=0), readings.max(axis=0)]))


def notes(model: Model, readings: Array) -> tuple[str, ...]:
    if model.seen is None:
        return ()
    lowest, highest = model.seen
    margin = MARGIN * (highest - lowest)
    outside = (readings < lowest - margin) | (readings > highest + margin)
    columns = np.flatnonzero(outside.any(axis=0))
    if len(columns) == 0:
        return ()
    ranges = []
    for column in columns[:MOST_NAMED]:
        name = quoted(model.inputs.names[column]) if model.inputs.names else f"column {column + 1}"
        ranges.append(f"{name} ran from {lowest[column]:g} to {highest[column]:g}")
    if len(columns) > MOST_NAMED:
        ranges.append(f"and {len(columns) - MOST_NAMED} more")
    rows = np.flatnonzero(outside.any(axis=1))
    risk = "only holds if the line stays straight" if len(model.layers) == 1 else "may be far off"
    return (
        f"Readings lie outside the range that the model learned from, in {len(rows):,} of "
        f"{len(readings):,} rows, first in row {rows[0] + 1:,} ({', '.join(ranges)}). "
        f"An answer there {risk}.",
    )
