"""An order of an int8 model's neurons that no bootloader hangs on.

Three neighbouring weights of 33 spell `!!!`. Each neuron is quantised alone and its sum is a whole
number, so moving neurons, or putting blank ones between them, changes no bit of any output.
"""

from dataclasses import replace

import numpy as np

from mlpbp.errors import InputError
from mlpbp.network import int8
from mlpbp.network.model import Layer, Model
from mlpbp.network.prng import Random

PAGE_BYTES = 256
SHUFFLES = 8  # these cost nothing; blank neurons cost flash and time
TRIES = 24


def flashable(model: Model) -> tuple[Model, list[int]]:
    """The model as `mlpbp flash` writes it, and the places of the original's outputs in it."""
    moved, outputs = model, list(range(model.layers[-1].units))
    for attempt in range(TRIES):
        if not stalls_bootloader(int8.block(moved)):
            return moved, outputs
        moved, outputs = _shuffled(model, Random(attempt), spaced=attempt >= SHUFFLES)
    raise InputError(
        "In every order of its neurons, this model's bytes spell `!!!`, at which old bootloaders "
        "hang. Train it for one more epoch, or quantise it on other samples."
    )


def _shuffled(model: Model, random: Random, spaced: bool) -> tuple[Model, list[int]]:
    width = model.layers[0].inputs
    layers, places = [], np.arange(width)
    for layer in model.layers:
        columns = np.append(0, places + 1)  # the bias, then where the layer below has gone
        places = np.array(random.permutation(layer.units))
        if spaced:
            places = 2 * places + random.next() % 8
        weights = np.zeros((places.max() + 1, width + 1))
        weights[np.ix_(places, columns)] = layer.weights
        layers.append(Layer(weights, layer.activation))
        width = len(weights)
    return replace(model, layers=tuple(layers)), places.tolist()


def stalls_bootloader(data: bytes) -> bool:
    """Whether sending these pages can put `!!!` on the line, at which old bootloaders hang.

    A page travels between a header, which ends in no `!`, and a checksum, which may be any byte.
    """
    pages = (data[at : at + PAGE_BYTES] for at in range(0, len(data), PAGE_BYTES))
    return b"!!!" in data or any(page[PAGE_BYTES - 2 :] == b"!!" for page in pages)
