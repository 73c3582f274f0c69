"""The row of readings that an exported model takes."""

import numpy as np

from mlpbp.network.model import Array, Model
from mlpbp.network.window import FEATURES


def typical_row(model: Model) -> tuple[Array, tuple[str, ...]]:
    """The readings that the network sees as zeros, and their names, if they have any.

    For a model trained here they are the means. A window's are its first feature's, the mean's.
    """
    inputs = model.inputs.raw(np.zeros(model.layers[0].inputs))
    if model.window:
        return inputs[:: len(FEATURES)], model.window.names
    return inputs, model.inputs.names
