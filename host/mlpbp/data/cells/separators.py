"""From lines to rows of cells, and which separator does that best."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import chain, zip_longest

from mlpbp.data.names import tidy
from mlpbp.data.numbers import NUMBER, UNIT, looks_numeric, unit_of, without_unit
from mlpbp.errors import InputError

Row = tuple[int, list[str]]  # the number of its first line, and its cells

BOOT = re.compile(r"\w:0x|^mode:[DQ]|^\D+(!|\w\.\.\.( \D*)?)$")  # an ESP32's, or "Starting..."
_RULE = re.compile(r"\s*([-=*_]\s*){2,}")
_END = "\ufffe"  # no text holds this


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


def is_rule(cells: list[str]) -> bool:
    """Whether this line, such as "-----" or "-,-,-", only separates the rows around it."""
    return bool(_RULE.fullmatch(" ".join(cells)))


def sample_rows(head: list[str], separator: str) -> tuple[list[Row], list[str]]:
    """Tidy rows without trailing empty cells, and the units that were taken from each position.

    Comments go, except those that may be the header.
    """
    sample: list[Row] = []
    try:
        for line, raw in rows(head, separator, ""):
            cells = [tidy(cell) for cell in raw]
            while cells and not cells[-1]:
                cells.pop()
            if is_rule(cells):
                continue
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


def find_separator(head: list[str]) -> str:
    """The one that splits most lines, and leaves the most numbers whole."""
    head = [line for line in head if not BOOT.search(line.strip())] or head

    def numbers(separator: str) -> int:
        sample = [cells for _, cells in sample_rows(head, separator)[0][-20:]]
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
