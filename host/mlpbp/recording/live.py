"""From the rows that a board prints to the readings that a model takes."""

import math
import re
from collections.abc import Callable

from mlpbp.data.numbers import number
from mlpbp.data.samples.columns import Header, input_columns
from mlpbp.network.model import Model
from mlpbp.recording import pace
from mlpbp.recording.printed import Cells, Row

TIMED_SECONDS = 2.0  # after which this computer's clock knows the pace
TIMED_ROWS = 20  # after which the board's own does
_CLOCKS = {r"micros|.*[ _(]us\)?": 1e-6, r"millis|ms|timestamp|.*[ _(]ms\)?": 1e-3}


class Live:
    """It finds the model's columns among those printed, and gives a `note` if the pace is wrong."""

    def __init__(
        self, model: Model, port: str, names: Cells, cells: Cells, note: Callable[[str], object]
    ) -> None:
        text = [i for i, cell in enumerate(cells) if number(cell) is None]
        self._columns, _ = Header(port, names, len(cells), text).match(model)
        wanted = input_columns(model)[1] or [""] * len(self._columns)
        self._words = [model.words.get(name) for name in wanted]
        self._learned, self._note = model.window.pace if model.window else None, note
        units = (
            (i, unit)
            for i, name in enumerate(names)
            for form, unit in _CLOCKS.items()
            if re.fullmatch(form, name.lower())
        )
        self._clock = next(units, None)
        self._began, self._rows = 0.0, 0

    def readings(self, row: Row) -> list[float]:
        if self._learned:
            self._time(row)
        found: list[float] = []
        for column, words in zip(self._columns, self._words, strict=True):
            cell = row.cells[column]
            found += [float(cell == word) for word in words] if words else [_value(cell)]
        return found

    def _time(self, row: Row) -> None:
        now = _value(row.cells[self._clock[0]]) * self._clock[1] if self._clock else row.time
        self._began = self._began if self._rows else now
        span = now - self._began
        if self._rows >= TIMED_ROWS and span >= (1e-9 if self._clock else TIMED_SECONDS):
            for text in pace.mismatch(self._learned, span / self._rows):
                self._note(text)
            self._learned = None
        self._rows += 1


def _value(cell: str) -> float:
    value = number(cell)
    return math.nan if value is None else value
