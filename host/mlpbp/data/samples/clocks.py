"""Counters and clocks. They predict a sorted file's labels perfectly, and nothing afterwards."""

import re
from enum import IntEnum

import numpy as np

from mlpbp.data.names import words_of
from mlpbp.network.model import Array

_ENOUGH_ROWS = 10_000  # to judge by
_UNITS = r"(?: (?:in )?(?:[munµ]?s|m?secs?|(?:milli|micro)?seconds|min|utc))?"
# Names that say so outright, ...
_IDENTIFIER = re.compile(
    r"(.+ )?(id|uid|idx)|id .+|(s|sl|sr|serial|row|sample|record) ?(no|nr|num|number|names?|id)"
    r"|index|row|unnamed 0"
)
_CLOCK = re.compile(
    rf"((unix|epoch|elapsed) ?)?(time ?stamp|(up|date ?)?time|millis|micros|date|epoch|unix|elapsed"
    rf"|ticks?|ts|when|zeit|tiempo|temps|tempo|tijd|czas|время|时间|時間){_UNITS}|.*(timestamp|millis).*"
)
# ... and words that a true reading's name may hold too: "heat index", "reaction time", "count".
_HINT = re.compile(
    r"^([mu]?s|m?secs?|seconds?|minutes?|min)$|\b(time|t|clock|index|i|n|no|nr|num|number"
    r"|count(er)?|cnt|seq\w*|samples?|frame|packet|record|entry|row|obs|trial|step|iter\w*)\b"
)
_CALENDAR = re.compile(r"year|month|day|hour|minute|second")


class Verdict(IntEnum):
    READING = 0
    DOUBTFUL = 1
    CLOCK = 2
    COUNTER = 3


def judge(name: str, values: Array, runs: Array, first: bool, classes: bool) -> Verdict:
    """A column without a name has "", or its number. `runs` numbers each row's recording.

    `first` says that it is the first column, and `classes` that the labels are classes.
    """
    name = re.sub(r"^column \d+$", "", name)
    words = words_of(name)
    identifier, clock = _IDENTIFIER.fullmatch(words), _CLOCK.fullmatch(words)
    hint = _HINT.search(words) or (name and not words)  # "#" has no words
    values, runs = values[:_ENOUGH_ROWS], runs[:_ENOUGH_ROWS]
    seen = _Course(values, runs)
    if identifier and (seen.rising or (seen.whole and len(set(values)) > 0.9 * len(values))):
        return Verdict.COUNTER
    if (clock and seen.rising) or (seen.unix and (seen.rising or clock or hint)):
        return Verdict.CLOCK
    if first and classes and words in ("millis", "micros") and not seen.restarts:
        return Verdict.CLOCK  # however few rows each take has
    if hint and seen.steady:
        return Verdict.COUNTER if seen.counting else Verdict.CLOCK
    if first and seen.steady and seen.long and not seen.restarts:  # only the values can tell
        if seen.counting and np.nanmin(values) in ((1,) * classes if name else (0, 1)):
            return Verdict.COUNTER
        if classes and not name:
            return Verdict.CLOCK
    calendar = seen.rising and _CALENDAR.fullmatch(words)
    even = seen.long and (seen.steady or (first and seen.whole and seen.strict))
    return Verdict(bool(identifier or clock or calendar or seen.unix or even))


class _Course:
    """How a column's values go from row to row, within each recording."""

    def __init__(self, values: Array, runs: Array) -> None:
        known = ~np.isnan(values)
        values, runs = values[known], runs[known]
        steps = np.diff(values)[np.diff(runs) == 0]
        if np.sum(steps < 0) > np.sum(steps > 0):
            steps = -steps  # the newest row comes first
        ups, self.restarts = np.sum(steps > 0), np.sum(steps < 0)
        self.rising = ups >= 3 and self.restarts * 4 <= ups
        self.strict = ups == len(steps)
        self.long = self.restarts <= 5 and ups >= 8 * (len(values) - len(steps) + self.restarts)
        step = np.median(steps) if self.rising else 0
        self.steady = step > 0 and np.mean(abs(steps - step) <= step / 4) >= 0.8
        self.whole = len(values) > 2 and np.all(values == np.round(values))
        self.counting = self.whole and self.steady and step == 1
        self.unix = len(values) > 2 and any(  # from 2001 to 2039, in seconds or smaller units
            1e9 < values[0] / unit < 2.2e9 and np.all(abs(values / unit - 1.6e9) < 6e8)
            for unit in (1, 1e3, 1e6, 1e9)
        )
