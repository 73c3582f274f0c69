"""A folder for MicroPython and CircuitPython: the model, umlp and an example."""

import json
import math
from dataclasses import replace

import numpy as np

from mlpbp.convert.exporters import c_words
from mlpbp.convert.exporters.c_text import number
from mlpbp.convert.exporters.fidelity import unbounded
from mlpbp.convert.exporters.folders import Files
from mlpbp.convert.exporters.rows import typical_row
from mlpbp.errors import InputError
from mlpbp.network.model import Model, steady_rate, to_document
from mlpbp.targets.device_source import library

FAR = 32  # in scaled units: an offset further from 0 needs more digits than a board's float has

EXAMPLE = '''\
"""Run a {shape} network on raw readings, and let it go on learning."""

import umlp

model = umlp.load("{name}.json")
{constants}

def answer(readings):
    """{answer}."""
    return model.{method}(readings)


def learn(readings, right_answer):
    """One small step towards the right answer. model.save("{name}.json") keeps the result."""
    model.train([readings], [right_answer], epochs=1{rate})


if __name__ == "__main__":
    # Put your own readings here, in the units of the training data.
    readings = [
{readings}    ]
    result = answer(readings)
    print(result)
    learn(readings, result)  # in real use, with an answer that you know to be right
'''

WINDOW_EXAMPLE = '''\
"""Run a {shape} network on windows of {rows} rows of raw readings, and let it go on learning."""

import umlp

model = umlp.load("{name}.json")
features = None  # of the last complete window


def answer(row):
    """{answer}, if this row completes a window, and otherwise None.

    A row with a NaN or an infinity is left out. model.window.clear() forgets the rows so far.
    """
    global features
    complete = all(value - value == 0 for value in row) and model.window.add(row)
    if not complete:
        return None
    features = complete
    return model.{method}(features)


def learn(right_answer):
    """One small step for the window last answered. model.save("{name}.json") keeps the result."""
    if features is None:
        raise ValueError("no window is complete yet: give more rows to answer")
    model.train([features], [right_answer], epochs=1{rate})


if __name__ == "__main__":
    result = None
    while result is None:
        # Read your sensors here, in the units and at the pace of the recordings.
        row = [
{readings}        ]
        result = answer(row)
    print(result)
    learn(result)  # in real use, with an answer that you know to be right
'''

README = """\
# A {shape} network in {format}, for MicroPython and CircuitPython

| File | What it is |
|---|---|
| `{module}.py` | Answers rows of raw readings, and shows how to go on learning |
| `{name}.json` | The weights, with the scaling and the names |
| `umlp/` | The library |

**MicroPython.** In this folder:

    mpremote cp -r umlp {name}.json {module}.py : + run {module}.py

**CircuitPython.** Copy the same three to the CIRCUITPY drive.

Then, in your `main.py` or `code.py`:

    from {module} import answer, learn
"""


def files(model: Model, format: str, name: str) -> Files:
    if format == "int8":
        raise InputError("MicroPython does not run int8. Choose f32 or q16.")
    if unbounded(model, format):
        raise InputError(
            "The model has no scaling, and its readings may overflow q16's ±8. Export it in f32. "
            "Or measure them with `mlpbp quantize MODEL DATA -o FILE`, and export that."
        )
    module = "example" if name == "model" else name
    readme = README.format(shape=model.shape, format=format, name=name, module=module)
    return Files(
        {f"{module}.py": _example(model, name), f"{name}.json": _compact(model, format)},
        {"README.md": "\n".join([readme, *(f"{note}\n" for note in notes(model, format))])},
        {f"umlp/{file}": content.decode() for file, content in library().items()},
    )


def notes(model: Model, format: str) -> tuple[str, ...]:
    note = f"MicroPython runs this {model.format} model in f32. With --format q16 it is faster."
    return (note,) * (format == "f32" != model.format)


def _example(model: Model, name: str) -> str:
    constants, row = _readings(model, name)
    gentle = model.softmax or model.layers[-1].activation == "sigmoid"
    indent = " " * (12 if model.window else 8)
    return (WINDOW_EXAMPLE if model.window else EXAMPLE).format(
        shape=model.shape,
        name=name,
        rows=model.window and model.window.rows,
        method="classify" if model.classes else "predict",
        answer="The name of the class" if model.classes else "A list of the outputs' values",
        rate="" if steady_rate(model) else f", rate={0.1 if gentle else 0.01}",
        constants="".join(f"{line}\n" for line in constants),
        readings="".join(f"{indent}{line}\n" for line in row),
    )


def _readings(model: Model, name: str) -> tuple[list[str], list[str]]:
    """The lines that name each word's index, and the lines of a typical row.

    repr keeps a name on its line, whatever it holds.
    """
    named, lines = c_words.constants(model, name), []
    for column, own in named.items():
        lines += ["", f"# For {column!r}, give one of these, or the word itself."]
        lines += [f"{own[word]} = {index}  # {word!r}" for index, word in enumerate(own)]
    values, names = typical_row(model)
    row = [f"{value:.7g}," for value in values]
    for i, column in enumerate(names):
        if column in named:
            row[i] = f"{[*named[column].values()][int(values[i])]},"
        row[i] += f"  # {column!r}"
    return lines, row


def _compact(model: Model, format: str) -> str:
    """The model file without its indentation, for a small drive."""
    scaling = (a for c in (model.inputs, model.outputs) for a in (c.offset, c.scale))
    for values in (*(layer.weights for layer in model.layers), *scaling):
        number(0 if values is None else np.abs(values).max())  # refuses what a board cannot hold
    document, inputs = to_document(replace(model, format=format)), model.inputs
    if inputs.offset is not None and np.abs(inputs.scaled(0 * inputs.offset)).max() > FAR:
        document["exact_offset"] = [_in_parts(offset) for offset in inputs.offset.tolist()]
    return json.dumps(document, separators=(",", ":")) + "\n"


def _in_parts(offset: float) -> tuple[int, int, float]:
    """As whole * 2**power + rest. Every board's floats hold the 22 bits of `whole`."""
    fraction, power = math.frexp(offset)
    whole, power = int(fraction * 2**22), power - 22
    return whole, power, offset - math.ldexp(whole, power)
