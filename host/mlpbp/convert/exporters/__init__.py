"""A model as a folder that builds or runs as it is. docs/export.md describes each kind."""

from pathlib import Path

from mlpbp.convert.exporters import c, folders, python
from mlpbp.errors import InputError
from mlpbp.network.model import Model, as_model
from mlpbp.network.settings import EXPORTS, FORMATS, require_choice


def export(
    model: Model | str | Path, to: str, folder: str | Path, format: str | None = None
) -> tuple[str, ...]:
    """Write a model, its library and an example into `folder`. Returns notes for the user.

    `to` is "c", "arduino" or "micropython". `format` is by default the model's own.
    A file that the user has changed is never replaced.
    """
    require_choice("kind of export", to, EXPORTS)
    require_choice("format", format or "f32", FORMATS)
    model, folder = as_model(model), Path(folder)
    if to == "micropython":
        if format not in (None, "f32"):
            raise InputError(f"MicroPython does not run {format}. Leave out --format.")
        files = python.files(model)
        notes: tuple[str, ...] = ("MicroPython runs this model in f32.",) * (model.format != "f32")
    else:
        program = c.Program(model, format or model.format)
        files = program.sketch(folder) if to == "arduino" else program.plain()
        notes = program.notes()
    return notes + folders.write(folder, files)
