"""Counters and clocks. They predict a sorted file's labels perfectly, and nothing afterwards."""

import re
from enum import IntEnum

import numpy as np

from mlpbp.data.names import key
from mlpbp.network.model import Array

_UNITS = r"(?: (?:in )?(?:[munµ]?s|m?secs?|(?:milli|micro)?seconds|min|utc))?"
# Names that say so outright, ...
_IDENTIFIER = re.compile(
    r"(.+ )?(id|uid|idx)|id .+|(s|sl|sr|serial|row|sample|record) ?(no|nr|num|number|names?|id)"
    r"|index|row|unnamed 0|sample code number"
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
    """A column without a header has the name "". `runs` numbers each row's recording.

    `first` says that it is the first column, and `classes` that the labels are classes.
    """
    words = " ".join(re.findall(r"[^\W_]+", key(re.sub("([a-z])([A-Z])", r"\1 \2", name))))
    identifier, clock = _IDENTIFIER.fullmatch(words), _CLOCK.fullmatch(words)
    known = ~np.isnan(values)
    values, runs = values[known], runs[known]
    steps = np.diff(values)[np.diff(runs) == 0]
    if (steps < 0).sum() > (steps > 0).sum():
        steps = -steps  # the newest row comes first
    ups, restarts = (steps > 0).sum(), (steps < 0).sum()
    rising = ups >= 3 and restarts * 4 <= ups
    whole = len(values) > 2 and (values == np.round(values)).all()
    unix = len(values) > 2 and any(
        (abs(values / per_second - 1.6e9) < 6e8).all()
        for per_second in (1, 1e3, 1e6, 1e9)
        if values[0] > 1e9 * per_second
    )
    if (
        identifier
        and (rising or whole)
        and len(np.unique(values)) > len(values) * (0.9, 0.1)[int(rising)]
    ):
        return Verdict.COUNTER
    if (clock and rising) or (unix and (rising or clock or _HINT.search(words))):
        return Verdict.CLOCK
    if rising:
        step = np.median(steps)
        steady = step > 0 and np.mean(abs(steps - step) <= step / 4) >= 0.8
        counting = whole and np.mean(steps == 1) >= 0.8
        if steady and (_HINT.search(words) or (name and not words)):  # "#" has no words
            return Verdict.COUNTER if counting else Verdict.CLOCK
        if steady and ups >= 8 * (runs[-1] - runs[0] + 1) and restarts <= min(5, ups / 8):
            if first and not restarts:
                if counting and (classes or not name) and values.min() in (1, 1 if name else 0):
                    return Verdict.COUNTER
                if classes and not name and (whole or np.ptp(steps) < step / 100):
                    return Verdict.CLOCK
            return Verdict.DOUBTFUL
        if ups == len(steps) >= 20 and whole:
            return Verdict.DOUBTFUL
    doubtful = identifier or clock or unix or (rising and _CALENDAR.fullmatch(words))
    return Verdict.DOUBTFUL if doubtful else Verdict.READING


def doubt(title: str) -> str:
    return (
        f"The input {title} may be a counter or a clock, which says nothing about new samples. "
        "If so, leave it out with --ignore."
    )
