"""Recognises clocks and counters, in a file or on a port, by their names and values together.

Such a column predicts a sorted file's labels perfectly, and nothing afterwards.
"""

import math
import re
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from mlpbp.data.names import words_of
from mlpbp.data.numbers import floats, is_time, times_of_day
from mlpbp.network.model import Array

_ENOUGH_ROWS = 10_000  # to judge by
_MANY_ROWS = 100  # a reading seldom rises evenly for so long
_FEW_COLUMNS = 32  # in a wider table, only the first and last few are looked at before reading

# The seconds in each unit of time.
_UNITS = {
    r"s|secs?|seconds?": 1.0,
    r"ms|msecs?|millis|milliseconds?": 1e-3,
    r"us|μs|micros|microseconds?": 1e-6,
    r"ns|nanos|nanoseconds?": 1e-9,
    r"min|minutes?": 60.0,
}
_UNIT = "|".join(_UNITS)
_TIME = (
    r"((unix|epoch|elapsed) ?)?(time ?stamp|(up|date ?)?time|date|epoch|unix|elapsed|ticks?|ts|when"
    r"|zeit|tiempo|temps|tempo|tijd|czas|время|时间|時間)"
)
# Names that say so outright, ...
_CLOCK = re.compile(
    rf"{_TIME}( utc)?|({_TIME}|t) (in )?({_UNIT})|({_UNIT}) elapsed|.*(timestamp|millis|micros\b).*"
)
_IDENTIFIER = re.compile(
    r"(.+ )?(id|uid|idx)|id .+|(s|sl|sr|serial|row|sample|record) ?(no|nr|num|number|names?|id)"
    r"|index|row|unnamed 0"
)
# ... and words that a true reading's name may hold too: "heat index", "reaction time", "count".
_HINT = re.compile(
    rf"^({_UNIT})$|\b(time|t|clock|index|i|n|no|nr|num|number|\w*count(er)?|\w*cnt|seq\w*|samples?"
    r"|frame\w*|packet|record|entry|row|obs|trial|step|iter\w*)\b"
)
_CALENDAR = re.compile(r"year|month|day|hour|minute|second")


class Verdict(IntEnum):
    READING = 0
    DOUBTFUL = 1
    CLOCK = 2
    COUNTER = 3


def judge(name: str, values: Array, takes: Array, first: bool, classes: bool) -> Verdict:
    """A column without a name has "", or its number. `takes` numbers each row's recording.

    `first` says that it is the first column, and `classes` that the labels are classes.
    """
    name = re.sub(r"^column \d+$", "", name)
    words = words_of(name)
    named_counter = _IDENTIFIER.fullmatch(words)
    named_clock = _CLOCK.fullmatch(words) or (first and re.fullmatch(r"[mun]s|seconds", words))
    hint = _HINT.search(words) or (name and not words)  # "#" has no words
    seen = _Course(values[:_ENOUGH_ROWS], takes[:_ENOUGH_ROWS])

    if named_counter and (seen.rising or (seen.whole and seen.all_differ())):
        return Verdict.COUNTER
    if named_clock and (seen.rising or (seen.ups and not seen.downs)):
        return Verdict.CLOCK
    if first and classes and words in ("millis", "micros") and not seen.downs:
        return Verdict.CLOCK  # even if each take is a single row
    if seen.unix and (seen.rising or named_clock or hint):
        return Verdict.CLOCK
    if hint and (seen.steady or seen.steady_on_average):
        return Verdict.COUNTER if seen.counting else Verdict.CLOCK
    if seen.steady and seen.long and not seen.downs:  # only the values can tell
        counts_rows = (seen.least == 1 and classes) if name else seen.least in (0, 1)
        if first and seen.counting and counts_rows:
            return Verdict.COUNTER
        if classes and not name and (first or seen.ups >= _MANY_ROWS):
            return Verdict.CLOCK

    calendar = seen.rising and _CALENDAR.fullmatch(words)
    even = seen.steady or seen.steady_on_average or (first and seen.whole and seen.strict)
    if named_counter or named_clock or calendar or seen.unix or (even and seen.long):
        return Verdict.DOUBTFUL
    return Verdict.READING


