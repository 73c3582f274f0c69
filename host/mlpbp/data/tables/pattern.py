"""How a file of text is written, so that the many takes in a folder are examined only once."""

import re
from collections.abc import Sequence

import numpy as np

from mlpbp.data.cells import text
from mlpbp.data.cells.text import Lines
from mlpbp.data.clocks import best_clock, judge_first_rows
from mlpbp.data.limits import MAX_VALUE
from mlpbp.data.tables.layout import find_layout
from mlpbp.network.model import Array

_SMALL = 200_000  # bytes. Examining a larger file takes little of the time that reading it does
_HUGE = 20_000_000  # bytes. NumPy would need too much memory for a larger one


class Pattern:
    def __init__(self, cells: Lines, known: Sequence[str]) -> None:
        """`known` are names that its header may hold."""
        self.layout = layout = find_layout(text.head(cells.content, cells.name), cells.name, known)
        self.names = tuple(cells.names[i] for i in layout.columns) if cells.names else layout.names
        self.sample = [layout.sample[i] for i in layout.columns]
        self.clocks = judge_first_rows(self.names, self.sample)
        self.clock = best_clock(self.names, self.sample, self.clocks)
        lines = cells.content[:_SMALL].splitlines(keepends=True)
        self._beside, self._top = cells.names, b"".join(lines[: layout.start - 1])
        self._shapes = _shapes(cells.content[len(self._top) : _SMALL])

    def suits(self, cells: Lines) -> bool:
        """Whether these have the same header, and lines that differ only in their numbers."""
        return (
            len(cells.content) < _SMALL
            and cells.names == self._beside
            and cells.content.startswith(self._top)
            and _shapes(cells.content[len(self._top) :]) <= self._shapes
            and len(self.sample[0]) > 2  # fewer rows show too little
        )

    def plain_numbers(self, content: bytes, columns: list[int]) -> tuple[Array, Array] | None:
        """These columns, and the line of each row, if all rows are whole and hold plain numbers.

        NumPy reads such a table several times faster than the careful way does.
        """
        layout, body = self.layout, content[len(self._top) :]
        if len(content) >= _HUGE or layout.separator == ";":  # there, a point is in doubt
            return None
        shapes = [shape.split(layout.separator.encode()) for shape in _shapes(body) if shape]
        if len(shapes) != 1 or not len(shapes[0]) == len(layout.columns) == layout.width:
            return None
        if not columns or not re.fullmatch(rb"[\w ]*", b"".join(shapes[0])):  # quotes or comments
            return None
        lines = body.splitlines()
        try:
            x = np.loadtxt(lines, delimiter=layout.separator, usecols=columns, ndmin=2)
        except ValueError:
            return None
        numbers = np.flatnonzero(list(map(len, lines))) + layout.start
        return (x, numbers) if len(x) == len(numbers) and (abs(x) <= MAX_VALUE).all() else None


def _shapes(rows: bytes) -> set[bytes]:
    return set(rows.translate(None, b"0123456789.+-e").splitlines())
