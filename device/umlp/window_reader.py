"""Checking the "window" of a model file."""

from umlp.features import families_of
from umlp.file_checks import checked_names, checked_numbers, expect

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

COUNTS = ("grace", "patience", "fewest", "longest")


def checked_window(document: "dict[str, Any]", inputs: int, classes: int) -> "dict[str, Any]":
    entry = document["window"]
    expect(isinstance(entry, dict), '"window" is not an object')
    if document["version"] < 4:  # to which these are unknown keys
        entry = {key: entry[key] for key in entry if key not in ("sliding", "silent", "sound")}
    features, pace = entry.get("features"), entry.get("pace", 1)
    expect(_is_within(entry.get("rows"), 2, 65535), "the window has not 2 to 65,535 rows")
    expect(isinstance(features, list) and len(features) > 0, "the window has no features")
    expect(features == _known(entry), "the window has unknown features")
    expect(inputs % len(features) == 0, "the window does not suit the inputs")
    expect(isinstance(entry.get("whole", False), bool), '"whole" is neither true nor false')
    expect(type(pace) in (int, float) and 0 < pace < 1e30, '"pace" is not a number above 0')
    columns = inputs // len(features)
    window = {key: entry[key] for key in ("rows", "features", "whole", "pace") if key in entry}
    window["names"] = checked_names(entry.get("names", []), columns)
    if "trigger" in entry:
        window["trigger"] = _trigger(entry["trigger"], columns)
    if "sliding" in entry:
        expect("trigger" not in entry, 'the window has both "sliding" and a "trigger"')
        window["sliding"] = _sliding(entry["sliding"], classes)
    if entry.get("sound", False) is not False:
        expect(entry["sound"] is True and columns == 8, '"sound" does not suit the window')
        window["sound"] = True
    if "silent" in entry:
        expect(_is_within(entry["silent"], 0, classes - 1), '"silent" is not one of the classes')
        window["silent"] = entry["silent"]
    return window


def _known(entry: "dict[str, Any]") -> list[str]:
    """The features that umlp would work out for this window."""
    if "sliding" in entry:
        from umlp import sliding

        return sliding.NAMES
    return [name for family in families_of(entry["features"]) for name in family.NAMES]


def _trigger(entry: "Any", columns: int) -> "dict[str, Any]":
    expect(isinstance(entry, dict), '"trigger" is not an object')
    trigger = {key: entry.get(key) for key in COUNTS}
    thresholds = list(checked_numbers(entry.get("thresholds"), columns))
    expect(
        all(_is_within(count, 1, 65535) for count in trigger.values())
        and trigger["grace"] < trigger["patience"]
        and min(thresholds) >= 0,
        "the trigger does not suit the window",
    )
    trigger["thresholds"] = thresholds
    return trigger


def _sliding(entry: "Any", classes: int) -> "dict[str, Any]":
    expect(isinstance(entry, dict), '"sliding" is not an object')
    sliding = {key: entry.get(key) for key in ("block", "agree", "movements")}
    expect(
        _is_within(sliding["block"], 2, 255)
        and _is_within(sliding["agree"], 1, 255)
        and isinstance(sliding["movements"], list)
        and all(_is_within(index, 0, classes - 1) for index in sliding["movements"]),
        '"sliding" does not suit the window and the classes',
    )
    return sliding


def _is_within(value: "Any", least: int, most: int) -> bool:
    return type(value) is int and least <= value <= most