class _Course:
    """How a column's values go from row to row, within each recording."""

    def __init__(self, values: Array, takes: Array) -> None:
        known = np.isfinite(values)
        self._values = values = values[known]
        steps = forwards(np.diff(values)[np.diff(takes[known]) == 0])
        rises = steps[steps > 0]
        self.ups, self.downs = len(rises), np.count_nonzero(steps < 0)
        self.rising = self.ups >= 3 and self.downs * 4 <= self.ups
        self.strict = self.ups == len(steps)
        stretches = len(values) - len(steps) + self.downs
        self.long = self.downs <= 5 and self.ups >= 8 * stretches
        self.steady = self.rising and _are_alike(steps)
        # A logger may repeat a number, skip one, or stamp its rows in bursts.
        tens = rises[: self.ups // 10 * 10].reshape(-1, 10).sum(axis=1)
        self.steady_on_average = self.rising and len(tens) >= 5 and _are_alike(tens)
        self.whole = len(values) > 2 and np.all(values == np.round(values))
        self.counting = self.whole and self.rising and np.median(rises) == 1
        self.least = values.min(initial=np.inf)
        self.unix = len(values) > 2 and not math.isnan(_unix_tick(values))

    def all_differ(self) -> bool:
        return len(np.unique(self._values)) > 0.9 * len(self._values)


def _are_alike(steps: Array) -> bool:
    usual = np.median(steps)
    return bool(usual > 0 and np.mean(abs(steps - usual) <= usual / 4) >= 0.8)


def forwards(steps: Array) -> Array:
    """A clock's steps, turned round if the newest row comes first."""
    return -steps if np.count_nonzero(steps < 0) > np.count_nonzero(steps > 0) else steps


def judge_first_rows(names: Sequence[str], columns: Sequence[Sequence[str]]) -> dict[int, Verdict]:
    """The clocks and counters among columns of text. `names` is empty without a header."""
    found, width = {}, len(columns)
    for i in range(width) if width <= _FEW_COLUMNS else (0, 1, 2, width - 1):
        cells = [cell for cell in columns[i] if cell]
        if cells and is_time(cells[-1]):
            if all(map(is_time, cells)) and (len(set(cells)) > 5 or len(cells[0]) > 5):
                found[i] = Verdict.CLOCK  # a few such as 08:00 may be classes
        else:
            name = names[i] if names else ""
            verdict = judge(name, floats(cells), np.zeros(len(cells)), i == 0, classes=True)
            if verdict > Verdict.DOUBTFUL:
                found[i] = verdict
    return found


class Clock(NamedTuple):
    """The column that times the rows."""

    column: int
    tick: float  # seconds for a step of 1; NaN if neither its name nor its values tell
    of_day: bool = False  # whether it holds times such as 09:14:02

    def ticks(self, cells: Sequence[str]) -> Array:
        ticks = times_of_day(cells) if self.of_day else floats(cells)
        return np.where(np.isfinite(ticks), ticks, np.nan)

    def restarts(self, ticks: Array) -> list[int]:
        """The rows at which it has gone back by more than jitter would explain."""
        if self.of_day or (ticks[1:] >= ticks[:-1]).all():  # midnight is no restart
            return []
        rows = np.flatnonzero(~np.isnan(ticks))
        steps = forwards(np.diff(ticks[rows]))
        if not (steps < 0).any():
            return []
        usual = np.median(steps[steps > 0])
        return rows[1:][steps < -3 * usual].tolist()


def best_clock(
    names: Sequence[str], columns: Sequence[Sequence[str]], verdicts: dict[int, Verdict]
) -> Clock | None:
    """The first whose unit is known, or else the first."""
    clocks = []
    for i, verdict in verdicts.items():
        name = words_of(names[i]) if names else ""
        if verdict == Verdict.COUNTER and not re.fullmatch(_UNIT, name):
            continue
        if ":" in columns[i][-1]:
            clock = Clock(i, 1.0, of_day=True)
        else:
            clock = Clock(i, _tick(name, floats(columns[i])))
        steps = forwards(np.diff(clock.ticks(columns[i])))
        if np.count_nonzero(steps > 0) >= 4 * np.count_nonzero(steps < 0):  # not shuffled
            clocks.append(clock)
    return min(clocks, key=lambda clock: math.isnan(clock.tick), default=None)


def _tick(name: str, values: Array) -> float:
    for spelling, seconds in _UNITS.items():
        if re.search(rf"\b({spelling})\b", name):
            return seconds
    values = values[np.isfinite(values)]
    if len(values) < 2:
        return math.nan
    if not math.isnan(tick := _unix_tick(values)):
        return tick
    step = np.median(abs(np.diff(values)))
    if name and 0 < step < 1:
        return 1.0
    if step >= 1e5 and values.min() > 1e11:  # a phone counts from when it was switched on
        return 1e-9
    return 1e-3 if name == "timestamp" and step else math.nan  # as Edge Impulse has it


def _unix_tick(values: Array) -> float:
    """The unit in which all of these are Unix times from 2001 to 2039, or NaN."""
    for tick in (1.0, 1e-3, 1e-6, 1e-9):
        if values[0] * tick > 1e9 and np.all(abs(values * tick - 1.6e9) < 6e8):
            return tick
    return math.nan
