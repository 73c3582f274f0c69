"""Maps: {"walls": [[x1, y1, x2, y2], ...], "start": [x, y, heading]}, in metres and radians."""

import json
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from mlpbp.data.names import key, quoted
from mlpbp.errors import InputError
from mlpbp.experiments.robot.floor import Floor, Leak
from mlpbp.experiments.robot.geometry import to_walls
from mlpbp.experiments.robot.simulator import RADIUS
from mlpbp.network.model import Array

BUILT_IN = ("room", "hall", "flat")  # from easy to hard
MAX_BYTES = 1_000_000
MAX_WALLS = 2000
MAX_SIDE = 100
LEAST_AREA = 0.05  # in m², for the robot's centre to move in

_FORM = 'Write {"walls": [[x1, y1, x2, y2], ...], "start": [x, y, heading]}.'

MapSource = str | Path | Mapping[str, Any]  # a built-in's name, a file, or a file's content


@dataclass(frozen=True, eq=False)
class Map:
    name: str
    walls: Array  # each row has two ends, as x + iy
    start: Array
    floor: Floor

    def starts(self, count: int, random: np.random.Generator) -> Array:
        """Rows of x, y and heading: the map's own start if one is enough, or else random ones."""
        if count == 1:
            return self.start[None]
        return np.array([self.floor.random_start(random) for _ in range(count)])


class _Fault(Exception):
    """What is wrong with a map, for `load_map` to put its name to."""


def load_map(source: MapSource) -> Map:
    if not isinstance(source, Mapping | str | os.PathLike):
        raise InputError('A map is a name, a file, or a dictionary with "walls" and "start".')
    name = "your map" if isinstance(source, Mapping) else os.fspath(source)
    try:
        if isinstance(source, Mapping):
            return _parse(name, source)
        path = Path(__file__).parent / f"maps/{name}.json" if source in BUILT_IN else source
        with open(path, "rb") as file:
            return _parse(name, _decode(file.read(MAX_BYTES + 1)))
    except OSError as error:
        raise InputError(
            f"Cannot read the map {name}: {error.strerror}. "
            f"Give a JSON file, or one of {', '.join(BUILT_IN)}."
        ) from None
    except _Fault as fault:
        raise InputError(f"Cannot use {name}: {fault}") from None


def _decode(content: bytes) -> Any:
    if len(content) > MAX_BYTES:
        raise _Fault(f"it is over the limit of {MAX_BYTES:,} bytes. Check that it is a map.")
    # Only the ASCII in a map matters, so a remark in an unknown code page does no harm.
    text = content.decode(json.detect_encoding(content), "replace").rstrip("\x1a")
    try:
        return json.loads(text, object_pairs_hook=_without_repeats, parse_int=float)
    except json.JSONDecodeError as error:
        rest = text[error.pos :].strip().splitlines()
        if not rest:
            raise _Fault(f"it is empty or cut short. {_FORM}") from None
        raise _Fault(
            f"it is not JSON at line {error.lineno}, column {error.colno}, {quoted(rest[0])}. "
            "JSON takes no comments, no single quotes and no comma before a closing bracket."
        ) from None
    except RecursionError:
        raise _Fault("its brackets are nested too deeply. Check that it is a map.") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    document = {}
    for name, value in pairs:
        if key(name) in document:
            raise _Fault(f"it has {quoted(name)} twice. Keep one.")
        document[key(name)] = value
    return document


def _parse(name: str, document: Any) -> Map:
    for part in ("walls", "start"):
        if not isinstance(document, Mapping) or part not in document:
            raise _Fault(f'it has no "{part}". {_FORM}')
    walls = _walls(document["walls"])
    start = np.array(_numbers(document["start"], "the start", "x, y, heading"))
    if abs(start[2]) > 2 * math.pi + 0.02:
        raise _Fault(f"the heading {start[2]:g} is more than a full turn. Give it in radians.")
    centre = complex(*start[:2])
    gaps = [abs(to_walls(np.array([centre]), wall[None])[0]) for wall in walls]
    if min(gaps) <= RADIUS:
        raise _Fault(
            f"at its start the robot touches wall {np.argmin(gaps) + 1}. "
            f"Keep the start more than its radius, {RADIUS} m, from every wall."
        )
    try:
        floor = Floor(walls, centre)
    except Leak as leak:
        raise _Fault(
            f"the walls do not enclose the start: the robot could leave by ({leak.where.real:.1f}, "
            f"{leak.where.imag:.1f}). Close the gap, or move the start inside."
        ) from None
    if floor.area < LEAST_AREA:
        raise _Fault(
            "the robot has no room to move. Move the start, or check that it is in metres."
        )
    return Map(name, walls, start, floor)


def _walls(rows: Any) -> Array:
    if not (isinstance(rows, list | tuple | np.ndarray) and len(rows)):
        raise _Fault('"walls" is not a list of walls. Write [[x1, y1, x2, y2], ...].')
    if len(rows) > MAX_WALLS:
        raise _Fault(f"it has {len(rows):,} walls; the limit is {MAX_WALLS:,}. Simplify it.")
    ends = np.array([_numbers(row, f"wall {i}", "x1, y1, x2, y2") for i, row in enumerate(rows, 1)])
    walls = ends[:, ::2] + 1j * ends[:, 1::2]
    if (dots := np.flatnonzero(walls[:, 0] == walls[:, 1])).size:
        raise _Fault(f"wall {dots[0] + 1} ends where it begins. Give it a length, or remove it.")
    if (side := max(np.ptp(walls.real), np.ptp(walls.imag))) > MAX_SIDE:
        raise _Fault(f"it is {side:g} m across; the limit is {MAX_SIDE}. Give lengths in metres.")
    return np.asarray(walls)


def _numbers(values: Any, what: str, names: str) -> list[float]:
    if not (isinstance(values, list | tuple | np.ndarray) and len(values) == names.count(",") + 1):
        raise _Fault(f"{what} is {quoted(values)}. Write it as [{names}].")
    for value in values:
        if isinstance(value, str):
            raise _Fault(f"{what} holds the text {quoted(value)}. Give numbers, without quotes.")
        is_number = isinstance(value, int | float | np.number) and not isinstance(value, bool)
        if not (is_number and abs(value) < 1e6):
            raise _Fault(f"{what} holds {quoted(value)}. Give a finite number, below a million.")
    return [float(value) for value in values]
