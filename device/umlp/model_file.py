"""Writing the model file: the same JSON as mlpbp reads and writes on a computer."""

import os

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence
    from typing import Any

    from umlp.scaling import Columns

    # Each layer's activation and rows of weights, the inputs, the outputs, and the other keys.
    Contents = tuple[list[tuple[str, Any]], Columns, Columns, dict[str, Any]]

READ_ONLY = 30
DIGITS = "%.9g" if 1.0 + 1e-10 == 1.0 else "%.17g"  # all that this board's floats hold


def write(path: str, contents: "Contents") -> None:
    """The old file stays until the new one is complete."""
    draft = path + ".tmp"
    try:
        with open(draft, "w") as file:
            for text in _texts(contents):
                file.write(text)
        os.rename(draft, path)
    except BaseException as error:
        try:
            os.remove(draft)
        except OSError:
            pass
        if isinstance(error, OSError) and error.args[0] == READ_ONLY:
            raise OSError(
                READ_ONLY,
                "cannot save %s: the drive is read-only. On CircuitPython, put "
                "storage.remount('/', readonly=False) in boot.py" % path,
            ) from None
        raise


def _texts(contents: "Contents") -> "Iterator[str]":
    """The document, a number at a time: a small heap may have no room for more."""
    import json  # only here: the smallest boards lack it, and can still train

    layers, inputs, outputs, facts = contents
    yield '{"version": %d,\n' % facts.pop("version", 1)  # nothing done on a board needs a later one
    for key in sorted(facts):
        yield '"%s": ' % key
        yield from facts[key].texts() if key == "familiar_inputs" else [json.dumps(facts[key])]
        yield ",\n"
    for key, columns in (("inputs", inputs), ("outputs", outputs)):
        yield '"%s": {"names": %s' % (key, json.dumps(list(columns.names)))
        if columns.scale:
            yield from _row(', "offset": ', columns.offset)
            yield from _row(', "scale": ', columns.scale)
        yield "},\n"
    for k, (activation, rows) in enumerate(layers):
        yield '%s{"activation": "%s", "weights": [' % (",\n" if k else '"layers": [', activation)
        for unit, row in enumerate(rows):
            yield from _row(",\n" if unit else "\n", row)
        yield "]}"
    yield "]}\n"


def _row(before: str, values: "Sequence[float]") -> "Iterator[str]":
    for i, value in enumerate(values):
        if value - value != 0:
            raise ValueError("not saving weights that have diverged: train with a lower rate")
        yield (", " if i else before + "[") + DIGITS % value
    yield "]"
