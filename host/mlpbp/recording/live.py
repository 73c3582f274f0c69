"""From the rows that a board prints to the readings that a model takes."""

import math
from collections.abc import Callable
from itertools import pairwise

from mlpbp.data.clocks import best_clock, judge_first_rows
from mlpbp.data.numbers import number
from mlpbp.data.samples.columns import Header, input_columns
from mlpbp.network.model import Model
from mlpbp.recording import pace
from mlpbp.recording.printed import Cells, Row

TIMED_SECONDS = 2.0  # after which this computer's clock knows the pace
TIMED_ROWS = 20  # after which the board's own does


class Live:
    """It finds the model's columns among those printed, and gives a `note` if the pace is wrong."""

    def __init__(
        self, model: Model, port: str, names: Cells, cells: Cells, note: Callable[[str], object]
    ) -> None:
        text = [i for i, cell in enumerate(cells) if number(cell) is None]
        self._columns, _ = Header(port, names, len(cells), text).match(model)
        wanted = input_columns(model)[1] or [""] * len(self._columns)
        self._words = [model.words.get(name) for name in wanted]
        self._names, self._note = names, note
        self._learned = model.window.pace if model.window else None  # until it has been checked
        self._first_rows: list[Row] = []

    def readings(self, row: Row) -> list[float]:
        if self._learned:
            self._check_pace(row, self._learned)
        found: list[float] = []
        for column, words in zip(self._columns, self._words, strict=True):
            cell = row.cells[column]
            found += [float(cell == word) for word in words] if words else [_value(cell)]
        return found

    def _check_pace(self, row: Row, learned: float) -> None:
        rows = self._first_rows
        rows.append(row)
        steps, seconds = len(rows) - 1, row.time - rows[0].time
        found = self._boards_pace(learned) if steps == TIMED_ROWS else None
        if found is None and steps >= TIMED_ROWS and seconds >= TIMED_SECONDS:
            found = seconds / steps
        if found is not None:
            for text in pace.mismatch(learned, found):
                self._note(text)
            self._learned, self._first_rows = None, []

    def _boards_pace(self, learned: float) -> float | None:
        """By a clock among the readings, if it is fine enough and its unit is known."""
        columns = list(zip(*(row.cells for row in self._first_rows), strict=True))
        clock = best_clock(self._names, columns, judge_first_rows(self._names, columns))
        if clock is None:
            return None
        times = clock.ticks(columns[clock.column]) * clock.tick
        if not all(earlier < later for earlier, later in pairwise(times)):
            return None
        found = float(times[-1] - times[0]) / TIMED_ROWS
        # A plain timestamp with steps of 1 or more may count seconds as well as milliseconds.
        if clock.tick == 1e-3 and not pace.mismatch(learned, found * 1000):
            return None
        return found


def _value(cell: str) -> float:
    value = number(cell)
    return math.nan if value is None else value
