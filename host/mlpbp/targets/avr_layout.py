"""A network and its samples as the bytes that the Mega's firmware keeps."""

import struct
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from mlpbp.errors import InputError
from mlpbp.network import q16
from mlpbp.network.int8 import Int8Network
from mlpbp.network.model import Array, Layer, Model, widths
from mlpbp.network.settings import OUTPUT_ACTIVATIONS

VALUE_BYTES = {"int8": 1, "q16": 2, "f32": 4}  # the firmware knows a format by this number
MOST_LAYERS, MOST_UNITS = 64, 0xFFFF


@dataclass(frozen=True)
class Numbers:
    """How one format turns real numbers into the chip's, and back."""

    inputs: Callable[[Array], Array]
    weights: Callable[[Array], Array]
    outputs: Callable[[Array], Array]
    output_type: "np.dtype[np.generic]"
    weight_unit: float

    @property
    def value_bytes(self) -> int:
        return self.output_type.itemsize

    def pack_weights(self, layers: Sequence[Layer]) -> bytes:
        return b"".join(self.weights(layer.weights).tobytes() for layer in layers)

    def unpack_weights(self, data: bytes, like: Sequence[Layer]) -> list[Layer]:
        values = np.frombuffer(data, self.output_type).astype(float) * self.weight_unit
        parts = np.split(values, np.cumsum([layer.weights.size for layer in like])[:-1])
        return [
            Layer(part.reshape(layer.weights.shape), layer.activation)
            for part, layer in zip(parts, like, strict=True)
        ]


def numbers(model: Model, format: str) -> Numbers:
    if len(model.layers) > MOST_LAYERS or max(widths(model.layers)) > MOST_UNITS:
        raise InputError(
            f"The Mega takes at most {MOST_LAYERS} layers of {MOST_UNITS:,}. Use a smaller network."
        )
    if format == "f32":
        return Numbers(_float32, _float32, np.asarray, np.dtype("<f4"), 1)
    if format == "q16":
        return Numbers(
            lambda x: q16.fixed(x, q16.ONE).astype("<i2"),
            lambda w: q16.fixed(w, q16.WEIGHT_ONE).astype("<i2"),
            lambda y: y / q16.ONE,
            np.dtype("<i2"),
            1 / q16.WEIGHT_ONE,
        )
    network = Int8Network(model)  # its weights are in flash already
    return Numbers(network.encode, np.asarray, network.decode, np.dtype("<i2"), 0)


def shape(layers: Sequence[Layer], format: str) -> bytes:
    """The format, the depth, the inputs, then each layer's units and activation."""
    start = struct.pack("<BBH", VALUE_BYTES[format], len(layers), layers[0].inputs)
    return start + b"".join(
        struct.pack("<HB", layer.units, OUTPUT_ACTIVATIONS.index(layer.activation))
        for layer in layers
    )


def from_shape(data: bytes) -> Model:
    """The reverse of `shape`, with all weights zero."""
    value_bytes, _, inputs = struct.unpack_from("<BBH", data)
    layers = []
    for units, activation in struct.iter_unpack("<HB", data[4:]):
        layers.append(Layer(np.zeros((units, inputs + 1)), OUTPUT_ACTIVATIONS[activation]))
        inputs = units
    return Model(tuple(layers), format="q16" if value_bytes == VALUE_BYTES["q16"] else "f32")


def _float32(values: Array) -> Array:
    with np.errstate(over="ignore"):  # the caller reports what infinities lead to
        return values.astype("<f4")
