"""The model file: JSON, as docs/model-file.md specifies."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from mlpbp.errors import InputError
from mlpbp.files import write_atomically
from mlpbp.model import Array, Columns, Layer, Model
from mlpbp.settings import ACTIVATIONS, FORMATS

VERSION = 1
MAX_BYTES = 200_000_000


class _Damaged(Exception):
    """What is wrong with a document, for `read` to put the file's name to."""


def to_document(model: Model) -> dict[str, Any]:
    document: dict[str, Any] = {"version": VERSION, "format": model.format}
    for key, columns in (("inputs", model.inputs), ("outputs", model.outputs)):
        document[key] = {"names": list(columns.names)}
        if columns.offset is not None and columns.scale is not None:
            document[key] |= {"offset": columns.offset.tolist(), "scale": columns.scale.tolist()}
    if model.classes:
        document["classes"] = list(model.classes)
    if model.softmax:
        document["softmax"] = True
    if model.ranges is not None:
        document["ranges"] = model.ranges.tolist()
    document["layers"] = [
        {"activation": layer.activation, "weights": layer.weights.tolist()}
        for layer in model.layers
    ]
    return document


def write(model: Model, path: str | Path) -> None:
    document = to_document(model)
    try:
        _parse(document)
    except _Damaged as fault:
        raise InputError(f"Not saving {path}, which would not load again: {fault}.") from None
    write_atomically(path, json.dumps(document, indent=1) + "\n")


def read(path: str | Path) -> Model:
    try:
        with open(path, "rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(
            f"Cannot read the model {path}: {error.strerror}. "
            "`mlpbp train DATA -o FILE` writes a model file."
        ) from None
    return from_json(content, path)


def from_json(content: bytes | str, path: str | Path) -> Model:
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
        return _parse(document)
    except _Damaged as fault:
        raise InputError(
            f"{path} is damaged or is not a model file: {fault}. Restore it, or train again."
        ) from None


def _parse(document: dict[str, Any]) -> Model:
    entries = document.get("layers")
    if not (isinstance(entries, list) and entries):
        raise _Damaged('it has no "layers"')
    layers = tuple(_layer(entry, f"layer {k}") for k, entry in enumerate(entries, 1))
    for k in range(1, len(layers)):
        _expect(
            layers[k].inputs == layers[k - 1].units,
            f"layer {k + 1} takes {layers[k].inputs} inputs, but layer {k} "
            f"gives {layers[k - 1].units}",
        )
    units = layers[-1].units
    classes = _names(document.get("classes", []), "classes")
    _expect(len(classes) in (0, max(units, 2)), f"{len(classes)} classes for {units} outputs")
    softmax, format = document.get("softmax", False), document.get("format", "f32")
    _expect(isinstance(softmax, bool), '"softmax" is neither true nor false')
    _expect(format in FORMATS, f'"format" is none of {", ".join(FORMATS)}')
    ranges = None
    if "ranges" in document or format == "int8":
        ranges = _numbers(document.get("ranges"), 2, "ranges")
        _expect(
            ranges.shape == (len(layers) + 1, 2) and bool((ranges[:, 0] <= ranges[:, 1]).all()),
            '"ranges" is not a rising pair for the inputs and for each layer',
        )
    inputs = _columns(document, "inputs", layers[0].inputs, layers[0].inputs)
    outputs = _columns(document, "outputs", units, 1 if classes else units)
    return Model(layers, inputs, outputs, classes, softmax, format, ranges)


def _layer(entry: Any, where: str) -> Layer:
    _expect(isinstance(entry, dict), f"{where} is not an object")
    activation = entry.get("activation")
    _expect(activation in ACTIVATIONS, f"{where} has the unknown activation {activation!r}")
    weights = _numbers(entry.get("weights"), 2, f"{where}'s weights")
    _expect(weights.shape[1] >= 2, f"{where} has no weights beside the bias")
    return Layer(weights, activation)


def _columns(document: dict[str, Any], key: str, width: int, named: int) -> Columns:
    entry = document.get(key, {})
    _expect(isinstance(entry, dict), f'"{key}" is not an object')
    names = _names(entry.get("names", []), f"the names of the {key}")
    _expect(len(names) in (0, named), f"{len(names)} names for {named} {key}")
    if "scale" not in entry and "offset" not in entry:
        return Columns(names)
    offset, scale = (
        _numbers(entry.get(k), 1, f"the {k}s of the {key}") for k in ("offset", "scale")
    )
    _expect(
        len(offset) == len(scale) == width and bool(scale.all()),
        f"the {key} need {width} offsets and {width} scales other than 0",
    )
    return Columns(names, offset, scale)


def _names(value: Any, what: str) -> tuple[str, ...]:
    _expect(isinstance(value, list), f"{what} are not a list")
    _expect(all(isinstance(name, str) for name in value), f"{what} are not all text")
    _expect(len(set(value)) == len(value), f"{what} repeat")
    return tuple(value)


def _numbers(value: Any, dimensions: int, what: str) -> Array:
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
