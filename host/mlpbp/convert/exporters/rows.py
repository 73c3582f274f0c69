"""The row of readings that an exported model takes."""

import numpy as np

from mlpbp.network.model import Array, Model
from mlpbp.network.words import readings


def typical_row(model: Model) -> tuple[Array, tuple[str, ...]]:
    """The readings that the network sees as zeros, and their names, if they have any.

    For a model trained here they are the means. A window's are its first feature's, the mean's.
    A column of words has its commonest word's index.
    """
    inputs = model.inputs.raw(np.zeros(model.layers[0].inputs))
    if model.window:
        return inputs[:: len(model.window.features)], model.window.names
    if model.words:
        found = readings(model.inputs.names, model.words)
        own = [inputs[r.first : r.first + (len(r.words) or 1)] for r in found]
        row = [v.argmax() if r.words else v[0] for r, v in zip(found, own, strict=True)]
        return np.array(row, float), tuple(r.name for r in found)
    return inputs, model.inputs.names
