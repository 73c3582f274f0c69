"""From the bytes that a board prints to rows of readings, as they come."""

import re
from collections import Counter
from typing import NamedTuple

from mlpbp.data.cells.capture import in_turn, named_cells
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
    """The readings are the lines of the form that is commonest at first. Others are left out.

    Where lines with different names come round in turn, each round is one row.
    """

    def __init__(self) -> None:
        self.names: Cells = ()
        self.left_out = 0  # lines
        self.odd = ""  # the latest of them
        self.unfinished = b""  # a line's start. A NUL marks one that may be cut
        self.waiting: list[tuple[_Form, Row]] = []
        self._heard: list[Cells] = []  # each line's names, until the forms are chosen
        self._forms: list[_Form] = []  # of the lines that make a row
        self._round: list[Row] = []  # those that have come of the next row
        self._headers: dict[int, Cells] = {}  # by their width
        self._blanks = 0

    def take(self, data: bytes, time: float) -> list[Row]:
        """The rows that are known to be readings by this time."""
        *lines, rest = _LINE_END.split(self.unfinished + data)
        self.unfinished = rest if len(rest) < LONGEST_LINE else b"\0"
        for line in lines:
            self._sort(line.decode(errors="replace").strip(), time)
        return self.release() if self._forms or self._is_sure(time) else []

    def release(self) -> list[Row]:
        """Wait no longer."""
        if self.waiting and not self._forms:
            self._choose()
        rows = [row for form, line in self.waiting if (row := self._completed(form, line))]
        self.waiting.clear()
        return rows

    def _is_sure(self, time: float) -> bool:
        for usual, count in Counter(form for form, _ in self.waiting).most_common(1):
            first = next(i for i, (form, _) in enumerate(self.waiting) if form == usual)
            alone = len(self.waiting) - first == count
            enough = 2 if alone else 3  # it takes a round more to see all the forms
            slow = time > self.waiting[first][1].time + SURE_SECONDS and count >= enough
            return slow or count >= SURE_LINES
        return False

    def _sort(self, line: str, time: float) -> None:
        form, cells = _parse(line)
        if not self._forms:
            self._heard.append(_names(form))
        if form and (not self._forms or form in self._forms):
            self.waiting.append((form, Row(cells, time, self._blanks)))
            self._blanks = 0
        elif line := line.lstrip("\0"):
            self.left_out, self.odd = self.left_out + 1, line
            names = tuple(name.strip(' "') for name in re.split("[,;\t]", line.rstrip(",;")))
            if all(map(_NAME.fullmatch, names)) and len(set(names)) == len(names) > 1:
                self._headers[len(names)] = names
        else:
            self._blanks += 1

    def _choose(self) -> None:
        counts = Counter(form for form, _ in self.waiting)
        commonest = {_names(form): form for form, _ in counts.most_common()[::-1]}
        self._forms = [commonest[names] for names in in_turn(self._heard)]
        names = sum(map(_names, self._forms), ())
        if any(name != f"column {i}" for i, name in enumerate(names, 1)):
            self.names = names
        elif len(names) in self._headers:
            self.names, self.left_out, self.odd = self._headers[len(names)], self.left_out - 1, ""

    def _completed(self, form: _Form, line: Row) -> Row | None:
        """The row that this line ends. A round that lacks a line is left out."""
        if form == self._forms[0]:
            self.left_out, self._round = self.left_out + len(self._round), []
        if form != self._forms[len(self._round)]:
            self.left_out += 1
            return None
        self._round.append(line)
        if len(self._round) < len(self._forms):
            return None
        lines, self._round = self._round, []
        return lines[0]._replace(cells=sum((line.cells for line in lines), ()))


def _names(form: _Form) -> Cells:
    return tuple(name for name, _ in form)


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
