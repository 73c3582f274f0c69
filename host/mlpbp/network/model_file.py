"""Reading, checking and writing the model file: JSON, as docs/spec/model-file.md specifies."""

import json
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mlpbp.errors import InputError
from mlpbp.files import MODEL, write_atomically
from mlpbp.network.settings import ACTIVATIONS, FORMATS
from mlpbp.network.words import input_names
from mlpbp.signal import sliding, sound
from mlpbp.signal.familiarity import NO_LIMIT
from mlpbp.signal.features import SETS

VERSION = 4
MAX_BYTES = 200_000_000
TRIGGER_COUNTS = ("grace", "patience", "fewest", "longest")

Document = dict[str, Any]


class _Damaged(Exception):
    """What is wrong with a document, for `read` to put the file's name to."""


def write(document: Document, path: str | Path) -> None:
    try:
        _check(document)
    except _Damaged as fault:
        raise InputError(f"Not saving {path}, which would not load again: {fault}.") from None
    write_atomically(path, json.dumps(document, indent=1) + "\n", MODEL)


def read(path: str | Path) -> Document:
    try:
        with open(path, "rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(
            f"Cannot read the model {path}: {error.strerror}. "
            "`mlpbp train DATA -o FILE` writes a model file."
        ) from None
    return from_json(content, path)


def from_json(content: bytes | str, path: str | Path) -> Document:
    try:
        _expect(len(content) <= MAX_BYTES, f"it is larger than {MAX_BYTES:,} bytes")
        try:
            document = json.loads(content)
        except (ValueError, RecursionError) as error:
            raise _Damaged(f"it is not complete JSON ({error})") from None
        _expect(isinstance(document, dict), "it is not a JSON object")
        version = document.get("version")
        _expect(type(version) in (int, float) and version >= 1, 'it has no valid "version"')
        if version > VERSION:
            raise InputError(
                f"{path} is a version {version} model file, newer than this mlpbp reads "
                f"(version {VERSION}). Upgrade mlpbp."
            )
        _check(document)
        return document
    except _Damaged as fault:
        raise InputError(
            f"{path} is damaged or is not a model file: {fault}. Restore it, or train again."
        ) from None


def _check(document: Document) -> None:
    entries = document.get("layers")
    if not (isinstance(entries, list) and entries):
        raise _Damaged('it has no "layers"')
    shapes = [_layer(entry, f"layer {k}") for k, entry in enumerate(entries, 1)]
    for k, ((_, gives), (takes, _)) in enumerate(pairwise(shapes), 1):
        _expect(takes == gives, f"layer {k + 1} takes {takes} inputs, but layer {k} gives {gives}")
    inputs, units = shapes[0][0], shapes[-1][1]
    classes = _names(document.get("classes", []), "classes")
    of_anomalies = len(classes) == 1 and units > 1 and document["version"] > 3
    _expect(
        of_anomalies or len(classes) in (0, max(units, 2)),
        f"{len(classes)} classes for {units} outputs",
    )
    if "seen" in document:
        seen = _numbers(document["seen"], 2, "the readings that were seen")
        _expect(seen.shape == (2, inputs), '"seen" is not two rows of the inputs')
    for key in ("softmax", "cross_entropy"):
        _expect(isinstance(document.get(key, False), bool), f'"{key}" is neither true nor false')
    rate, format = document.get("steady_rate", 1), document.get("format", "f32")
    _expect(type(rate) in (int, float) and 0 < rate <= 1e6, '"steady_rate" is not a number above 0')
    _expect(format in FORMATS, f'"format" is none of {", ".join(FORMATS)}')
    if "ranges" in document or format == "int8":
        ranges = _numbers(document.get("ranges"), 2, "ranges")
        _expect(
            ranges.shape == (len(shapes) + 1, 2) and bool((ranges[:, 0] <= ranges[:, 1]).all()),
            '"ranges" is not a rising pair for the inputs and for each layer',
        )
    _columns(document, "inputs", inputs, inputs)
    _columns(document, "outputs", units, 1 if classes else units)
    if "window" in document and document["version"] > 1:  # to version 1 it is an unknown key
        _window(document["window"], inputs, document["version"])
        if document["version"] > 3:
            _listening(document["window"], inputs, len(classes))
    if "words" in document and document["version"] > 2:
        _expect("window" not in document, 'it has both "words" and a "window"')
        _words(document["words"], document.get("inputs", {}).get("names", []))
    if "familiar_inputs" in document:
        _familiar(document["familiar_inputs"], units if of_anomalies else len(classes), inputs)


def _familiar(entry: Any, classes: int, inputs: int) -> None:
    _expect(isinstance(entry, dict), '"familiar_inputs" is not an object')
    for key, shape, least, most in (
        ("means", (classes, inputs), -32768, 32767),
        ("weights", (classes, inputs), 1, 255),
        ("limits", (classes,), 0, NO_LIMIT),
    ):
        values = _numbers(entry.get(key), len(shape), f"the familiar {key}")
        within = values.shape == shape and least <= values.min() <= values.max() <= most
        whole = np.array(entry[key]).dtype.kind == "i"
        _expect(bool(within and whole), f"the familiar {key} do not suit the inputs and classes")


