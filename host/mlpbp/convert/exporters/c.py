"""A model as C source: for any compiler, or as an Arduino sketch."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from mlpbp.convert.exporters import c_library, c_listening, c_network, c_words
from mlpbp.convert.exporters.c_switches import highest_rate, switches
from mlpbp.convert.exporters.c_text import TEMPLATES, lines, renamed, render, string
from mlpbp.convert.exporters.fidelity import unbounded
from mlpbp.convert.exporters.folders import Files
from mlpbp.convert.exporters.footprint import Footprint, is_sound, judges, learns, roomier
from mlpbp.convert.exporters.rows import typical_row
from mlpbp.data.names import quoted
from mlpbp.errors import InputError
from mlpbp.network.model import Array, Model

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
        rate = highest_rate(self.model)
        if self.format == "q16" and learns(self.model, self.format) and rate and rate < 1 / 500:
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
        model = self.model
        found = self._interface() | self._example() | c_network.values(model, self.format)
        found |= c_listening.values(model, self.format)
        if model.words:
            found |= c_words.values(model, self.name)
        return found

    def _interface(self) -> dict[str, object]:
        model = self.model
        readings = len(typical_row(model)[0])
        name_lengths = [len(name.encode(errors="replace")) for name in model.classes]
        return {
            "shape": model.shape,
            "format": self.format,
            "columns": self._names_as_a_comment(),
            "row": readings,
            "rows": model.window.rows if model.window else 1,
            "taken": "features" if model.window else "readings",
            "taken_count": model.layers[0].inputs if model.window else readings,
            "room": f"{self.name}_window_room()" if model.window else "room",
            "classes": len(model.classes),
            "class_names": lines(map(string, model.classes)),
            "longest_name": max(name_lengths, default=0),
            "arena_values": self.footprint.arena_values,
            "sram": self.footprint.model_sram,
            "remedy": _REMEDIES[self.format],
        }

    def _example(self) -> dict[str, object]:
        model = self.model
        return {
            "row_macro": self.name.upper() + ("_COLUMNS" if model.window else "_INPUTS"),
            "read_reading": "read_reading" if model.words else "read_number",
            "typical_readings": _readings(*typical_row(model)),
            "decimals": _decimals(model),
            "instructions": self._instructions(),
        }

    def _names_as_a_comment(self) -> str:
        model = self.model
        named = {"The readings": typical_row(model)[1]}
        if model.task == "classification":
            named["The outputs are scores for"] = model.classes[-model.layers[-1].units :]
        else:
            named["The outputs"] = model.outputs.names
        paragraphs = []
        for title, names in named.items():
            if names:
                listing = lines(map(string, names), indent=" *     ").removesuffix(",")
                paragraphs.append(f" * {title}:\n{listing}")
        return "\n".join(paragraphs) or " * Its readings and outputs have no names."

    def _instructions(self) -> str:
        model = self.model
        count = len(typical_row(model)[0])
        text = f"Send a line of {count} readings, with commas." if count > 1 else "Send a reading."
        if self.listen:
            return text

        where = ""
        if model.window and model.window.whole:
            text += " A blank line ends a recording."
            where = " to its last line"
        elif model.window:
            text += f" Every {model.window.rows} lines get an answer."
            where = " to the last"
        if not learns(model, self.format):
            return text

        if model.classes:
            answer = "class"
        elif model.layers[-1].units > 1:
            answer = "outputs"
        else:
            answer = "output"
        return f"{text} To teach, add = and the right {answer}{where}."


def _decimals(model: Model) -> int:
    """Enough for a sketch to show outputs in any small unit."""
    finest = 1 if model.outputs.scale is None else max(1, np.abs(model.outputs.scale).max())
    return max(6, 4 + int(np.log10(finest)))


def _readings(values: Array, names: Sequence[str]) -> str:
    numbers = [f"{value:.7g}" for value in values]
    if not 0 < len(names) <= 16:
        return lines(numbers if values.any() else ["0"])
    return "\n".join(f"    {v}, // {string(name)}" for v, name in zip(numbers, names, strict=True))
