"""A model's weights and scaling, as the templates of C need them."""

from dataclasses import replace

import numpy as np

from mlpbp.convert.exporters import c_lines
from mlpbp.convert.exporters.c_switches import gives_logits, highest_rate
from mlpbp.convert.exporters.c_text import lines, number
from mlpbp.convert.exporters.footprint import learns
from mlpbp.data import Dataset
from mlpbp.network import int8, q16
from mlpbp.network.model import Columns, Model, computed
from mlpbp.network.storage import fingerprint
from mlpbp.training.preparing import prepare

_INPUT_TYPES = {"f32": "float", "q16": "int16_t", "int8": "uint8_t"}
_BYTES_A_LINE = 20


def values(model: Model, format: str) -> dict[str, object]:
    found: dict[str, object] = {
        "input_type": _INPUT_TYPES[format],
        "output_type": "float" if format == "f32" else "int16_t",
        "inputs": model.layers[0].inputs,
        "outputs": model.layers[-1].units,
        "input_scaling": _scaling(model.inputs),
        "output_scaling": _scaling(model.outputs),
    }
    if format == "f32":
        found |= _layers(model) | _in_f32(model)
    elif format == "q16":
        found |= _layers(model) | _in_q16(model)
    else:
        found |= _in_int8(model)
    if learns(model, format):
        found |= _learning(model, format)
    return found


def _scaling(columns: Columns) -> str:
    if columns.offset is None or columns.scale is None:
        return ""
    pairs = zip(columns.offset, columns.scale, strict=True)
    return lines(f"{{{number(offset)}, {number(scale)}}}" for offset, scale in pairs)


def _layers(model: Model) -> dict[str, object]:
    """Their records: for mlpbp_init to complete, and complete already for weights in flash."""
    in_sram, in_flash = [], []
    weights = neurons = 0  # in the layers so far
    for layer in computed(model):
        shape = f"{layer.inputs}, {layer.units}, MLPBP_{layer.activation.upper()}"
        places = f"(void *)&weights[{weights}], &neurons[{neurons}], NULL, NULL"
        in_sram.append(f"    MLPBP_LAYER({shape}),")
        in_flash.append(f"    {{{shape}, {places}}},")
        weights += layer.weights.size
        neurons += layer.units
    return {
        "depth": len(model.layers),
        "neurons": neurons,
        "widest": max(layer.units for layer in model.layers),
        "layers": "\n".join(in_sram),
        "layers_in_flash": "\n".join(in_flash),
    }


def _in_f32(model: Model) -> dict[str, object]:
    rows = [lines(map(number, row)) for layer in model.layers for row in layer.weights]
    return {"weights": "\n".join(rows), "weight_unit": "", "one": 1}


def _in_q16(model: Model) -> dict[str, object]:
    fixed = [q16.fixed(layer.weights, q16.WEIGHT_ONE) for layer in model.layers]
    rows = [lines(map(str, row)) for weights in fixed for row in weights]
    input_lines = c_lines.in_q16(model.inputs, model.layers[0].inputs)
    output_lines = c_lines.in_q16(model.outputs, model.layers[-1].units)
    return _input_lines(model, input_lines) | {
        "weights": "\n".join(rows),
        "weight_unit": f"\n * {q16.WEIGHT_ONE} stands for 1.0.",
        "output_lines": lines(line.for_floats() for line in output_lines),
        "falling_outputs": lines(map(str, c_lines.falling(model.outputs))),
        "output_unit": "1.0f / MLPBP_Q16_ONE",
        "one": "MLPBP_Q16_ONE",
        "half": "MLPBP_Q16_ONE / 2",
    }


def _in_int8(model: Model) -> dict[str, object]:
    network, block = int8.Int8Network(model), int8.block(model)
    rows = []
    for start in range(0, len(block), _BYTES_A_LINE):
        row = ",".join(map(str, block[start : start + _BYTES_A_LINE]))
        rows.append(f"    MLPBP_BYTES({row})")
    input_lines = c_lines.in_int8(model.inputs, model.layers[0].inputs, network.step, network.zero)
    return _input_lines(model, input_lines) | {
        "half": min(int(0.5 / network.unit), 32767),
        "input_step": number(network.step),
        "input_zero": network.zero,
        "output_unit": number(network.unit),
        "block_bytes": f"{len(block)}UL",
        "block": "\n".join(rows),
    }


def _input_lines(model: Model, found: list[c_lines.Line]) -> dict[str, object]:
    return {
        "input_lines": lines(line.for_floats() for line in found),
        "input_lines_whole": lines(line.for_whole_numbers() for line in found),
        "falling": lines(map(str, c_lines.falling(model.inputs))),
    }


def _learning(model: Model, format: str) -> dict[str, object]:
    needs_softmax = computed(model)[-1].activation == "softmax" or gives_logits(model)
    return {
        "arithmetic": f"{format}_softmax" if needs_softmax else format,
        "fingerprint": fingerprint(model),
        "rate": number(highest_rate(model) or _usual_rate(model)),
    }


def _usual_rate(model: Model) -> float:
    """The one at which `mlpbp train --model` would go on, on a user's file."""
    numbered = replace(model, classes=tuple(map(str, range(len(model.classes)))), window=None)
    label = np.zeros(1 if model.classes else (1, model.layers[-1].units))
    return prepare(Dataset(np.zeros((1, model.layers[0].inputs)), label), numbered).settings.rate