def _words(entry: Any, inputs: list[str]) -> None:
    _expect(isinstance(entry, dict), '"words" is not an object')
    for column, words in entry.items():
        own = input_names(column, _names(words, f"the words of {column}"))
        first = inputs.index(own[0]) if own and own[0] in inputs else 0
        _expect(
            bool(own) and column not in inputs and inputs[first : first + len(own)] == own,
            f"the words of {column} do not suit the names of the inputs",
        )


def _window(entry: Any, inputs: int, version: int) -> None:
    _expect(isinstance(entry, dict), '"window" is not an object')
    rows, names = entry.get("rows"), _names(entry.get("names", []), "the window's names")
    _expect(type(rows) is int and 2 <= rows <= 65535, "the window has not 2 to 65,535 rows")
    known = [sliding.NAMES] if version > 3 and "sliding" in entry else SETS
    _expect(entry.get("features") in map(list, known), "the window has unknown features")
    columns, pace = inputs / len(entry["features"]), entry.get("pace", 1)
    _expect(columns % 1 == 0 and len(names) in (0, columns), "the window does not suit the inputs")
    _expect(isinstance(entry.get("whole", False), bool), '"whole" is neither true nor false')
    _expect(type(pace) in (int, float) and 0 < pace < 1e30, '"pace" is not a number above 0')
    if "trigger" in entry:
        _expect(isinstance(trigger := entry["trigger"], dict), '"trigger" is not an object')
        thresholds = _numbers(trigger.get("thresholds"), 1, "the trigger's thresholds")
        counts = [trigger.get(key) for key in TRIGGER_COUNTS]
        _expect(
            len(thresholds) == columns
            and 0 <= thresholds.min() <= thresholds.max() <= 1e30
            and all(type(count) is int and 1 <= count <= 65535 for count in counts)
            and trigger["grace"] < trigger["patience"],
            "the trigger does not suit the window",
        )


def _listening(window: Document, inputs: int, classes: int) -> None:
    """What version 4 adds to a window."""
    _expect(isinstance(window.get("sound", False), bool), '"sound" is neither true nor false')
    if window.get("sound"):
        columns = inputs // len(window["features"])
        _expect(columns == len(sound.NAMES), "the window does not suit the bands of sound")
    if "silent" in window:
        _expect(_is_within(window["silent"], 0, classes - 1), '"silent" is no class\'s number')
    if "sliding" not in window:
        return
    entry = window["sliding"]
    _expect(isinstance(entry, dict), '"sliding" is not an object')
    _expect("trigger" not in window, 'the window has both "sliding" and a "trigger"')
    _expect(_is_within(entry.get("block"), 2, 255), "a sliding block has not 2 to 255 rows")
    _expect(_is_within(entry.get("agree"), 1, 255), '"agree" is not from 1 to 255')
    movements = entry.get("movements")
    _expect(
        isinstance(movements, list) and all(_is_within(i, 0, classes - 1) for i in movements),
        '"movements" is not a list of classes\' numbers',
    )


def _is_within(value: Any, least: int, most: int) -> bool:
    return type(value) is int and least <= value <= most


def _layer(entry: Any, where: str) -> tuple[int, int]:
    """Its numbers of inputs and of neurons."""
    _expect(isinstance(entry, dict), f"{where} is not an object")
    activation = entry.get("activation")
    _expect(activation in ACTIVATIONS, f"{where} has the unknown activation {activation!r}")
    weights = _numbers(entry.get("weights"), 2, f"{where}'s weights")
    _expect(weights.shape[1] >= 2, f"{where} has no weights beside the bias")
    return weights.shape[1] - 1, weights.shape[0]


def _columns(document: Document, key: str, width: int, named: int) -> None:
    entry = document.get(key, {})
    _expect(isinstance(entry, dict), f'"{key}" is not an object')
    names = _names(entry.get("names", []), f"the names of the {key}")
    _expect(len(names) in (0, named), f"{len(names)} names for {named} {key}")
    if "scale" not in entry and "offset" not in entry:
        return
    offset, scale = (
        _numbers(entry.get(k), 1, f"the {k}s of the {key}") for k in ("offset", "scale")
    )
    _expect(
        len(offset) == len(scale) == width and bool(scale.all()),
        f"the {key} need {width} offsets and {width} scales other than 0",
    )


def _names(value: Any, what: str) -> tuple[str, ...]:
    _expect(isinstance(value, list), f"{what} are not a list")
    _expect(all(isinstance(name, str) for name in value), f"{what} are not all text")
    _expect(len(set(value)) == len(value), f"{what} repeat")
    return tuple(value)


def _numbers(value: Any, dimensions: int, what: str) -> NDArray[Any]:
    fault = f"{what} are not {'a list' if dimensions == 1 else 'equal rows'} of finite numbers"
    try:
        cells = np.array(value, dtype=object)
        _expect(cells.ndim == dimensions and {type(c) for c in cells.flat} <= {int, float}, fault)
        array = cells.astype(float)
    except (ValueError, OverflowError):
        raise _Damaged(fault) from None
    _expect(bool(np.isfinite(array).all()), fault)
    return array


def _expect(condition: bool, fault: str) -> None:
    if not condition:
        raise _Damaged(fault)
