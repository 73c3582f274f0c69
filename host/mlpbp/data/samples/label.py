"""Which column is the label, if --label does not say. It is chosen before the rows are read."""

import re
from collections import Counter

import numpy as np

from mlpbp.data.files.folders import has_fellows
from mlpbp.data.labels import are_classes
from mlpbp.data.names import LABEL_WORDS, Notes, end_in_axes, key, listed, quoted, words_of
from mlpbp.data.numbers import floats, is_missing, is_word
from mlpbp.data.samples.columns import Header
from mlpbp.data.samples.roles import Given, may_be_group
from mlpbp.data.tables.table import Table, Tables
from mlpbp.errors import InputError
from mlpbp.network.model import Array

_SHORT = 500  # rows
_SURE_NAME = re.compile(r"\blabels?\b")
_LIKELY_NAME = re.compile(r"\b(labels?|class|gestures?|activity|pose|posture|exercise)\b")


def find_label(tables: Tables, header: Header, given: Given, needed: bool) -> int | None:
    """None means that all columns are readings, so that the files' names give any classes.

    If a label is `needed`, a lone table that shows no other has it last.
    """
    table, taken = tables.each[0], given.ignored + given.groups
    markers = _markers(tables, header, taken)
    last = header.last([*taken, *markers])
    busy = {*taken, *given.inputs, *markers, *table.clocks}
    free = [i for i in range(table.width) if i not in busy]
    named = [i for i in free if _is_named(table, i, _LIKELY_NAME) and _repeats(table, i)]
    if tables.several:  # a column that was never filled in leaves the classes to the names
        named = [i for i in named if not _is_constant(tables, i)]
    worded = [i for i in free if i in table.text and not may_be_group(header.title(i))]

    # First by name. In a recording, the last column is as likely as any other to be a reading.
    if last in named or (last in worded and key(header.title(last)) in LABEL_WORDS):
        return last
    for i in named:
        if _is_named(table, i, _SURE_NAME):
            return i
    ends_in_axes = _ends_in_axes(header, last)
    is_recording = table.clock or tables.several or ends_in_axes
    if named and (is_recording or may_be_group(header.title(last)) or not needed):
        return _only_one(header, [i for i in named if i in table.text] or named)

    # Then by what the columns hold.
    if last in worded or (last in table.text and not tables.several and needed):
        return last
    if tables.several:
        return last if last in free and _holds_files_numbers(tables, last) else None
    candidates = [i for i in worded if _repeats(table, i)]
    if table.clock:
        last_is_reading = ends_in_axes or not (table.names or _repeats(table, last))
    else:  # week1, week2 and week3 may be a table's, with the last to be learned
        last_is_reading = ends_in_axes and not header.title(last)[-1].isdigit()
    if candidates and last_is_reading:
        return _only_one(header, candidates)
    return last if needed else None


def _is_named(table: Table, column: int, pattern: re.Pattern[str]) -> bool:
    return bool(table.names and pattern.search(words_of(table.names[column])))


def _repeats(table: Table, column: int) -> bool:
    """Whether its first cells could be classes."""
    cells = [cell for cell in table.sample[column] if not is_missing(cell)]
    if column in table.text or not cells:  # a class may be called NULL
        return len(set(cells)) <= max(2, len(cells) / 2)
    values = floats(cells)
    return not np.isnan(values).any() and are_classes(values)


def _is_constant(tables: Tables, column: int) -> bool:
    first = tables.each[0]
    cell = first.sample[column][:1]
    return all(t.width == first.width and t.holds_only(cell, column) for t in tables.each)


def _ends_in_axes(header: Header, last: int) -> bool:
    return last not in header.text and end_in_axes(header.names[: last + 1])


def _only_one(header: Header, candidates: list[int]) -> int:
    if len(candidates) > 1:
        first, second = (header.option(i) for i in candidates[:2])
        raise InputError(
            f"{header.source}: each of {listed(map(header.title, candidates))} could be the label. "
            f"Choose one, as with --label {first}. If another names a person or a day, add "
            f"that too, as with --group {second}."
        )
    return candidates[0]


def _markers(tables: Tables, header: Header, taken: list[int]) -> list[int]:
    """The columns after the readings that hold one word throughout, such as END. None is a label.

    In a lone file it may also be the only class, unless something before it can be the label.
    """
    table = tables.each[0]
    found: list[int] = []
    while (last := header.last([*taken, *found])) in header.text and last not in found:
        if not is_word(table.sample[last][0]) or key(header.title(last)) in LABEL_WORDS:
            break
        if not _is_constant(tables, last):
            break
        found.append(last)
    if tables.several or not found:
        return found
    repeats = len(set(table.sample[last])) * 2 <= len(table.sample[last]) and _repeats(table, last)
    named = any(_is_named(table, i, _LIKELY_NAME) for i in range(table.width) if i not in found)
    return found if last not in found and (repeats or named) else []


def _holds_files_numbers(tables: Tables, column: int) -> bool:
    """Whether in 1.txt, 2.txt and so on, it has the file's number during a movement, and else 0."""
    width = tables.each[0].width
    return width > 1 and all(
        name.isdigit()
        and table.width == width
        and table.holds_only(["0", name], column)
        and (name == "0" or not table.holds_only(["0"], column))
        for table, name in zip(tables.each, tables.classes, strict=True)
    )


def on_label(header: Header, label: int, y: Array, signal: bool) -> Notes:
    """Says which it is, with a hint where it may be just the last sensor."""
    name = quoted(header.names[label]) if header.names else header.title(label)
    place = ", the last column" if label == header.width - 1 else ""
    notes = [f"The label is {name}{place}. --label and --task choose otherwise."]
    values = y.ndim > 1 and (signal or not header.names or has_fellows(header.source))
    if values or _ends_in_axes(header, label):
        notes.append(
            f"If {header.source} is a recording of one class, with no label, give a file for each "
            "class, or their folder."
        )
    return tuple(notes)


def on_answers_among(input_names: tuple[str, ...]) -> Notes:
    return tuple(
        f"{quoted(name)} is an input. If it holds the answers, name it with --label."
        for name in input_names
        if key(name) in LABEL_WORDS
    )


def on_lone_files(takes: Array, y: Array) -> Notes:
    """A warning, where the takes of one class may have been taken for classes of their own."""
    counts = Counter(y[np.flatnonzero(np.diff(takes, prepend=-1))].tolist())
    names, rows = np.unique(y, return_counts=True)
    lone = [name for name in names[rows < _SHORT].tolist() if counts[name] == 1]
    if len(lone) < max(5, len(names) / 2):
        return ()
    return (
        f"{len(lone):,} classes have only one short file each: {listed(lone, 4)}. If some are "
        "takes of one class, name them like wave.1.csv and wave.2.csv, or use a folder for each.",
    )
