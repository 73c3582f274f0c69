"""A folder for MicroPython and CircuitPython: the model, umlp, an example and a device."""

import json
import math
from dataclasses import replace

import numpy as np

from mlpbp.convert.exporters import c_words, python_fit
from mlpbp.convert.exporters.c_text import number, render
from mlpbp.convert.exporters.fidelity import unbounded
from mlpbp.convert.exporters.folders import Files
from mlpbp.convert.exporters.rows import typical_row
from mlpbp.errors import InputError
from mlpbp.network.model import Model, steady_rate, to_document
from mlpbp.targets.device_source import library

FAR = 32  # in scaled units: an offset further from 0 needs more digits than a board's float has

_ANSWERS = {  # for each task: the method that the example calls, and what that gives
    "classification": ("classify", "The name of the class"),
    "regression": ("predict", "A list of the outputs' values"),
    "anomaly": ("familiar", "Whether the readings are normal"),
}


def usual_format(model: Model) -> str:
    """A sliding window and sound keep a board busy, so they get the quicker format."""
    window = model.window
    return "q16" if window and (window.sliding or window.sound) else "f32"


def files(model: Model, format: str, name: str) -> Files:
    if format == "int8":
        raise InputError("MicroPython does not run int8. Choose f32 or q16.")
    if unbounded(model, format):
        raise InputError(
            "The model has no scaling, and its readings may overflow q16's ±8. Export it in f32. "
            "Or measure them with `mlpbp quantize MODEL DATA -o FILE`, and export that."
        )
    module = "example" if name == "model" else name
    own = {
        f"{module}.py": _render("window_example" if model.window else "example", model, name),
        f"{name}.json": _compact(model, format),
    }
    readme = _render("README", model, name, format=format, module=module)
    example = {"README.md": readme + "".join(f"\n{note}\n" for note in notes(model, format))}
    shared = {
        f"umlp/{file}": content.decode()
        for file, content in library().items()
        if not file.startswith("learner")  # which takes no model from a computer
    }
    if model.window and model.window.sound:
        example["main.py"] = _render("sound_main", model, name)
        own["pico_microphone.py"] = _render("sound_pico", model, name)
    elif model.classes:
        example["main.py"] = _render("main", model, name)
    return Files(own, example, shared)


def notes(model: Model, format: str) -> tuple[str, ...]:
    found = [python_fit.memory_note(model, format)]
    if python_fit.is_too_slow(model, format):
        found.append("In f32, a Pico cannot keep up with its rows. With --format q16 it can.")
    elif format == "f32" and model.format != "f32":
        found.append(
            f"MicroPython runs this {model.format} model in f32. With --format q16 it is faster."
        )
    return tuple(found)


def _render(template: str, model: Model, name: str, **more: str) -> str:
    window = model.window
    flags = {
        "CLASSES": bool(model.classes),
        "ANOMALY": model.task == "anomaly",
        "LEARNS": model.task != "anomaly",
        "WINDOW": bool(window),
        "WHOLE": bool(window and window.whole),
        "SOUND": bool(window and window.sound),
    }
    constants, row = _readings(model, name)
    indent = " " * (12 if template == "window_example" else 8)
    method, answer = _ANSWERS[model.task]
    values = {
        "shape": model.shape,
        "name": name,
        "rows": window and window.rows,
        "sample": _sample(model),
        "method": method,
        "answer": answer,
        "rate": _rate_argument(model),
        "constants": "".join(f"{line}\n" for line in constants),
        "readings": "".join(f"{indent}{line}\n" for line in row),
    }
    return render(f"python/{template}.txt", "model", flags, values | more)


def _sample(model: Model) -> str:
    """What gets an answer."""
    window = model.window
    if not window:
        return "row"
    if window.sliding and window.sliding.movements:
        return "movement or state"
    return "movement" if window.trigger else "window"


def _rate_argument(model: Model) -> str:
    """For one lesson at a time, where the model has no rate of its own."""
    if steady_rate(model):
        return ""
    is_bounded = model.softmax or model.layers[-1].activation == "sigmoid"
    return ", rate=0.1" if is_bounded else ", rate=0.01"


def _readings(model: Model, name: str) -> tuple[list[str], list[str]]:
    """The lines that name each word's index, and the lines of a typical row.

    repr keeps a name on its line, whatever it holds.
    """
    constants = c_words.constants(model, name)  # for each column of words, each word's name
    lines = []
    for column, own in constants.items():
        lines += ["", f"# For {column!r}, give one of these, or the word itself."]
        lines += [f"{own[word]} = {index}  # {word!r}" for index, word in enumerate(own)]
    values, columns = typical_row(model)
    row = [f"{value:.7g}," for value in values]
    for i, column in enumerate(columns):
        if column in constants:
            words = list(constants[column].values())
            row[i] = f"{words[int(values[i])]},"
        row[i] += f"  # {column!r}"
    return lines, row


def _compact(model: Model, format: str) -> str:
    """The model file without its indentation, for a small drive."""
    arrays = [layer.weights for layer in model.layers]
    for columns in (model.inputs, model.outputs):
        if columns.offset is not None and columns.scale is not None:
            arrays += [columns.offset, columns.scale]
    for values in arrays:
        number(np.abs(values).max())  # refuses what a board cannot hold
    document, inputs = to_document(replace(model, format=format)), model.inputs
    if inputs.offset is not None and np.abs(inputs.scaled(0 * inputs.offset)).max() > FAR:
        document["exact_offset"] = [_in_parts(offset) for offset in inputs.offset.tolist()]
    return json.dumps(document, separators=(",", ":")) + "\n"


def _in_parts(offset: float) -> tuple[int, int, float]:
    """As whole * 2**power + rest. Every board's floats hold the 22 bits of `whole`."""
    fraction, power = math.frexp(offset)
    whole, power = int(fraction * 2**22), power - 22
    return whole, power, offset - math.ldexp(whole, power)
