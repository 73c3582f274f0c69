"""What the first lines of a CSV file show: its separator, its header and where its data begins."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, zip_longest

from mlpbp.data.cells import (
    NUMBER,
    UNIT,
    is_gap,
    is_missing,
    is_word,
    looks_numeric,
    number,
    unit_of,
    without_unit,
)
from mlpbp.data.limits import check_size
from mlpbp.data.names import LABEL_WORDS, check_distinct, key, quoted, tidy
from mlpbp.errors import InputError

Row = tuple[int, list[str]]  # the number of its first line, and its cells

_END = "\ufffe"  # no text holds this
_BOOT = re.compile(r"\w:0x|^mode:[DQ]|^\D+(!|\w\.\.\.( \D*)?)$")  # an ESP32's, or "Starting..."
_SENTENCE = re.compile(r"[a-z], |[a-z]{3} \d\d? [a-z]{3}|\.\.\.[a-z]{2}")  # "Found 2 sensors"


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
        if any(words) and (_BOOT.search(" ".join(cells)) or _are_units(cells)):
            return True
        if sum(bool(tidy(cell)) for cell in cells) == self.width and self.separator != " ":
            return not sure and sum(words) > max(1, len(words) / 2)
        wordy = sum(map(is_word, cells)) > sum(map(looks_numeric, cells))
        return wordy and (words[0] if words else not held)


def rows(lines: Iterable[str], separator: str, name: str) -> Iterator[Row]:
    """The rows that are not blank. Raises InputError if a quote is never closed."""
    if separator == " ":
        lines = (line.replace("\t", " ") for line in lines)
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
    start = 1
    if hint := re.fullmatch(r'"?sep=([^"\n])"?[,;\s]*', head[0] if head else "", re.IGNORECASE):
        separator, head, start = hint[1], ["", *head[1:]], 2  # Excel's way to name the separator
    else:
        separator = _separator(head)
    sample, units = _sample(head, separator)
    if not sample:
        list(rows(head, separator, name))  # an open quote may have swallowed everything
        raise InputError(f"{name} is empty. Give a file with one row for each sample.")
    data = [row for row in sample if any(map(looks_numeric, row[1]))]
    if not data:
        raise InputError(
            f"{name} has no rows of numbers near its start, where line {sample[-1][0]} is "
            f"{quoted(head[sample[-1][0] - 1].strip())}. Give a row of numbers for each sample."
        )
    width = Counter(len(cells) for _, cells in data[::-1]).most_common(1)[0][0]
    check_size(name, columns=width)
    line, header = _header(sample, data, width, head, separator, known)
    below = [(at, cells) for at, cells in data if at > line and not is_comment(cells)]
    names = _names(header, separator)
    if _has_row_names(names, below, width, head):
        names.insert(0, "")
    width = len(names) or width
    found = [[cells[i] for _, cells in below if i < len(cells) <= width] for i in range(width)]
    # Under an empty first name, pandas and R write row numbers.
    columns = [i for i in range(width) if (names[i] if names else any(found[i]))] or [0]
    if names:
        for i in range(columns[0], width):
            if not names[i] and any(found[i]):
                raise InputError(f"{name}, line {line}: column {i + 1} has no name. Give it one.")
        check_distinct((names[i] for i in columns), f"{name}, line {line}")
    numeric = [i for i in columns if _holds_numbers(found[i])]
    titles = tuple(names[i] for i in columns if names)
    units += [""] * width
    return Layout(
        separator, max(start, line + 1), width, columns, titles, header, found, units, numeric
    )


def _holds_numbers(column: list[str]) -> bool:
    filled = [cell for cell in column if not is_missing(cell)]
    return sum(map(looks_numeric, filled)) * 2 >= len(filled)


def _sample(head: list[str], separator: str) -> tuple[list[Row], list[str]]:
    """Tidy rows without trailing empty cells, and the units that were taken from each position.

    Comments go, except those that may be the header.
    """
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
    readings = [cells for _, cells in sample[-20:] if re.search(r"(^|\0)[+-]?\d", "\0".join(cells))]
    if len(readings) > 1 and readings[0] is sample[0][1]:
        del readings[0]  # a header may be "410nm,435nm"
    units = [unit_of(column) for column in zip_longest(*readings, fillvalue="")]
    for _, cells in sample:
        for i, unit in enumerate(units[: len(cells)]):
            if unit:
                cells[i] = without_unit(cells[i], unit)
    return sample, units


def _separator(head: list[str]) -> str:
    """The one that splits most lines, and leaves the most numbers whole."""
    head = [line for line in head if not _BOOT.search(line.strip())] or head

    def numbers(separator: str) -> int:
        sample = [cells for _, cells in _sample(head, separator)[0][-20:]]
        sample = [cells for cells in sample if re.search(r"\d", "".join(cells))] or sample
        split = [cells for cells in sample if len(cells) > 1]
        if len(split) * 2 < len(sample) or not split:
            return -1
        return sum(map(looks_numeric, chain.from_iterable(split)))

    found = {s: numbers(s) for s in "\t;,|" if any(s in line for line in head)}
    best = max(found, key=found.__getitem__, default=",")
    spaced = found.get(best, -1) < 0 or (best == "\t" and _mixes_spaces_with_tabs(head[-20:]))
    return " " if spaced and numbers(" ") > 0 else best


def _mixes_spaces_with_tabs(lines: list[str]) -> bool:
    """Whether spaces stand between numbers too, or tabs are there only to line the cells up."""
    lines = [line for line in lines if any(map(looks_numeric, line.split()))]
    cells = [cell.strip() for line in lines for cell in line.split("\t")]
    if any(re.match(rf"{NUMBER} +{NUMBER}( |$)", c) and not looks_numeric(c) for c in cells):
        return True
    with_class = {c for c in cells if re.fullmatch(rf"{NUMBER} +(?!({UNIT})$)[^\W\d]\S*", c)}
    if len(with_class) > max(4, len(lines) / 2):  # too many kinds to be like "2 fingers"
        return True
    inner = lines[1:-1]  # the others may be cut
    return len({len(line.split()) for line in inner}) == 1 < len({s.count("\t") for s in inner})


def _header(
    sample: list[Row],
    data: list[Row],
    width: int,
    head: list[str],
    separator: str,
    known: Sequence[str],
) -> Row:
    """The likeliest among the titles and messages above the data, or line 0 if there is none."""
    full = [(line, sum(map(is_word, cells))) for line, cells in data if len(cells) == width]
    usual = Counter(words for _, words in full[::-1]).most_common(1)[0][0]
    first = next(line for line, words in full if words <= usual)
    expected = {key(word) for word in (*known, *LABEL_WORDS)}
    ranked: list[tuple[tuple[bool, ...], Row]] = []
    for line, cells in (row for row in sample if row[0] <= first):
        below = [row for at, row in data if at > line and at >= first]
        names = _names(cells, separator)
        filled = [name for name in names if name]
        named = any(key(name) in expected for name in filled)
        prose = separator == " " or (", " in head[line - 1] and ", " not in head[first - 1])
        fits = len(names) == width or _has_row_names(names, data[-len(below) :], width, head)
        if (
            (len(filled) > 1 or width == 1 or (named and not cells[0].startswith("#")))
            and (fits or named or not (prose or is_comment(cells)))
            and (named or not _BOOT.search(" ".join(cells)))
            and (named or separator != " " or not _SENTENCE.search(" ".join(names)))
            and _is_header(names, below, expected)
        ):
            plain = not any(map(looks_numeric, filled))
            if plain or len(names) >= width:
                ranked.append(
                    (
                        (
                            fits or len(names) > width,
                            plain,
                            not (is_comment(cells) or _are_units(names)),
                        ),
                        (line, cells),
                    )
                )
    return max(ranked)[1] if ranked else (0, [])


def _are_units(cells: list[str]) -> bool:
    return all(re.fullmatch(rf"|[\[(].*|-|{UNIT}", tidy(cell)) for cell in cells)


def _names(header: list[str], separator: str) -> list[str]:
    """numpy.savetxt writes its header as a comment."""
    if not header or (separator == " " and header[0] == "#"):
        return header[1:]
    return [tidy(header[0].removeprefix("# ")), *header[1:]]


def _has_row_names(names: list[str], below: list[Row], width: int, head: list[str]) -> bool:
    """R's write.table gives each row a name or a number, and their column no heading."""
    firsts = [cells[0] for _, cells in below if len(cells) == width]
    if len(names) != width - 1 or not names or not firsts or len(set(firsts)) < len(firsts):
        return False
    counting = len(firsts) > 2 and firsts == [str(i + 1) for i in range(len(firsts))]
    return counting or head[below[0][0] - 1].startswith('"') or all(map(is_word, firsts))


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
