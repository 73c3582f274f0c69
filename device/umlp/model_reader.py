"""Reading and checking a model file. The code for a key that it lacks is not imported."""

import gc
from array import array
from math import ldexp

from umlp.file_checks import Damaged, checked_names, checked_numbers, expect, whole_characters
from umlp.json_reader import read_json
from umlp.network import ACTIVATIONS
from umlp.scaling import Columns

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from umlp.model_file import Contents

VERSION = 4
KEPT = ("version", "format", "ranges", "steady_rate")  # as they are, for `save` to write again


def read(path: str) -> "Contents":
    try:
        with open(path, "rb") as file:
            try:
                document = read_json(file)
            except ValueError:
                raise Damaged("it is not complete JSON") from None
        expect(isinstance(document, dict), "it is not a JSON object")
        version = document.get("version")
        expect(type(version) is int and version >= 1, 'it has no valid "version"')
        if version > VERSION:
            raise ValueError("%s is a version %d model file. Upgrade umlp" % (path, version))
        return _parse(document)
    except Damaged as fault:
        raise ValueError("%s is damaged: %s. Copy it again" % (path, fault)) from None


def _parse(document: "dict[str, Any]") -> "Contents":
    entries: Any = document.get("layers")
    expect(isinstance(entries, list) and len(entries) > 0, 'it has no "layers"')
    layers: list[tuple[str, Any]] = []
    for entry in entries:
        layers.append(_layer(entry, len(layers[-1][1]) if layers else 0))
    width, units = len(layers[0][1][0]) - 1, len(layers[-1][1])
    facts = {key: document[key] for key in KEPT if key in document}
    classes = facts["classes"] = _classes(document, units)
    for key in ("softmax", "cross_entropy"):
        facts[key] = document.get(key, False)
        expect(isinstance(facts[key], bool), '"%s" is neither true nor false' % key)
    rate = facts.get("steady_rate", 1)
    expect(type(rate) in (int, float) and 0 < rate <= 1e6, '"steady_rate" is not a number above 0')
    gc.collect()  # or what follows would lie beyond the litter of those checks
    if "window" in document and document["version"] > 1:
        from umlp.window_reader import checked_window

        facts["window"] = checked_window(document, width, len(classes))
    if "familiar_inputs" in document:
        from umlp import familiarity

        facts["familiar_inputs"] = familiarity.read(
            document["familiar_inputs"], max(units, 2) if classes else 0, width
        )
    inputs = _columns(document.get("inputs", {}), width, width)
    outputs = _columns(document.get("outputs", {}), units, 1 if classes else units)
    if "exact_offset" in document:
        facts["exact_offset"] = _refine(inputs, document["exact_offset"])
    if "words" in document and document["version"] > 2:
        expect("window" not in facts, 'it has both "words" and a "window"')
        facts["words"] = _words(document["words"], list(inputs.names))
    return layers, inputs, outputs, facts


def _classes(document: "dict[str, Any]", units: int) -> list[str]:
    names = document.get("classes", [])
    finds_anomalies = names == ["normal"] and units > 1 and document["version"] > 3
    return checked_names(names, 1 if finds_anomalies else max(units, 2))


def _refine(inputs: Columns, entries: "Any") -> "Any":
    """Each offset as whole * 2**power + rest: as one float, it may be many steps of q16 out."""
    fault = '"exact_offset" does not suit the offsets of the inputs'
    expect(isinstance(entries, list) and len(entries) == len(inputs.offset), fault)
    offsets, rests = [], []
    for entry, rough in zip(entries, inputs.offset):
        whole, power, rest = checked_numbers(entry, 3)
        offset = ldexp(whole, int(power)) if abs(power) < 200 else 0.0
        expect(abs(offset - rough) + abs(rest) <= abs(rough) * 1e-4, fault)
        offsets.append(offset)
        rests.append(rest)
    inputs.offset, inputs.rest = offsets, rests
    return [[int(whole), int(power), rest] for whole, power, rest in entries]


def _words(entry: "Any", inputs: list[str]) -> dict[str, list[str]]:
    expect(isinstance(entry, dict), '"words" is not an object')
    words = {}
    for column, own in entry.items():
        expect(isinstance(own, list) and len(own) > 0, "a column of words has none")
        column, own = whole_characters(column), checked_names(own, len(own))
        names = [column + "=" + word for word in own]
        first = inputs.index(names[0]) if names[0] in inputs else 0
        expect(inputs[first : first + len(own)] == names, "its words do not suit its inputs")
        words[column] = own
    return words


def _layer(entry: "Any", inputs: int) -> "tuple[str, Any]":
    """`inputs` is 0 for the first layer, which may have any number."""
    expect(isinstance(entry, dict), "a layer is not an object")
    expect(entry.get("activation") in ACTIVATIONS, "a layer has an unknown activation")
    rows = entry.get("weights")
    expect(isinstance(rows, list) and len(rows) > 0, "a layer has no weights")
    expect(isinstance(rows[0], (list, array)) and len(rows[0]) > 1, "a layer has no inputs")
    for row in rows:
        checked_numbers(row, inputs + 1 if inputs else len(rows[0]))
    return entry["activation"], rows


def _columns(entry: "Any", width: int, named: int) -> Columns:
    expect(isinstance(entry, dict), "its inputs or outputs are not an object")
    names = checked_names(entry.get("names", []), named)
    if "scale" not in entry and "offset" not in entry:
        return Columns(names)
    offset, scale = (
        checked_numbers(entry.get("offset"), width),
        checked_numbers(entry.get("scale"), width),
    )
    expect(all(scale), "a scale is 0")
    return Columns(names, offset, scale)
