"""The step that gives each column its one role, from the options, its name and its values."""

import re
from dataclasses import dataclass

import numpy as np

from mlpbp.data.clocks import Verdict, judge
from mlpbp.data.names import Notes, some, words_of
from mlpbp.data.numbers import is_time
from mlpbp.data.samples import words
from mlpbp.data.samples.joined import Joined
from mlpbp.data.tables.table import Table
from mlpbp.data.takes import runs_of
from mlpbp.network.model import Array
from mlpbp.signal import sound

READING = "reading"  # an input of the network
LABEL = "label"  # the answer to learn
CLOCK = "clock"
COUNTER = "counter"
GROUP = "group"  # a person or a day, whose rows are held out together
IGNORED = "ignored"

_NUMBER = r"( ?(id|name|no|nr|num|number))?"
_PERSON = re.compile(rf"(user|subject|subj|person|participant|volunteer|wearer|speaker){_NUMBER}")
_OCCASION = re.compile(rf"(session|day){_NUMBER}|date")
_LONG_RUN = 20  # rows


@dataclass(frozen=True)
class Given:
    """The columns, from 0, whose roles are settled before the rows are read."""

    labels: list[int]
    inputs: list[int]  # those that --inputs names, if any
    ignored: list[int]
    groups: list[int]  # the one that --group names, if any
    classes: bool = True  # whether the labels are classes


def may_be_group(name: str) -> bool:
    return bool(_PERSON.fullmatch(words_of(name)) or _OCCASION.fullmatch(words_of(name)))


def assign(
    table: Table, values: dict[int, Array], readings: Joined, given: Given
) -> tuple[list[str], Notes]:
    """Each column's role, and notes on those that were left out unasked or are in doubt.

    `values` has all rows of the columns that were read.
    """
    if table.names == sound.NAMES and not (given.labels or given.inputs or given.ignored):
        return [READING] * table.width, ()
    roles, doubtful = [], []
    for i in range(table.width):
        verdict = table.clocks.get(i, Verdict.READING)  # going by its first rows
        if i in values and values[i].dtype.kind == "f" and not given.inputs:
            is_clock = table.clock and table.clock.column == i  # only it may restart unseen
            takes = readings.take if is_clock else readings.stretch
            verdict = judge(_name(table, i), values[i], takes, i == 0, given.classes)
        if i in given.labels:
            role = LABEL
        elif i in given.groups:
            role = GROUP
        elif i in given.ignored:
            role = IGNORED
        elif i in given.inputs:
            role = READING
        elif i in values and _is_group(table, i, values[i], given):
            role = GROUP
        elif i in table.text:
            role = CLOCK if any(map(is_time, table.sample[i][-2:])) else IGNORED
        elif verdict == Verdict.CLOCK:
            role = CLOCK
        elif verdict == Verdict.COUNTER:
            role = COUNTER
        else:
            role = IGNORED if given.inputs else READING
        if role == READING and verdict == Verdict.DOUBTFUL:
            doubtful.append(i)
        roles.append(role)
    if given.inputs:
        return roles, ()

    if READING not in roles:  # a curve keeps its only input
        spare = [i for i in values if i not in (*table.text, *given.groups, *given.ignored)]
        doubtful = [min(spare, key=lambda i: roles[i] != CLOCK)]
        roles[doubtful[0]] = READING
    if roles.count(READING) == 1 and not given.classes:
        doubtful = []
    return roles, _notes(table, roles, doubtful, given)


def _name(table: Table, column: int) -> str:
    return table.names[column] if table.names else ""


def _is_group(table: Table, column: int, values: Array, given: Given) -> bool:
    """Whether it says who was recorded, or on which occasion."""
    name = words_of(_name(table, column))
    # A log without a header may begin with the person's number, and then give the label.
    leads_log = not name and table.clock and given.labels and column < given.labels[0]
    if not (may_be_group(name) or leads_log):
        return False
    distinct = np.unique(values)
    if len(distinct) * 2 > len(values):
        return False
    if values.dtype.kind == "U":
        return True
    if (distinct % 1 > 0).any():
        return False
    if _PERSON.fullmatch(name):
        return True
    runs = runs_of(values)[-1] + 1  # a day of the week, which is a reading, comes round again
    return given.classes and runs < 2 * len(distinct) and runs * _LONG_RUN <= len(values)


def _notes(table: Table, roles: list[str], doubtful: list[int], given: Given) -> Notes:
    notes = []
    for role, reason in (
        (COUNTER, "a counter. --inputs chooses otherwise"),
        (CLOCK, "a clock. --inputs chooses otherwise"),
        (IGNORED, words.LEFT_OUT),
    ):
        columns = [i for i in range(table.width) if roles[i] == role and i not in given.ignored]
        if columns:
            notes.append(f"Left out {some([table.title(i) for i in columns], 12)}: {reason}.")
    if doubtful:
        notes.append(
            f"Kept {some([table.title(i) for i in doubtful])}, which may be a counter or a clock. "
            "If so, it says nothing about new samples: leave it out with --ignore."
        )
    return tuple(notes)
