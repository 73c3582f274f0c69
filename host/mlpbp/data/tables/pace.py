"""Which column tells the time, and the pace that it shows."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mlpbp.data.names import words_of
from mlpbp.data.numbers import floats, times_of_day
from mlpbp.network.model import Array

_TIME = (
    r"t|ts|time ?stamp|(up|date ?)?time|elapsed( time)?|unix( time)?|epoch"
    r"|zeit|tiempo|temps|tempo|tijd|czas|время|时间|時間"
)
_UNITS = {
    r"s|secs?|seconds?": 1,
    r"ms|msecs?|millis|milliseconds?": 1e-3,
    r"us|μs|micros|microseconds?": 1e-6,
    r"ns|nanos|nanoseconds?": 1e-9,
}


class Clock(NamedTuple):
    column: int
    unit: float | None  # in seconds; None for times of day

    def seconds(self, cells: Sequence[str]) -> Array:
        return times_of_day(cells) if self.unit is None else floats(cells) * self.unit


def find_clock(names: Sequence[str], sample: list[list[str]]) -> Clock | None:
    """The first column that rises, and whose unit is known from its name or its values."""
    for column, cells in enumerate(sample):
        if cells and ":" in cells[-1]:
            clock = Clock(column, None)
        elif unit := _unit(words_of(names[column]) if names else "", cells, column == 0):
            clock = Clock(column, unit)
        else:
            continue
        steps = np.diff(clock.seconds(cells))
        fewer, more = sorted((np.sum(steps < 0), np.sum(steps > 0)))
        if more > 4 * fewer or len(cells) < 2:
            return clock
    return None


def _unit(name: str, cells: list[str], first: bool) -> float | None:
    for spelling, unit in _UNITS.items():
        timed = re.fullmatch(rf"({_TIME}) (in )?({spelling})|({spelling}) elapsed", name)
        if timed or (re.fullmatch(spelling, name) and (first or len(name) > 2)):
            return unit
    if not (re.fullmatch(_TIME, name) or (first and not name)) or len(cells) < 2:
        return None
    values = floats(cells)
    for unit in _UNITS.values():
        if 1e9 < values[0] * unit < 2.2e9:  # Unix time, from 2001 to 2039
            return unit
    if name and 0 < np.median(abs(np.diff(values))) < 1:
        return 1
    return 1e-3 if name == "timestamp" else None  # as Edge Impulse has it


def paces_of(times: Array, takes: Array) -> Array:
    """Each take's mean step from row to row, not counting pauses and restarts."""
    count, steps, owners = takes[-1] + 1, np.diff(times), takes[1:]
    if np.sum(steps < 0) > np.sum(steps > 0):
        steps = -steps  # the newest row comes first
    usable = (steps >= 0) & (steps < np.inf) & (owners == takes[:-1])
    steps, owners = steps[usable], owners[usable]
    sizes = np.bincount(owners, minlength=count)
    ninth_tenth = np.cumsum(sizes) - sizes + (sizes - 1) * 9 // 10
    usual = steps[np.lexsort((steps, owners))][ninth_tenth[owners]]
    # A serial monitor stamps its lines in bursts, so a short wait is no pause.
    kept = (steps <= np.maximum(5 * usual, 0.1)) | (usual == 0)
    total = np.bincount(owners, steps * kept, count)
    return np.where(total > 0, total / np.bincount(owners, kept, count).clip(1), np.nan)
