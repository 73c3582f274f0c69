"""From the text of cells to numbers, without guessing."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from mlpbp.data.limits import MAX_VALUE
from mlpbp.data.names import key, quoted, tidy
from mlpbp.errors import InputError
from mlpbp.network.model import Array

Where = Callable[[int], str]  # a cell's index -> its place, for a message

NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
# Where only its spelling tells a unit from a name or a class.
UNIT = (
    r"(?:[°º*^]|deg ?)?[CFK]|°|% ?(?:RH)?|[kMmuµμn]?(?:V|A|W|g|m|s|T|Hz|Pa|bar|[oO]hms?|Ω)|hPa|cm"
    r"|in|lx|[lL]ux|pp[mb]|dB[Am]?|rpm|bpm|dps|deg(?:rees)?|rad|sec|psi|\S{1,3}/(?:s|h|m|L)\S{0,2}"
)

_MISSING = re.compile(r"|\?|na|n/a|null|[+-]?(nan|inf|infinity|ovf)|#n/a|#[a-z/0]+[!?]")
_NO_READING = re.compile(r"none|-+|err|error|missing")  # these could also name classes
_WITH_UNIT = re.compile(r"[+-]?\d+(?:[.,]\d+)? ?([^\d\s.,:;|_+-][^\d,:;|]{0,11}[23]?)")
_DATE = re.compile(r"(\d{1,4}([-/.])(\d\d?|[a-z]{3})\2\d{2,4}|\d{4}[-/.]\d\d?[-/.]\d)(\D.*)?")
_TIME = re.compile(r"(.*\D)?\d\d?:\d\d?(\D.*)?")
_HOURS = re.compile(r"(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?)")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '\u2019]\d{3})+([.,]\d*)?")
_COULD_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GARBLED = re.compile(r"\s*[\d.+-]+\s*")  # as when a line is cut, and the next follows at once
_MARKS = {".": "point", ",": "comma"}


def _plain(text: str) -> str:
    """As `float` should see it, which would otherwise take 1_000 and refuse a typeset minus."""
    return text.replace(",", ".").replace("\u2212", "-").replace("_", "?")


def _float(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def floats(cells: Sequence[str]) -> Array:
    """Many at once, with NaN for a cell that is no number."""
    text = "\0".join(cells)
    plain = cells if (changed := _plain(text)) == text else changed.split("\0")
    try:
        return np.fromiter(map(float, plain), float, len(cells))
    except ValueError:
        return np.fromiter(map(_float, plain), float, len(cells))


def times_of_day(cells: Iterable[str]) -> Array:
    """The seconds since midnight that each cell holds, or NaN."""
    found = [match.groups() if match else ("",) * 3 for match in map(_HOURS.search, cells)]
    return floats([part for time in found for part in time]).reshape(-1, 3) @ (3600, 60, 1)


def number(cell: str) -> float | None:
    """The value with either decimal mark, or None for anything but a finite number."""
    value = _float(_plain(tidy(cell)))
    return value if math.isfinite(value) else None


def looks_numeric(cell: str) -> bool:
    return number(cell) is not None or bool(_GROUPED.fullmatch(tidy(cell)))


def is_missing(cell: str) -> bool:
    """Whether this is how some program writes that it has no value."""
    return bool(_MISSING.fullmatch(key(cell)))


def is_gap(cell: str) -> bool:
    """Whether a cell that should hold a number says that there was none."""
    return is_missing(cell) or bool(_NO_READING.fullmatch(key(cell)))


def is_word(cell: str) -> bool:
    return not (looks_numeric(cell) or is_missing(cell))


def is_time(cell: str) -> bool:
    """Whether this is a date, a time of day, or both."""
    return len(cell) < 50 and bool(_DATE.fullmatch(key(cell)) or _TIME.fullmatch(cell))


def unit_of(column: Sequence[str]) -> str:
    """The commonest unit, if most of these tidy cells are a number and a unit."""
    units = Counter(match[1] for match in map(_WITH_UNIT.fullmatch, column) if match)
    most = units and units.total() * 2 > sum(not is_gap(cell) for cell in column)
    return units.most_common(1)[0][0] if most else ""


def without_unit(cell: str, unit: str) -> str:
    bare = tidy(cell).removesuffix(unit).rstrip()
    return bare if looks_numeric(bare) or is_gap(bare) else cell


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
    if (match := _WITH_UNIT.fullmatch(tidy(cell))) and re.fullmatch(UNIT, match[1]):
        return f"{quoted(cell)} is not a number in its column's unit. Use one unit throughout."
    return f"{quoted(cell)} is not a number. Correct it, or remove the row or the column."


class Numbers:
    """Converts one file's cells, part by part, and holds the file to one decimal mark."""

    def __init__(self, usual_mark: str) -> None:
        self._mark: str | None = None
        self._certain = {usual_mark}  # marks that are known not to separate thousands
        self._first = ""  # the first cell with a mark, and its place
        self.may_be_garbled = 0  # how many more cells such as 0.11-3.20 may be taken as gaps

    def convert(self, cells: Sequence[str], where: Where) -> Array:
        """A gap becomes NaN."""
        text, values = "\0".join(cells), floats(cells)
        for i in np.flatnonzero(~(np.abs(values) <= MAX_VALUE)).tolist():
            if not is_gap(cells[i]) and (problem := fault(cells[i])):
                if self.may_be_garbled and _GARBLED.fullmatch(cells[i]) and is_word(cells[i]):
                    self.may_be_garbled -= 1
                elif is_word(cells[i]):
                    hint = "--label names a column of classes, and --ignore leaves one out."
                    raise InputError(f"{where(i)}: {problem} {hint}")
                else:
                    raise InputError(f"{where(i)}: {problem}")
            values[i] = number(cells[i])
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
