"""Which of a file's first rows is its header, among titles, messages and cut lines."""

import re
from collections import Counter
from collections.abc import Sequence

from mlpbp.data.cells.separators import BOOT, Row, is_comment
from mlpbp.data.names import LABEL_WORDS, key, tidy
from mlpbp.data.numbers import UNIT, is_gap, is_word, looks_numeric, number

_SENTENCE = re.compile(r"[a-z], |[a-z]{3} \d\d? [a-z]{3}|\.\.\.[a-z]{2}")  # "Found 2 sensors"
_NAME = re.compile(r"(?!.[.,]\d)[^\W\d].*")  # and not a mistyped number, such as l.5


def find_header(
    head: list[str], separator: str, sample: list[Row], width: int, known: Sequence[str]
) -> tuple[Row, list[str]]:
    """The likeliest row and its names, or line 0 and none. `width` is that of most rows."""
    data = [row for row in sample if any(map(looks_numeric, row[1]))]
    full = [(line, sum(map(is_word, cells))) for line, cells in data if len(cells) == width]
    usual = Counter(words for _, words in full[::-1]).most_common(1)[0][0]
    first = next(line for line, words in full if words <= usual)  # that is like the other rows
    expected = {key(word) for word in (*known, *LABEL_WORDS)}
    best: tuple[tuple[bool, ...], Row, list[str]] = ((), (0, []), [])
    for line, cells in (row for row in sample if row[0] <= first):
        below = [row for row in data if row[0] > line and row[0] >= first]
        names = _names(cells, separator)
        rows = [row for _, row in below]
        has_class = _has_class(names, rows)
        if has_class and not _names_every_number(names, rows):
            continue
        if not has_class and not _is_header(names, rows, expected):
            continue
        if len(names) == width - 1 and _have_row_names(below, width, head):
            names.insert(0, "")
        text, filled = " ".join(names), [name for name in names if name]
        prose = separator == " " or (", " in head[line - 1] and ", " not in head[first - 1])
        plain = not any(map(looks_numeric, names))
        title = (
            len(filled) == 1 < width
            or (len(names) != width and (prose or is_comment(cells) or not plain))
            or BOOT.search(text)
            or (separator == " " and _SENTENCE.search(text))
        )
        if not title or (expected & set(map(key, filled)) and not is_comment(cells)):
            aside = is_comment(cells) or are_units(names)
            rank = (len(names) >= width, not has_class, plain, not aside)
            best = max(best, (rank, (line, cells), names))
    return best[1:]


def are_units(cells: list[str]) -> bool:
    """Whether this row only stands under a header: its units, or a rule."""
    return all(re.fullmatch(rf"[-=:]*|[\[(].*|{UNIT}", tidy(cell)) for cell in cells)


def _names(header: list[str], separator: str) -> list[str]:
    """numpy.savetxt writes its header as a comment."""
    if not header or (separator == " " and header[0] == "#"):
        return header[1:]
    return [tidy(header[0].removeprefix("# ")), *header[1:]]


def _have_row_names(below: list[Row], width: int, head: list[str]) -> bool:
    """R's write.table gives each row a name or a number, and their column no heading."""
    firsts = [cells[0] for _, cells in below if len(cells) == width]
    if not firsts or len(set(firsts)) < len(firsts):
        return False
    counting = len(firsts) > 2 and firsts == [str(i + 1) for i in range(len(firsts))]
    return counting or head[below[0][0] - 1].startswith('"') or all(map(is_word, firsts))


def _has_class(cells: list[str], below: list[list[str]]) -> bool:
    """Whether one of its words comes again in that column, as a class does."""
    return cells not in below and any(
        is_word(cell) and key(cell) in (key(row[i]) for row in below[:20] if i < len(row))
        for i, cell in enumerate(cells)
    )


def _names_every_number(cells: list[str], below: list[list[str]]) -> bool:
    """Then it is a header after all, in which a column is named like one of its values."""
    above_numbers = [
        cell
        for i, cell in enumerate(cells)
        if any(i < len(row) and looks_numeric(row[i]) for row in below[:20])
    ]
    return bool(above_numbers) and all(
        _NAME.fullmatch(cell) and not is_gap(cell) for cell in above_numbers
    )


def _is_header(cells: list[str], below: list[list[str]], known: set[str]) -> bool:
    """In doubt it is data, so that a mistyped first sample is reported and not dropped."""
    words = numbers = 0
    for i, cell in enumerate(cells):
        column = [row[i] for row in below[:20] if i < len(row)]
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
