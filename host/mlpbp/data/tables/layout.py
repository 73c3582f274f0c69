"""What the first lines of a CSV file show: its separator, its header and its columns."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from mlpbp.data.cells.separators import BOOT, find_separator, is_comment, rows, sample_rows
from mlpbp.data.limits import check_size
from mlpbp.data.names import check_distinct, key, quoted, tidy
from mlpbp.data.numbers import is_gap, is_missing, is_word, looks_numeric, without_unit
from mlpbp.data.tables.header import are_units, find_header
from mlpbp.errors import InputError


@dataclass(frozen=True)
class Layout:
    separator: str
    start: int  # the first line after the header
    width: int  # cells in a row, not counting empty ones after them
    columns: list[int]  # the cells that hold data: no margin, no row numbers
    names: tuple[str, ...]  # of those columns; empty without a header
    header: list[str]  # as written
    sample: list[list[str]]  # the first cells at each position, without their unit
    units: list[str]  # at each position
    numeric: list[int]  # the columns that do not hold text

    def is_message(self, cells: list[str], sure: bool) -> bool:
        """Whether this is a title, or something that a board says, and not a faulty row.

        To be `sure`, words in all of a row's places are not enough.
        """
        held = [without_unit(cells[i], self.units[i]) for i in self.numeric if i < len(cells)]
        words = [is_word(cell) and not is_gap(cell) for cell in held if tidy(cell)]
        text = " ".join(cells)
        if (any(words) and BOOT.search(text)) or (
            (any(words) or "---" in text) and are_units(cells)
        ):
            return True
        if sum(bool(tidy(cell)) for cell in cells) == self.width and self.separator != " ":
            return not sure and sum(words) > max(1, len(words) / 2)
        wordy = sum(map(is_word, cells)) > sum(map(looks_numeric, cells))
        return wordy and (words[0] if words else not held)


def find_layout(head: list[str], name: str, known: Sequence[str] = ()) -> Layout:
    """`head` is the file's first lines, and `known` are names that its header may hold."""
    start = 1
    if hint := re.fullmatch(r'"?sep=([^"\n])"?[,;\s]*', head[0] if head else "", re.IGNORECASE):
        separator, head, start = hint[1], ["", *head[1:]], 2  # Excel's way to name the separator
    else:
        separator = find_separator(head)
    sample, units = sample_rows(head, separator)
    if not sample:
        list(rows(head, separator, name))  # an open quote may have swallowed everything
        raise InputError(f"{name} is empty. Give a file with one row for each sample.")
    data = [row for row in sample if any(map(looks_numeric, row[1]))]
    expected = set(map(key, known))
    named = next((row for row in sample[:-1] if expected & set(map(key, row[1]))), None)
    if not data and not named:
        raise InputError(
            f"{name} has no rows of numbers near its start, where line {sample[-1][0]} is "
            f"{quoted(head[sample[-1][0] - 1].strip())}. Give a row of numbers for each sample."
        )
    width = Counter(len(cells) for _, cells in (data or sample)[::-1]).most_common(1)[0][0]
    check_size(name, columns=width)
    if named and not data:  # a table of nothing but words
        (line, header), names = named, named[1]
    else:
        (line, header), names = find_header(head, separator, sample, width, known)
    below = [cells for at, cells in data or sample if at > line and not is_comment(cells)]
    width = len(names) or width
    found = [[cells[i] for cells in below if i < len(cells) <= width] for i in range(width)]
    # Under an empty first name, pandas and R write row numbers.
    columns = [i for i in range(width) if (names[i] if names else any(found[i]))] or [0]
    if names:
        for i in range(columns[0], width):
            if not names[i] and any(found[i]):
                raise InputError(f"{name}, line {line}: column {i + 1} has no name. Give it one.")
        check_distinct((names[i] for i in columns), f"{name}, line {line}")
    elif separator != "\t":  # two tabs may only line the cells up, but two commas are a gap
        columns = list(range(columns[0], width))
    numeric = [i for i in columns if _holds_numbers(found[i])]
    titles = tuple(names[i] for i in columns if names)
    units += [""] * width
    return Layout(
        separator, max(start, line + 1), width, columns, titles, header, found, units, numeric
    )


def _holds_numbers(column: list[str]) -> bool:
    filled = [cell for cell in column if not is_missing(cell)]
    return sum(map(looks_numeric, filled)) * 2 >= len(filled)
