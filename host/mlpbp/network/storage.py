"""What ties the weights in a board's storage to the model that they were learned for."""

import json
import zlib

import numpy as np

from mlpbp.network.model import Model


def fingerprint(model: Model) -> int:
    """A 32-bit number for what the network's inputs and outputs mean. It is never 0.

    Boards keep it with their weights, so a given model must get the same one in every release.
    It leaves out the weights, so that a model which is trained further still matches.
    """
    meaning: list[object] = [list(model.classes), model.inputs.names, sorted(model.words.items())]
    if not model.classes:
        meaning.append(model.outputs.names)
    checksum = zlib.crc32(json.dumps(meaning).encode())
    for columns in (model.inputs, model.outputs):
        if columns.offset is not None and columns.scale is not None:
            with np.errstate(over="ignore"):  # as a chip has them, whatever their last digits
                scaling = np.array([columns.offset, columns.scale]).astype("<f4")
            checksum = zlib.crc32(scaling.tobytes(), checksum)
    return checksum or 1
