"""What the first lines of a CSV file show: its separator, its header and where its data begins."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

from mlpbp.data.cells import is_missing, is_word, looks_numeric, number
from mlpbp.data.limits import check_size
from mlpbp.data.names import check_distinct, key, tidy
from mlpbp.errors import InputError

Row = tuple[int, list[str]]  # the number of its first line, and its cells

_LABEL_WORDS = ("label", "labels", "class", "target", "output")
_END = "\ufffe"  # no text holds this


@dataclass(frozen=True)
class Layout:
    separator: str
    start: int  # the first line of data
    width: int  # cells in a row, not counting empty ones after them
    columns: list[int]  # the cells that hold data: no margin, no row numbers
    names: tuple[str, ...]  # of those columns; empty without a header
    header: list[str]  # as written


def rows(lines: Iterable[str], separator: str, name: str) -> Iterator[Row]:
    """The rows that are not blank. Raises InputError if a quote is never closed."""
    reader = csv.reader(chain(lines, [_END]), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if cells == [_END]:
                return
            if cells and cells[-1].endswith(_END):
                break
            if any(map(str.strip, cells)):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        pass
    raise InputError(
        f'{name}, line {line}: a cell does not end. Close its quote ("), or check the separators.'
    )


def is_comment(cells: list[str]) -> bool:
    return cells[0].startswith(("# ", "// "))


def find_layout(head: list[str], name: str, known: Sequence[str] = ()) -> Layout:
    """`head` is the file's first lines, and `known` are names that its header may hold."""
    if hint := re.fullmatch(r'"?sep=([^"\n])"?[,;\s]*', head[0] if head else "", re.IGNORECASE):
        separator, head = hint[1], ["", *head[1:]]  # Excel's way of naming the separator
    else:
        separator = _separator(head)
    sample = _sample(head, separator)
    if not sample:
        list(rows(head, separator, name))  # an open quote may have swallowed everything
        raise InputError(f"{name} is empty. Give a file with one row for each sample.")
    data = [cells for _, cells in sample if any(map(looks_numeric, cells))]
    width = Counter(map(len, data or [sample[-1][1]])).most_common(1)[0][0]
    check_size(name, columns=width)
    words = {key(word) for word in known}
    while len(sample) > 1 and _is_title(sample[0][1], sample[1][1], width, words):
        del sample[0]
    (line, first), below = sample[0], [cells for _, cells in sample[1:]]
    if not _is_header(first, below, words | set(_LABEL_WORDS)):
        margin = min(next(i for i, c in enumerate(cells) if c) for cells in [first, *below])
        return Layout(separator, line, width, list(range(margin, width)), (), [])
    names = [tidy(first[0].removeprefix("# ")), *first[1:]]
    if separator == " " and names[0] == "#":
        del names[0]
    # Under an empty first name, pandas and R write row numbers.
    columns = [i for i, column in enumerate(names) if column]
    for i in range(columns[0], len(names)):
        if not names[i] and any(any(cells[i : i + 1]) for cells in below):
            raise InputError(f"{name}, line {line}: column {i + 1} has no name. Give it one.")
    check_distinct((names[i] for i in columns), f"{name}, line {line}")
    start = sample[1][0] if below else len(head) + 1
    return Layout(separator, start, len(names), columns, tuple(names[i] for i in columns), first)


def _sample(head: list[str], separator: str) -> list[Row]:
    """Tidy rows without trailing empty cells. Comments go, except one that may be the header."""
    sample: list[Row] = []
    try:
        for line, raw in rows(head, separator, ""):
            cells = [tidy(cell) for cell in raw]
            while cells and not cells[-1]:
                cells.pop()
            if cells and not (is_comment(raw) and not all(is_comment(c) for _, c in sample)):
                sample.append((line, cells))
    except InputError:
        pass  # the head may end inside a quoted cell; reading the whole file will tell
    return sample


def _separator(head: list[str]) -> str:
    """The one that splits most lines, and leaves the most numbers whole."""

    def numbers(separator: str) -> int:
        sample = [cells for _, cells in _sample(head, separator)[-20:]]
        split = [cells for cells in sample if len(cells) > 1]
        if len(split) * 2 < len(sample) or not split:
            return -1
        return sum(map(looks_numeric, chain.from_iterable(split)))

    found = {s: numbers(s) for s in "\t;,|" if any(s in line for line in head)}
    best = max(found, key=found.__getitem__, default=",")
    return " " if found.get(best, -1) < 0 and numbers(" ") > 0 else best


def _is_title(cells: list[str], following: list[str], width: int, known: set[str]) -> bool:
    filled = [cell for cell in cells if cell]
    above_data = sum(map(looks_numeric, following)) * 2 >= sum(map(bool, following))
    if is_comment(cells):  # numpy.savetxt writes its header as a comment
        return not (above_data and len(cells) == width and not is_comment(following))
    if looks_numeric(filled[0]) or is_missing(filled[0]):
        return False
    if len(filled) == 1 and width > 1:
        return not (above_data and key(filled[0]) in known)
    if above_data or not any(map(is_word, following)):
        return False
    if len(following) == 1:  # the title goes on
        return len(cells) != width
    return len(filled) != sum(map(bool, following)) and len(following) == width != len(filled)


def _is_header(cells: list[str], below: list[list[str]], known: set[str]) -> bool:
    """In doubt it is data, so that a mistyped first sample is reported and not dropped."""
    words = numbers = 0
    for i, cell in enumerate(cells):
        column = [row[i] for row in below[:20] if i < len(row)]
        if is_word(cell) and key(cell) in map(key, column) and cells not in below:
            return False  # a class name
        if is_word(cell) and key(cell) in known:
            return True
        numbers += looks_numeric(cell)
        words += is_word(cell) and (not column or any(map(looks_numeric, column)))
    if not numbers:
        return any(map(is_word, cells))
    # Columns without names are 0, 1, 2 ... to pandas.
    counting = [cell for cell in cells if cell] == [str(i) for i in range(max(numbers, 4))]
    if counting and below:
        return [number(c) for c in below[0]] != [
            (number(below[0][0]) or 0) + i for i in range(numbers)
        ]
    return words > numbers
