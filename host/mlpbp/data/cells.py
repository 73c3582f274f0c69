"""From the text of cells to numbers, without guessing."""

import math
import re
from collections.abc import Callable, Sequence

import numpy as np

from mlpbp.data.limits import MAX_VALUE
from mlpbp.data.names import key, quoted, tidy
from mlpbp.errors import InputError
from mlpbp.network.model import Array

Where = Callable[[int], str]  # a cell's index -> its place, for a message

_MISSING = re.compile(r"|\?|na|n/a|null|[+-]?(nan|inf|infinity)|#n/a|#[a-z/0]+[!?]")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '\u2019]\d{3})+([.,]\d*)?")
_COULD_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_MARKS = {".": "point", ",": "comma"}


def _plain(text: str) -> str:
    """As `float` should see it, which would otherwise take 1_000 and refuse a typeset minus."""
    return text.replace(",", ".").replace("\u2212", "-").replace("_", "?")


def number(cell: str) -> float | None:
    """The value with either decimal mark, or None for anything but a finite number."""
    try:
        value = float(_plain(tidy(cell)))
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def looks_numeric(cell: str) -> bool:
    return number(cell) is not None or bool(_GROUPED.fullmatch(tidy(cell)))


def is_missing(cell: str) -> bool:
    """Whether this is how some program writes that it has no value."""
    return bool(_MISSING.fullmatch(key(cell)))


def is_word(cell: str) -> bool:
    return not (looks_numeric(cell) or is_missing(cell))


def fault(cell: str) -> str | None:
    """Why a cell cannot be used as a number, and what to do."""
    if (value := number(cell)) is not None:
        big = f"{quoted(cell)} is beyond ±{MAX_VALUE:g}. Correct it, or use a larger unit."
        return big if abs(value) > MAX_VALUE else None
    if is_missing(cell):
        what = f"{quoted(cell)} is not a finite number" if tidy(cell) else "the cell is empty"
        return f"{what}. Fill in the value, or remove the row."
    if looks_numeric(cell):
        return f"{quoted(cell)} has a thousands separator. Save the numbers without one."
    return f"{quoted(cell)} is not a number. Correct it, or remove the row or the column."


class Numbers:
    """Converts one file's cells, part by part, and holds the file to one decimal mark."""

    def __init__(self, usual_mark: str) -> None:
        self._mark: str | None = None
        self._certain = {usual_mark}  # marks that are known not to separate thousands
        self._first = ""  # the first cell with a mark, and its place

    def convert(self, cells: Sequence[str], where: Where) -> Array:
        text = "\0".join(cells)
        try:
            values = np.fromiter(map(float, _plain(text).split("\0")), float, len(cells))
        except ValueError:
            values = np.array([number(cell) for cell in cells], float)
        for i in np.flatnonzero(~(np.abs(values) <= MAX_VALUE))[:1]:
            hint = " If this column holds the classes, name it with --label." * is_word(cells[i])
            raise InputError(f"{where(i)}: {fault(cells[i])}{hint}")
        for mark in sorted((mark for mark in _MARKS if mark in text), key=text.index):
            self._meet(mark, cells, where)
        return values

    def _meet(self, mark: str, cells: Sequence[str], where: Where) -> None:
        if mark != self._mark:
            i = next(i for i, cell in enumerate(cells) if mark in cell)
            here = f"{where(i)}: {quoted(cells[i])}"
            if self._mark:
                raise InputError(
                    f"{here} has a {_MARKS[mark]}, but earlier numbers have a {_MARKS[self._mark]} "
                    f"({self._first}). Use one decimal mark, and no thousands separator."
                )
            self._mark, self._first = mark, here
        marked = (cell.strip() for cell in cells if mark in cell)
        if mark not in self._certain and not all(map(_COULD_BE_THOUSANDS.fullmatch, marked)):
            self._certain.add(mark)

    def finish(self) -> None:
        if self._mark and self._mark not in self._certain:
            raise InputError(
                f"{self._first} is ambiguous: the {_MARKS[self._mark]} may mark decimals or "
                "thousands. Save with no thousands separator, and with decimal points between "
                "commas or decimal commas between semicolons."
            )
