"""A model as a folder that builds or runs as it is. docs/export.md describes each kind."""

import keyword
import re
from pathlib import Path

from mlpbp.convert.exporters import c, c_listening, fidelity, folders, python
from mlpbp.data.names import quoted
from mlpbp.errors import InputError
from mlpbp.network.model import Model, as_model
from mlpbp.network.settings import EXPORTS, FORMATS, require_choice

# An export's other files, and the headers and modules that one of this name would hide.
_TAKEN = re.compile(
    r"mlpbp.*|.*_(data|window)|line|example|umlp|main|code|boot|arduino|std(io|lib|int|def|bool)"
    r"|string|math|time|json|os|sys|gc|array|struct|machine|board|micropython|ulab",
    re.IGNORECASE,
)


def export(
    model: Model | str | Path,
    to: str,
    folder: str | Path,
    format: str | None = None,
    *,
    name: str = "model",
    listen: bool = False,
) -> tuple[str, ...]:
    """Write a model, its library and an example into `folder`. Returns notes for the user.

    `to` is "c", "arduino" or "micropython". `format` is by default the model's own. For
    MicroPython it is f32, or q16 for a sliding window or sound. `name` begins the names of the
    model's files and functions, so that several can share a program. With `listen`, the example
    listens to a stream of readings and prints each answer; MicroPython always gets such a main.py.
    A file that the user has changed is never replaced.
    """
    require_choice("kind of export", to, EXPORTS)
    require_choice("format", format or "f32", FORMATS)
    _check_name(name)
    model, folder = as_model(model), Path(folder)
    if to == "micropython":
        format = format or python.usual_format(model)
        files, notes = python.files(model, format, name), python.notes(model, format)
    else:
        format = format or model.format
        program = c.Program(model, format, name, listen)
        files = program.sketch(folder) if to == "arduino" else program.plain()
        notes = program.notes()
        if listen and to == "arduino":
            notes += c_listening.pace_notes(model)
    return notes + fidelity.check(model, format) + folders.write(folder, name, files)


def _check_name(name: str) -> None:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,39}", name):
        raise InputError(
            f"{quoted(name)} cannot begin the name of a function. "
            "Give --name up to 40 plain letters, digits and _, with a letter first."
        )
    if _TAKEN.fullmatch(name) or keyword.iskeyword(name):
        raise InputError(
            f"The name {quoted(name)} would clash with another file or word. Choose another, "
            f"such as my_{name}_net."
        )
