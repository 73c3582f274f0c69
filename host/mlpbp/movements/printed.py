"""From the bytes that a board prints to rows of readings, as they come."""

import re
from collections import defaultdict
from typing import NamedTuple

from mlpbp.data.cells.capture import named_cells
from mlpbp.data.numbers import NUMBER, UNIT, is_gap

SURE_LINES = 12  # of one form, which are then no countdown and no boot message
SURE_SECONDS = 4.0  # after which two lines will do
LONGEST_LINE = 10_000

_LINE_END = re.compile(rb"\r*\n|\r+(?=[^\r\n])")
_READING = re.compile(rf"({NUMBER})(?: ?(?:{UNIT})| [^\W\d]+)?")
_NAME = re.compile(r"[^\W\d][\w ()\[\]/^°%.-]*")
_BRACKETS = dict.fromkeys(map(ord, "()"))  # as Python prints a tuple

Cells = tuple[str, ...]
_Form = tuple[tuple[str, bool], ...]  # each cell's name, and whether it holds a reading


class Row(NamedTuple):
    cells: Cells  # without names and units
    time: float
    blanks: int  # blank lines before it


class Printed:
    """The readings are the lines of the form that is commonest at first. Others are left out."""

    def __init__(self) -> None:
        self.names: Cells = ()
        self.left_out = 0  # lines
        self.odd = ""  # the latest of them
        self.unfinished = b""  # a line's start. A NUL marks one that may be cut
        self.waiting: dict[_Form, list[Row]] = defaultdict(list)
        self._form: _Form = ()
        self._headers: dict[int, Cells] = {}  # by their width
        self._blanks = 0

    def take(self, data: bytes, time: float) -> list[Row]:
        """The rows that are known to be readings by this time."""
        *lines, rest = _LINE_END.split(self.unfinished + data)
        self.unfinished = rest if len(rest) < LONGEST_LINE else b"\0"
        for line in lines:
            self._sort(line.decode(errors="replace").strip(), time)
        rows = max(self.waiting.values(), key=len, default=[])
        slow = len(rows) > 1 and time > rows[0].time + SURE_SECONDS
        return self.release() if self._form or slow or len(rows) >= SURE_LINES else []

    def release(self) -> list[Row]:
        """Wait no longer."""
        if self.waiting and not self._form:
            self._choose(max(reversed(self.waiting), key=lambda form: len(self.waiting[form])))
        rows = self.waiting.pop(self._form, [])
        self.left_out += sum(map(len, self.waiting.values()))
        self.waiting.clear()
        return rows

    def _sort(self, line: str, time: float) -> None:
        form, cells = _parse(line)
        if form and self._form in ((), form):
            self.waiting[form].append(Row(cells, time, self._blanks))
            self._blanks = 0
        elif line := line.lstrip("\0"):
            self.left_out, self.odd = self.left_out + 1, line
            names = tuple(name.strip(' "') for name in re.split("[,;\t]", line.rstrip(",;")))
            if all(map(_NAME.fullmatch, names)) and len(set(names)) == len(names) > 1:
                self._headers[len(names)] = names
        else:
            self._blanks += 1

    def _choose(self, form: _Form) -> None:
        self._form = form
        if any(name != f"column {i}" for i, (name, _) in enumerate(form, 1)):
            self.names = tuple(name for name, _ in form)
        elif len(form) in self._headers:
            self.names, self.left_out, self.odd = self._headers[len(form)], self.left_out - 1, ""


def _parse(line: str) -> tuple[_Form, Cells]:
    """Nothing, unless the line is whole and most of its cells are readings."""
    if re.match(r"\0[^\W\d]\w* *[:=]", line):  # a cut name gives another form, so it is no risk
        line = line[1:]
    if "\0" in line or "\ufffd" in line:
        return (), ()
    form, cells = [], []
    for name, cell in named_cells(line.translate(_BRACKETS)).items():
        reading = _READING.fullmatch(cell)
        form.append((name, bool(reading) or is_gap(cell)))
        cells.append(reading[1] if reading else cell)
    if sum(numeric for _, numeric in form) * 2 <= len(form) or all(map(is_gap, cells)):
        return (), ()
    return tuple(form), tuple(cells)
