"""8-bit inference, bit for bit as the chip does it. docs/spec/formats.md explains the choices."""

import struct
import time
import zlib
from dataclasses import dataclass

import numpy as np

from mlpbp.errors import InputError
from mlpbp.network import q16
from mlpbp.network.f32 import softmax
from mlpbp.network.model import Array, Layer, Model, computed, widths
from mlpbp.network.settings import ACTIVATIONS
from mlpbp.network.times import module_names

GROUP = 4  # neurons that the chip sums in one pass over the inputs
SUM_LIMIT = 1 << 23  # its sums have 24 bits
CURVES = {"sigmoid": (1 / 256, 0), "tanh": (1 / 128, 128)}  # their bytes' step and zero


@dataclass(frozen=True)
class Int8Layer:
    """z = ((bias + weights x) multiplier >> 16) << shift, where x is bytes."""

    weights: Array
    bias: Array
    multiplier: Array
    shift: int
    activation: str
    zero: int  # the byte that stands for an output of 0

    def ffm(self, x: Array) -> Array:
        """FFM-k: Y(k) = phi(W(k) [-1; Y(k-1)]), with one row per sample."""
        sums = self.bias + (x.astype(float) @ self.weights.T).astype(np.int64)  # exact, and quick
        z = q16.saturate(sums * self.multiplier >> 16)
        return q16.activate(q16.saturate(z << min(self.shift, 16)), self.activation)

    def to_bytes(self, y: Array) -> Array:
        return np.clip(q16.rounded(y, 5 if self.activation == "tanh" else 4) + self.zero, 0, 255)


class Int8Network:
    """An input x becomes the byte x / step + zero. An output y stands for y * unit."""

    def __init__(self, model: Model) -> None:
        if model.ranges is None:
            raise InputError("int8 needs calibrating. Run `mlpbp quantize MODEL DATA -o FILE`.")
        self.step, self.zero = step, zero = _byte_scale(*model.ranges[0])
        self.softmax = model.softmax and computed(model)[-1].activation == "softmax"
        self.layers = []
        for layer, (low, high) in zip(model.layers, model.ranges[1:], strict=True):
            out_step, out_zero = CURVES.get(layer.activation) or _byte_scale(low, high)
            if layer.activation in CURVES:
                self.unit = 1 / q16.ONE
            elif layer is model.layers[-1]:
                self.unit = (max(-low, high) or 1) / 16384  # room for twice the calibrated range
            else:
                self.unit = out_step / 16
            self.layers.append(_quantized(layer, step, zero, self.unit, out_zero))
            step, zero = out_step, out_zero
        self.seconds = dict.fromkeys(module_names(len(self.layers)), 0.0)

    def encode(self, x: Array) -> Array:
        return np.clip(np.floor(x / self.step + 0.5) + self.zero, 0, 255).astype(np.uint8)

    def predict(self, x: Array) -> Array:
        y = self.encode(x)
        for k, layer in enumerate(self.layers, 1):
            start = time.perf_counter()
            y = layer.ffm(y)
            if k < len(self.layers):
                y = layer.to_bytes(y)
            self.seconds[f"FFM-{k}"] += time.perf_counter() - start
        return self.decode(y)

    def decode(self, y: Array) -> Array:
        """The chip leaves a softmax to its caller."""
        return softmax(y.T * self.unit).T if self.softmax else y * self.unit


def block(model: Model) -> bytes:
    """The model as it lies in flash."""
    if len(model.layers) > 255 or max(widths(model.layers)) > 0xFFFF:
        raise InputError("int8 holds at most 255 layers of 65,535. Use a smaller network.")
    body = b"".join(map(_packed, Int8Network(model).layers))
    head = struct.pack(
        "<3sBIH", b"m8\x01", len(model.layers), len(body) + 14, model.layers[0].inputs
    )
    return head + body + struct.pack("<I", zlib.crc32(head + body))


def _byte_scale(low: float, high: float) -> tuple[float, int]:
    """The step and the zero with which a byte covers low..high, and holds 0 exactly."""
    step = (max(high, 0) - min(low, 0)) / 255
    return (float(step), round(-min(low, 0) / step)) if step > 1e-30 else (1 / 255, 0)


def _quantized(layer: Layer, step: float, zero: int, unit: float, out_zero: int) -> Int8Layer:
    """Each neuron gets the finest scale at which its weights fit bytes and its sum 24 bits."""
    with np.errstate(over="ignore"):  # refused below
        real_bias, real_weights = -layer.weights[:, 0] / unit, layer.weights[:, 1:] * step / unit
    scale = np.maximum(np.abs(real_weights).max(axis=1) / 127, np.abs(real_bias) / SUM_LIMIT)
    if not scale.max() < 2.0**64:
        raise InputError("These weights are too large for int8. Train again, at a lower rate.")
    while True:
        shift = int(scale.max() * 65536 / 65535).bit_length()
        multiplier = np.clip(np.ceil(scale * 2.0 ** (16 - shift)), 1, 65535)
        scale = multiplier * 2.0 ** (shift - 16)
        weights = np.rint(real_weights / scale[:, None])
        half = 2.0**shift / 2  # makes the chip's >> 16 round
        bias = np.rint((real_bias + half) / scale) - zero * weights.sum(axis=1)
        reach = np.abs(bias + 127.5 * weights.sum(axis=1)) + 127.5 * np.abs(weights).sum(axis=1)
        if reach.max() < SUM_LIMIT:
            whole = bias.astype(np.int64), multiplier.astype(np.int64)
            return Int8Layer(weights, *whole, shift, layer.activation, out_zero)
        scale = np.where(reach < SUM_LIMIT, scale, scale * 1.1)


def _packed(layer: Int8Layer) -> bytes:
    """A header, then for each group its biases, its weights input by input, and its multipliers."""
    units = len(layer.bias)
    spare = -units % GROUP
    bias, multiplier = (np.pad(values, (0, spare)) for values in (layer.bias, layer.multiplier))
    weights = np.pad(layer.weights, ((0, spare), (0, 0))).astype(np.int8)
    parts = [
        struct.pack("<HBBB", units, ACTIVATIONS.index(layer.activation), layer.shift, layer.zero)
    ]
    for group in np.arange(units + spare).reshape(-1, GROUP):
        parts += [int(b).to_bytes(3, "little", signed=True) for b in bias[group]]
        parts += [weights[group].T.tobytes(), multiplier[group].astype("<u2").tobytes()]
    return b"".join(parts)
