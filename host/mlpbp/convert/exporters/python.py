"""A folder for MicroPython and CircuitPython: the model, umlp and an example."""

import json
import tempfile
from pathlib import Path

from mlpbp.network.model import Model
from mlpbp.targets.device_source import library

EXAMPLE = '''\
"""Run a {shape} network on raw readings, and let it go on learning."""

import umlp

model = umlp.load("model.json")


def answer(readings):
    """{answer}"""
    return model.{method}(readings)


def learn(readings, right_answer):
    """One small step towards the right answer. model.save("model.json") keeps the result."""
    model.train([readings], [right_answer], epochs=1, rate={rate})


if __name__ == "__main__":
    # Put your own readings here, in the units of the training data.
    readings = [
{readings}    ]
    result = answer(readings)
    print(result)
    learn(readings, result)  # in real use, with an answer that you know to be right
'''

README = """\
# A {shape} network for MicroPython and CircuitPython

| File | What it is |
|---|---|
| `example.py` | Gives the answer for one row of raw readings, and shows how to go on learning |
| `model.json` | The weights, with the scaling and the names |
| `umlp/` | The library |

**MicroPython.** In this folder:

    mpremote cp -r umlp model.json example.py : + run example.py

**CircuitPython.** Copy the same three to the CIRCUITPY drive.

Then, in your `main.py` or `code.py`:

    from example import answer, learn
"""


def files(model: Model) -> dict[str, str]:
    """The text of each file, by its path in the folder."""
    readme = README.format(shape=model.shape)
    if model.format != "f32":
        readme += (
            f"\numlp computes in floats, so its outputs differ a little from {model.format}'s.\n"
        )
    return {
        "README.md": readme,
        "example.py": _example(model),
        "model.json": _compact(model),
        **{f"umlp/{name}": content.decode() for name, content in library().items()},
    }


def _example(model: Model) -> str:
    columns, count = model.inputs, model.layers[0].inputs
    values = [0.0] * count if columns.offset is None else columns.offset.tolist()
    # repr keeps a name on its line, whatever it holds.
    remarks = [f"  # {name!r}" for name in columns.names] or [""] * count
    gentle = model.softmax or model.layers[-1].activation == "sigmoid"
    return EXAMPLE.format(
        shape=model.shape,
        method="classify" if model.classes else "predict",
        answer="The name of the class." if model.classes else "A list of the outputs' values.",
        rate=0.1 if gentle else 0.01,
        readings="".join(
            f"        {value:.7g},{remark}\n" for value, remark in zip(values, remarks, strict=True)
        ),
    )


def _compact(model: Model) -> str:
    """The model file without its indentation, for a small drive."""
    with tempfile.TemporaryDirectory() as folder:
        model.save(path := Path(folder, "model.json"))
        return json.dumps(json.loads(path.read_bytes()), separators=(",", ":")) + "\n"
