"""A model as C source: for any compiler, or as an Arduino sketch."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from mlpbp.convert.exporters.c_text import TEMPLATES, lines, number, render, string
from mlpbp.convert.exporters.footprint import Footprint
from mlpbp.data import Dataset
from mlpbp.data.names import listed, quoted
from mlpbp.errors import InputError
from mlpbp.files import FIRMWARE
from mlpbp.network import int8, q16
from mlpbp.network.model import Array, Columns, Model
from mlpbp.training import health
from mlpbp.training.job import prepare

_MOST_WEIGHTS = 65_535  # in the C library's f32 and q16
_SKETCH_NAME = re.compile(r"[A-Za-z0-9_][A-Za-z0-9_.-]{0,62}")
_REMEDIES = {
    "f32": "Export it in q16 or int8, or train a smaller one.",
    "q16": "Export it in int8, or train a smaller one.",
    "int8": "Train a smaller one.",
}


class Program:
    def __init__(self, model: Model, format: str) -> None:
        weights = sum(layer.weights.size for layer in model.layers)
        if format != "int8" and weights > _MOST_WEIGHTS:
            raise InputError(
                f"This network has {weights:,} weights, and the C library holds {_MOST_WEIGHTS:,} "
                f"in {format}. {_REMEDIES['q16']}"
            )
        self.model, self.format = model, format
        self.footprint = Footprint.of(model, format)

    def plain(self) -> dict[str, str]:
        makefile = (TEMPLATES / "Makefile").read_text("utf-8")
        return self._files("", {"example.c": "example.c"}) | {"Makefile": makefile}

    def sketch(self, folder: Path) -> dict[str, str]:
        name = folder.resolve().name
        if not _SKETCH_NAME.fullmatch(name):
            raise InputError(
                f"Arduino names a sketch after its folder, and does not accept {quoted(name)}. "
                "Name the folder with up to 63 plain letters, digits, _ and -."
            )
        return self._files("src/", {f"{name}.ino": "sketch.ino"})

    def notes(self) -> tuple[str, ...]:
        inputs = self.model.inputs
        notes = health.warnings(self.model, self.format, inputs.scaled(self._typical()[None]))
        if inputs.scale is not None:
            step = np.spacing(np.abs(self._typical()).astype(np.float32)) * np.abs(inputs.scale)
            names = inputs.names or [f"column {i + 1}" for i in range(len(step))]
            if coarse := [names[i] for i in np.flatnonzero(step > 1 / 256)]:
                notes += (
                    f"A board's floats have 7 digits, too few for how {listed(coarse)} varies. "
                    "Subtract a constant from it in the data, and train again.",
                )
        return (self.footprint.verdict(_REMEDIES[self.format]), *notes)

    def _files(self, library: str, example: dict[str, str]) -> dict[str, str]:
        names = {n: n for n in ("model.h", "model.c", "model_data.h", "line.h", "line.c")} | example
        flags, values = self._flags(), self._values() | {"library": library}
        files = {name: render(template, flags, values) for name, template in names.items()}
        sources = sorted((FIRMWARE / "mlpbp/src").glob("*.[chS]"))
        return files | {library + source.name: source.read_text("utf-8") for source in sources}

    def _flags(self) -> dict[str, bool]:
        model, one_output = self.model, self.model.layers[-1].units == 1
        return {
            "F32": self.format == "f32",
            "Q16": self.format == "q16",
            "LEARNS": self.format != "int8",
            "CLASSIFIES": bool(model.classes),
            "ONE_OUTPUT": one_output,
            "SOFTMAX": model.softmax,
            "CHOOSES": model.softmax or (bool(model.classes) and not one_output),
            "SCALES_INPUTS": model.inputs.scale is not None,
            "SCALES_OUTPUTS": model.outputs.scale is not None,
            "SCALES": model.inputs.scale is not None or model.outputs.scale is not None,
        }

    def _values(self) -> dict[str, object]:
        model = self.model
        return {
            "shape": model.shape,
            "format": self.format,
            "columns": self._columns(),
            "inputs": model.layers[0].inputs,
            "outputs": model.layers[-1].units,
            "classes": len(model.classes),
            "class_names": lines(map(string, model.classes)),
            "longest_name": max(
                (len(n.encode(errors="replace")) for n in model.classes), default=0
            ),
            "input_scaling": _scaling(model.inputs),
            "output_scaling": _scaling(model.outputs),
            "arena_values": self.footprint.arena_values,
            "sram": self.footprint.sram,
            "remedy": _REMEDIES[self.format],
            "typical_readings": _readings(self._typical(), model.inputs.names),
            "instructions": self._instructions(),
            **(_in_flash(model) if self.format == "int8" else _in_memory(model, self.format)),
        }

    def _typical(self) -> Array:
        """The readings that the network sees as zeros: the means, for a model trained here."""
        return self.model.inputs.raw(np.zeros(self.model.layers[0].inputs))

    def _columns(self) -> str:
        model = self.model
        scored = model.classes[-model.layers[-1].units :]
        parts = [
            ("The readings", model.inputs.names),
            ("The outputs are scores for", scored)
            if scored
            else ("The outputs", model.outputs.names),
        ]
        text = [f" * {what}:\n{lines(map(string, n), ' *     ')[:-1]}" for what, n in parts if n]
        return "\n".join(text) or " * Its readings and outputs have no names."

    def _instructions(self) -> str:
        inputs, outputs = self.model.layers[0].inputs, self.model.layers[-1].units
        text = (
            f"Send a line of {inputs} readings, with commas." if inputs > 1 else "Send a reading."
        )
        answer = "class" if self.model.classes else "outputs" if outputs > 1 else "output"
        return text + f" To teach, add = and the right {answer}." * (self.format != "int8")


def _scaling(columns: Columns) -> str:
    if columns.offset is None or columns.scale is None:
        return ""
    pairs = zip(map(number, columns.offset), map(number, columns.scale), strict=True)
    return lines(f"{{{offset}, {scale}}}" for offset, scale in pairs)


def _readings(values: Array, names: Sequence[str]) -> str:
    numbers = [f"{value:.7g}" for value in values]
    if not 0 < len(names) <= 16:
        return lines(numbers if values.any() else ["0"])
    return "\n".join(f"    {v}, // {string(name)}" for v, name in zip(numbers, names, strict=True))


def _in_memory(model: Model, format: str) -> dict[str, object]:
    """For f32 and q16, whose weights are copied to SRAM, where they can learn."""
    rows = [row for layer in model.layers for row in layer.weights]
    if format == "q16":
        weights = [lines(map(str, q16.fixed(row, q16.WEIGHT_ONE))) for row in rows]
    else:
        weights = [lines(map(number, row)) for row in rows]
    layers = [
        f"    MLPBP_LAYER({layer.inputs}, {layer.units}, MLPBP_{layer.activation.upper()}),"
        for layer in model.layers
    ]
    return {
        "depth": len(layers),
        "layers": "\n".join(layers),
        "weights": "\n".join(weights),
        "rate": number(_usual_rate(model)),
    }


def _usual_rate(model: Model) -> float:
    """The one at which `mlpbp train --model` would go on, on a user's file."""
    numbered = replace(model, classes=tuple(map(str, range(len(model.classes)))))
    label = np.zeros(1 if model.classes else (1, model.layers[-1].units))
    return prepare(Dataset(np.zeros((1, model.layers[0].inputs)), label), numbered).settings.rate


def _in_flash(model: Model) -> dict[str, object]:
    network, block = int8.Int8Network(model), int8.block(model)
    rows = (",".join(map(str, block[at : at + 22])) for at in range(0, len(block), 22))
    return {
        "input_step": number(network.step),
        "input_zero": network.zero,
        "output_unit": number(network.unit),
        "block_bytes": f"{len(block)}UL",
        "block": "\n".join(f"    BYTES({row})" for row in rows),
    }
