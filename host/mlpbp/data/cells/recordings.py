"""The recordings in Edge Impulse's JSON and CBOR, and in micro:bit CreateAI's data samples."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np

from mlpbp.data.limits import MAX_VALUE, check_size
from mlpbp.data.names import check_distinct, tidy
from mlpbp.errors import InputError
from mlpbp.network.model import Array

_AXES = ("x", "y", "z")


@dataclass(frozen=True)
class Recording:
    """Cells that are numbers already. A gap is NaN."""

    name: str
    names: tuple[str, ...]
    values: Array
    pace: float = np.nan  # seconds from row to row
    label: str = ""  # if the file gives one
    notes: tuple[str, ...] = ()

    def part(self, start: int, end: int) -> "Recording":
        name = f"{self.name} (from row {start + 1})"
        return replace(self, name=name, values=self.values[start:end])


def recordings_in(document: Any, name: str) -> list[Recording]:
    actions = document.get("data") if isinstance(document, dict) else document
    try:
        if _has(document, "payload") and _has(document["payload"], "sensors"):
            return [_from_edge_impulse(document["payload"], name)]
        if isinstance(actions, list) and any(_has(action, "recordings") for action in actions):
            return list(_from_createai(actions, name))
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, OverflowError) as error:
        what = f"it lacks {error}" if isinstance(error, KeyError) else str(error)[:100]
        raise InputError(f"{name} is damaged ({what}). Export it again, or remove it.") from None
    raise InputError(
        f"{name} is not among the JSON and CBOR that is read: Edge Impulse's samples, and "
        "micro:bit CreateAI's data samples. Save other data as CSV, with a row for each sample."
    )


def _has(part: Any, key: str) -> bool:
    return isinstance(part, dict) and key in part


def _from_edge_impulse(payload: Any, name: str) -> Recording:
    names = tuple(_text(sensor["name"]) for sensor in payload["sensors"])
    check_distinct(names, name)
    rows = payload["values"]
    check_size(name, len(rows), len(names))
    if len(names) == 1 and rows and not isinstance(rows[0], list):  # one sensor needs no rows
        rows = [[value] for value in rows]
    for number, row in enumerate(rows, 1):
        if len(row) != len(names):
            raise ValueError(f"row {number} has {len(row)} values for {len(names)} sensors")
    values = _numbers(list(chain.from_iterable(rows))).reshape(len(rows), len(names))
    pace = float(payload.get("interval_ms") or 0) / 1000
    return Recording(name, names, values, pace if 0 < pace < MAX_VALUE else np.nan)


def _from_createai(actions: list[Any], name: str) -> Iterator[Recording]:
    """Old and new files differ only in keys that are not needed here. Neither gives its pace."""
    count = 0
    for action in actions:
        label = _text(action["name"])
        for number, recording in enumerate(action["recordings"], 1):
            axes = [recording["data"][axis] for axis in _AXES]
            if len(set(map(len, axes))) > 1:
                raise ValueError(f"x, y and z differ in length in recording {number} of {label!r}")
            check_size(name, count := count + len(axes[0]))
            values = np.column_stack([_numbers(axis) for axis in axes])
            yield Recording(f"{name} ({label}, recording {number})", _AXES, values, label=label)
    if not count:
        raise InputError(f"{name} holds no recordings. Record some, and download it again.")


def _text(name: Any) -> str:
    if not isinstance(name, str) or not tidy(name):
        raise TypeError("a name is missing")
    return tidy(name.encode(errors="replace").decode())


def _numbers(cells: list[Any]) -> Array:
    if not set(map(type, cells)) <= {int, float, bool, type(None)}:
        raise TypeError("it holds values that are not numbers, such as pictures")
    values = np.array(cells, float)
    values[np.isinf(values)] = np.nan
    if (abs(values) > MAX_VALUE).any():
        raise ValueError(f"a value is beyond ±{MAX_VALUE:g}")
    return values
