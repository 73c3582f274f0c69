"""A table from a file that holds numbers as numbers, and not as text."""

from functools import cached_property

import numpy as np

from mlpbp.data.cells.recordings import Recording
from mlpbp.data.tables.table import Table
from mlpbp.errors import InputError
from mlpbp.network.model import Array


class NumberTable(Table):
    def __init__(self, recording: Recording) -> None:
        self.name, self.names, self._values = recording.name, recording.names, recording.values
        if not self._values.size:
            raise InputError(f"{self.name} has no rows of numbers. Record it again, or remove it.")
        self.length, self.width = self._values.shape
        self.units, self.blanks = [""] * self.width, [0] * self.length
        self.clocks, self.notes = {}, recording.notes
        self.times = np.arange(self.length) * recording.pace

    @cached_property
    def sample(self) -> list[list[str]]:  # type: ignore[override]
        return self._values[:200].T.astype(str).tolist()

    def where(self, column: int, row: int) -> str:
        return f"{self.name}, row {row + 1}, {self.title(column)}"

    def read(
        self, inputs: list[int], labels: list[int], every_row: bool = False
    ) -> tuple[Array, list[list[str]]]:
        return self._values[:, inputs], self._values[:, labels].T.astype(str).tolist()

    def numbers(self, columns: list[int], cells: list[str]) -> Array:
        return self._values[:, columns]
