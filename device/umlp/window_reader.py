"""Checking the "window" of a model file."""

from umlp.features import families_of
from umlp.file_checks import checked_names, checked_numbers, expect

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

COUNTS = ("grace", "patience", "fewest", "longest")


def checked(entry: "Any", inputs: int) -> "dict[str, Any]":
    expect(isinstance(entry, dict), '"window" is not an object')
    rows, features, pace = entry.get("rows"), entry.get("features"), entry.get("pace", 1)
    expect(type(rows) is int and 2 <= rows <= 65535, "the window has not 2 to 65,535 rows")
    expect(isinstance(features, list) and len(features) > 0, "the window has no features")
    known = [name for family in families_of(features) for name in family.NAMES]
    expect(features == known, "the window has unknown features")
    expect(inputs % len(features) == 0, "the window does not suit the inputs")
    expect(isinstance(entry.get("whole", False), bool), '"whole" is neither true nor false')
    expect(type(pace) in (int, float) and 0 < pace < 1e30, '"pace" is not a number above 0')
    columns = inputs // len(features)
    window = {key: entry[key] for key in ("rows", "features", "whole", "pace") if key in entry}
    window["names"] = checked_names(entry.get("names", []), columns)
    if "trigger" in entry:
        window["trigger"] = _trigger(entry["trigger"], columns)
    return window


def _trigger(entry: "Any", columns: int) -> "dict[str, Any]":
    expect(isinstance(entry, dict), '"trigger" is not an object')
    trigger = {key: entry.get(key) for key in COUNTS}
    thresholds = checked_numbers(entry.get("thresholds"), columns)
    expect(
        all(type(count) is int and 1 <= count <= 65535 for count in trigger.values())
        and trigger["grace"] < trigger["patience"]
        and min(thresholds) >= 0,
        "the trigger does not suit the window",
    )
    trigger["thresholds"] = thresholds
    return trigger
