"""A model as C source: for any compiler, or as an Arduino sketch."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from mlpbp.convert.exporters import c_library, c_lines, c_listening, c_words
from mlpbp.convert.exporters.c_switches import gives_logits, highest_rate, switches
from mlpbp.convert.exporters.c_text import TEMPLATES, lines, number, renamed, render, string
from mlpbp.convert.exporters.fidelity import unbounded
from mlpbp.convert.exporters.folders import Files
from mlpbp.convert.exporters.footprint import Footprint, is_sound, judges, learns, roomier
from mlpbp.convert.exporters.rows import typical_row
from mlpbp.data import Dataset
from mlpbp.data.names import quoted
from mlpbp.errors import InputError
from mlpbp.network import int8, q16
from mlpbp.network.model import Array, Columns, Model, computed
from mlpbp.network.storage import fingerprint
from mlpbp.training.preparing import prepare

_MOST_WEIGHTS = 65_535  # in the C library's f32 and q16
_SKETCH_NAME = re.compile(r"[A-Za-z0-9_][A-Za-z0-9_.-]{0,62}")
_REMEDIES = {
    "f32": "Export it in q16 or int8, or train a smaller one.",
    "q16": "Export it in int8, or train a smaller one.",
    "int8": "Train a smaller one.",
}
_LINE_READER = {"line.h": "line.h", "line.c": "line.c"}


class Program:
    def __init__(self, model: Model, format: str, name: str, listen: bool) -> None:
        weights = sum(layer.weights.size for layer in model.layers)
        if format != "int8" and weights > _MOST_WEIGHTS:
            raise InputError(
                f"This network has {weights:,} weights, and the C library holds {_MOST_WEIGHTS:,} "
                f"in {format}. {_REMEDIES['q16']}"
            )
        if listen and not model.classes:
            raise InputError("Listening needs a model with classes. Export it without --listen.")
        self.model, self.format, self.name, self.listen = model, format, name, listen
        self.footprint = Footprint.of(model, format, listen)

    def plain(self) -> Files:
        files = self._files("library/", {"example.c": "example.c"} | _LINE_READER)
        files.example["Makefile"] = (TEMPLATES / "example/Makefile").read_text("utf-8")
        files.library.update(c_library.gathered("library/"))
        return files

    def sketch(self, folder: Path) -> Files:
        name = folder.resolve().name
        if not _SKETCH_NAME.fullmatch(name):
            raise InputError(
                f"Arduino names a sketch after its folder, and does not accept {quoted(name)}. "
                "Name the folder with up to 63 plain letters, digits, _ and -."
            )
        sketch = folder / f"{name}.ino"
        example = {sketch.name: self._sketch_template()}
        # A sketch that is there already may be kept, and must then still build.
        if not self.listen or (sketch.is_file() and b'"line.h"' in sketch.read_bytes()):
            example |= _LINE_READER
        return self._files("src/", example)

    def _sketch_template(self) -> str:
        if not self.listen:
            return "sketch.ino"
        return "sound.ino" if is_sound(self.model) else "listen.ino"

    def notes(self) -> tuple[str, ...]:
        verdict = self.footprint.verdict(_REMEDIES[self.format])
        notes = [verdict + roomier(self.model, self.format, self.listen)]
        if self.model.familiar and not judges(self.model):
            notes.append(
                "What tells an unfamiliar sample is too large for a small chip, and was left out. "
                "So every sample gets a class. To keep it, train with fewer inputs or classes."
            )
        if unbounded(self.model, self.format):
            notes.append(
                "The model has no scaling, and its readings may overflow q16's ±8. Those that do "
                "are computed in floats, slowly, and are refused as lessons. To avoid that, train "
                "it with a scaler, or run `mlpbp quantize` and export it in int8."
            )
        if self.format == "q16" and (rate := highest_rate(self.model) or 1) < 1 / 500:
            notes.append(f"At its rate of {rate:g}, q16 rounds many steps of learning to zero.")
        return tuple(notes)

    def _files(self, library: str, example: dict[str, str]) -> Files:
        flags = switches(self.model, self.format, self.listen)
        values = self._values() | {"library": library, "taught_net": self._taught_net(flags)}

        def text(template: str) -> str:
            return render(template, self.name, flags, values)

        own = ["model.h", "model.c", "model_data.h"]
        if self.model.window:
            own.append("model_window.c")
        return Files(
            {renamed(file, self.name): text(file) for file in own},
            {path: text(f"example/{file}") for path, file in example.items()},
            c_library.copied(library),
        )

    def _taught_net(self, flags: dict[str, bool]) -> str:
        """The network that may have learned, as an expression in model.c."""
        if not flags["LEARNS"]:
            return "NULL"
        return "in_sram" if flags["IN_FLASH"] else f"&{self.name}_net"

    def _values(self) -> dict[str, object]:
        model, (row, names) = self.model, typical_row(self.model)
        return {
            "shape": model.shape,
            "format": self.format,
            "taken": "features" if model.window else "readings",
            "input_type": {"f32": "float", "q16": "int16_t", "int8": "uint8_t"}[self.format],
            "output_type": "float" if self.format == "f32" else "int16_t",
            "room": f"{self.name}_window_room()" if model.window else "room",
            "row": len(row),
            "taken_count": model.layers[0].inputs if model.window else len(row),
            "read_reading": "read_reading" if model.words else "read_number",
            "row_macro": self.name.upper() + ("_COLUMNS" if model.window else "_INPUTS"),
            "rows": model.window and model.window.rows,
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
            "sram": self.footprint.model_sram,
            "remedy": _REMEDIES[self.format],
            "typical_readings": _readings(row, names),
            "decimals": _decimals(model),
            "instructions": self._instructions(),
            **c_listening.values(model, self.format),
            **(c_words.values(model, self.name) if model.words else {}),
            **(_in_flash(model) if self.format == "int8" else _in_memory(model, self.format)),
        }

    def _columns(self) -> str:
        model = self.model
        scored = model.classes[-model.layers[-1].units :]
        parts = [
            ("The readings", typical_row(model)[1]),
            ("The outputs are scores for", scored)
            if scored
            else ("The outputs", model.outputs.names),
        ]
        text = [f" * {what}:\n{lines(map(string, n), ' *     ')[:-1]}" for what, n in parts if n]
        return "\n".join(text) or " * Its readings and outputs have no names."

    def _instructions(self) -> str:
        model, outputs = self.model, self.model.layers[-1].units
        count = len(typical_row(model)[0])
        text = f"Send a line of {count} readings, with commas." if count > 1 else "Send a reading."
        answer = "class" if model.classes else "outputs" if outputs > 1 else "output"
        lesson = f" To teach, add = and the right {answer}"
        if self.listen:
            return text
        if model.window and model.window.whole:
            text += " A blank line ends a recording."
            lesson += " to its last line"
        elif model.window:
            text += f" Every {model.window.rows} lines get an answer."
            lesson += " to the last"
        return text + f"{lesson}." * learns(model, self.format)


def _scaling(columns: Columns) -> str:
    if columns.offset is None or columns.scale is None:
        return ""
    pairs = zip(map(number, columns.offset), map(number, columns.scale), strict=True)
    return lines(f"{{{offset}, {scale}}}" for offset, scale in pairs)


def _decimals(model: Model) -> int:
    """Enough for a sketch to show outputs in any small unit."""
    finest = 1 if model.outputs.scale is None else max(1, np.abs(model.outputs.scale).max())
    return max(6, 4 + int(np.log10(finest)))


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
        for layer in computed(model)
    ]
    with_softmax = computed(model)[-1].activation == "softmax" or gives_logits(model)
    return {
        **(_in_q16(model) if format == "q16" else {"one": 1}),
        "arithmetic": format + "_softmax" * with_softmax,
        "depth": len(layers),
        "fingerprint": fingerprint(model),
        "widest": max(layer.units for layer in model.layers),
        "layers": "\n".join(layers),
        "layers_in_flash": _layers_in_flash(model),
        "neurons": sum(layer.units for layer in model.layers),
        "weight_unit": "\n * 2048 stands for 1.0." if format == "q16" else "",
        "weights": "\n".join(weights),
        "rate": number(highest_rate(model) or _usual_rate(model)) if learns(model, format) else "",
    }


def _layers_in_flash(model: Model) -> str:
    entries = []
    first_weight = first_neuron = 0
    for layer in computed(model):
        entries.append(
            f"    {{{layer.inputs}, {layer.units}, MLPBP_{layer.activation.upper()}, "
            f"(void *)&weights[{first_weight}], &neurons[{first_neuron}], NULL, NULL}},"
        )
        first_weight += layer.weights.size
        first_neuron += layer.units
    return "\n".join(entries)


def _in_q16(model: Model) -> dict[str, object]:
    targets = c_lines.in_q16(model.outputs, model.layers[-1].units)
    return _input_lines(model, c_lines.in_q16(model.inputs, model.layers[0].inputs)) | {
        "output_lines": lines(line.for_floats() for line in targets),
        "falling_outputs": lines(map(str, c_lines.falling(model.outputs))),
        "output_unit": "1.0f / MLPBP_Q16_ONE",
        "one": "MLPBP_Q16_ONE",
        "half": "MLPBP_Q16_ONE / 2",
    }


def _input_lines(model: Model, found: list[c_lines.Line]) -> dict[str, object]:
    return {
        "input_lines": lines(line.for_floats() for line in found),
        "input_lines_whole": lines(line.for_whole_numbers() for line in found),
        "falling": lines(map(str, c_lines.falling(model.inputs))),
    }


def _usual_rate(model: Model) -> float:
    """The one at which `mlpbp train --model` would go on, on a user's file."""
    numbered = replace(model, classes=tuple(map(str, range(len(model.classes)))), window=None)
    label = np.zeros(1 if model.classes else (1, model.layers[-1].units))
    return prepare(Dataset(np.zeros((1, model.layers[0].inputs)), label), numbered).settings.rate


def _in_flash(model: Model) -> dict[str, object]:
    network, block = int8.Int8Network(model), int8.block(model)
    rows = (",".join(map(str, block[at : at + 20])) for at in range(0, len(block), 20))
    found = c_lines.in_int8(model.inputs, model.layers[0].inputs, network.step, network.zero)
    return _input_lines(model, found) | {
        "half": min(int(0.5 / network.unit), 32767),
        "input_step": number(network.step),
        "input_zero": network.zero,
        "output_unit": number(network.unit),
        "block_bytes": f"{len(block)}UL",
        "block": "\n".join(f"    MLPBP_BYTES({row})" for row in rows),
    }
