"""Which columns of a file are left out unasked, and the notes that say what was chosen."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from mlpbp.data.files.folders import has_fellows
from mlpbp.data.labels import are_classes
from mlpbp.data.names import LABEL_WORDS, key, listed, quoted, some
from mlpbp.data.numbers import floats, is_time, is_word, number
from mlpbp.data.samples import words
from mlpbp.data.samples.clocks import Verdict, judge
from mlpbp.data.samples.columns import Header, Label
from mlpbp.data.samples.joined import Joined
from mlpbp.data.tables.table import Table, Tables
from mlpbp.errors import InputError
from mlpbp.network.model import Array

Notes = tuple[str, ...]

_SHORT = 500  # rows
# The last columns of a sensor that has several: x,y,z or aX,aY,aZ or r,g,b or A0,A1,A2.
_AXES = re.compile(
    r"(.*,)?(([^,]*)x([^,]*),\3y\4,\3z\4|r,g,b(,c)?|red,green,blue(,clear)?"
    r"|([^,\d]+)\d+,\7\d+,\7\d+|[^,]*,(roll|pitch|yaw),(roll|pitch|yaw))"
)


def headers_of(tables: Tables) -> list[Header]:
    """A table with the columns of the one before it has its clocks too."""
    headers: list[Header] = []
    for table in tables.each:
        header = Header(table.name, table.names, table.width, table.text)
        if headers and replace(headers[-1], source=table.name, clocks=()) == header:
            clocks = headers[-1].clocks
        else:
            clocks = [i for i in range(table.width) if _starts_as_clock(table, i)]
        headers.append(replace(header, clocks=clocks))
    return headers


def markers(tables: Tables, first: Header, ignore: Label) -> list[int]:
    """The columns after the readings that hold one word throughout, such as END. None is a label.

    In a lone file it may also be the only class, unless something before it can be the label.
    """
    table = tables.each[0]
    found: list[int] = []
    while (last := first.last(ignore, found)) in first.text and last not in found:
        word = table.sample[last][0]
        same = (t.width == first.width and t.holds_only(word, last) for t in tables.each)
        if not (is_word(word) and all(same)):
            break
        found.append(last)
    if tables.several:
        labelled = first.names and any(key(first.names[i]) in LABEL_WORDS for i in found)
        return [] if labelled else found
    values = floats(table.sample[last])
    repeats = last not in found and len(set(table.sample[last])) * 2 <= len(values)
    return found if found and repeats and (last in first.text or are_classes(values)) else []


def _starts_as_clock(table: Table, column: int) -> bool:
    cells = list(filter(None, table.sample[column]))
    if column in table.text:  # a few such as 08:00 may be classes
        return all(map(is_time, cells)) and (len(set(cells)) > 5 or len(cells[0]) > 5)
    if column not in (0, 1, table.width - 1):  # elsewhere it can wait for all of its values
        return False
    name, values = (
        table.names[column] if table.names else "",
        np.array([*map(number, cells)], float),
    )
    verdict = judge(name, values, np.zeros(len(cells)), column == 0, True)
    to_learn = verdict == Verdict.CLOCK and column == table.width - 1 and not table.text
    return verdict > Verdict.DOUBTFUL and not to_learn  # a time after numbers may be their label


def without_text(table: Table, chosen: list[int]) -> tuple[list[int], Notes]:
    text = [i for i in chosen if i in table.text]
    if text == chosen:
        cell = quoted(next(filter(is_word, table.sample[text[0]])))
        raise InputError(
            f"{table.name} has no column of numbers for the inputs: {table.title(text[0])} holds "
            f"{cell}. Name its columns of words in --inputs, or check --label."
        )
    times = [i for i in text if any(map(is_time, table.sample[i][-2:]))]
    kinds = (
        (times, "dates or times"),
        ([i for i in text if i not in times], words.LEFT_OUT),
    )
    notes = (
        f"Left out {some(list(map(table.title, columns)), 12)}: {what}."
        for columns, what in kinds
        if columns
    )
    return [i for i in chosen if i not in text], tuple(notes)


def without_clocks(
    header: Header, chosen: list[int], readings: Joined, y: Array
) -> tuple[list[int], Notes]:
    verdicts = [
        judge(header.names[i] if header.names else "", values, readings.runs, i == 0, y.ndim == 1)
        for i, values in zip(chosen, readings.x.T, strict=True)
    ]
    if min(verdicts) > Verdict.DOUBTFUL or len(verdicts) == 1:  # a curve's only input stays
        stays = int(np.argmin(verdicts))
        verdicts[stays] = min(verdicts[stays], Verdict(y.ndim == 1))
    titles = {
        kind: [readings.title(i) for i, v in enumerate(verdicts) if v == kind] for kind in Verdict
    }
    notes = [
        f"Left out {some(titles[verdict])}: a {verdict.name.lower()}. --inputs chooses otherwise."
        for verdict in (Verdict.COUNTER, Verdict.CLOCK)
        if titles[verdict]
    ]
    if titles[Verdict.DOUBTFUL]:
        notes.append(
            f"Kept {some(titles[Verdict.DOUBTFUL])}, which may be a counter or a clock. If so, it "
            "says nothing about new samples: leave it out with --ignore."
        )
    kept = [i for i, verdict in enumerate(verdicts) if verdict <= Verdict.DOUBTFUL]
    readings.keep(kept)
    return [chosen[i] for i in kept], tuple(notes)


def on_extra_columns(first: Header, others: list[Header]) -> Notes:
    known = set(map(key, first.names))
    extra = {name: 0 for header in others for name in header.names if key(name) not in known}
    return (f"Left out {listed(extra)}: not in {first.source}.",) * bool(known and extra)


def on_lone_files(readings: Joined, y: Array) -> Notes:
    """A warning, where the takes of one class may have been taken for classes of their own."""
    takes = Counter(y[np.flatnonzero(np.diff(readings.runs, prepend=-1))].tolist())
    names, rows = np.unique(y, return_counts=True)
    lone = [name for name in names[rows < _SHORT].tolist() if takes[name] == 1]
    return (
        f"{len(lone):,} classes have only one short file each: {listed(lone, 4)}. If some are "
        "takes of one class, name them like wave.1.csv and wave.2.csv, or use a folder for each.",
    ) * (len(lone) >= max(5, len(names) / 2))


def on_label(header: Header, last: int) -> Notes:
    name = quoted(header.names[last]) if header.names else header.title(last)
    place = ", the last column" * (last == header.width - 1)
    return (f"The label is {name}{place}. --label and --task choose otherwise.",)


def on_answers_among(input_names: tuple[str, ...]) -> Notes:
    return tuple(
        f"{quoted(name)} is an input. If it holds the answers, name it with --label."
        for name in input_names
        if key(name) in LABEL_WORDS
    )


def on_one_class(header: Header, y: Array, signal: bool) -> Notes:
    """A hint, where what was taken for the label may be just the last sensor."""
    axes = header.width - 1 not in header.text and _AXES.fullmatch(
        ",".join(map(key, header.names[-4:]))
    )
    if not (axes or (y.ndim > 1 and (signal or not header.names or has_fellows(header.source)))):
        return ()
    return (
        f"If {header.source} is a recording of one class, with no label, give a file for each "
        "class, or their folder.",
    )
