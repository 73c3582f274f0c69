"""A CSV or TSV file, read in parts so that memory goes to numbers and not to text."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice

import numpy as np

from mlpbp.data import text
from mlpbp.data.cells import Numbers
from mlpbp.data.layout import Row, find_layout, is_comment, rows
from mlpbp.data.limits import check_size
from mlpbp.data.names import quoted
from mlpbp.errors import InputError
from mlpbp.network.model import Array

_HEAD_LINES = 200
_HEAD_CHARACTERS = 200_000
_CELLS_AT_ONCE = 50_000


class Sheet:
    """Columns count from 0, and only those that hold data count."""

    def __init__(
        self, content: bytes, name: str, names: Sequence[str], classes: Sequence[str]
    ) -> None:
        """`names` and `classes` are those that the file is expected to hold, if any are known."""
        self.name = name
        self._content, self.notes = text.as_utf8(content, name, (*names, *classes))
        self._line_count = text.count_lines(self._content)
        check_size(name, rows=self._line_count - _HEAD_LINES)
        self._layout = layout = find_layout(self._head(), name, names)
        self.names, self.width = layout.names, len(layout.columns)
        check_size(name, self._line_count - _HEAD_LINES, self.width)
        self._numbers = Numbers("," if layout.separator == ";" else ".")
        self._lines: list[int] = []  # of each row read so far

    def where(self, column: int, row: int) -> str:
        title = quoted(self.names[column]) if self.names else self._layout.columns[column] + 1
        return f"{self.name}, line {self._lines[row]}, column {title}"

    def read(self, inputs: list[int], labels: list[int]) -> tuple[Array, list[list[str]]]:
        """The inputs as rows of numbers, and each label column as text. Others are ignored."""
        x = np.empty((self._line_count, len(inputs)))
        texts: list[list[str]] = [[] for _ in labels]
        wanted = [self._layout.columns[column] for column in inputs]
        source = self._rows()
        while part := list(islice(source, _CELLS_AT_ONCE // self._layout.width + 1)):
            first = len(self._lines)
            self._lines += [line for line, _ in part]
            flat = [cells[i] for _, cells in part for i in wanted]
            values = self._numbers.convert(flat, partial(self._where_among, inputs, first))
            x[first : len(self._lines)] = values.reshape(len(part), -1)
            for column, so_far in zip(labels, texts, strict=True):
                so_far += [cells[self._layout.columns[column]] for _, cells in part]
        if not self._lines:
            raise InputError(f"{self.name} has no rows of numbers. Add one for each sample.")
        return x[: len(self._lines)], texts

    def numbers(self, column: int, cells: list[str]) -> Array:
        """A label column's text as numbers."""
        return self._numbers.convert(cells, partial(self.where, column))

    def finish(self) -> None:
        """Raise any doubt about the numbers that the whole file has not settled."""
        self._numbers.finish()

    def _where_among(self, columns: list[int], first_row: int, index: int) -> str:
        return self.where(columns[index % len(columns)], first_row + index // len(columns))

    def _head(self) -> list[str]:
        head, size, filled = [], 0, 0
        for line in text.lines(self._content, self.name):
            head.append(line)
            size, filled = size + len(line), filled + bool(line.strip(",; \t\n"))
            if filled == _HEAD_LINES or (size > _HEAD_CHARACTERS and filled > 3):
                break
        return head

    def _rows(self) -> Iterator[Row]:
        layout = self._layout
        margin = 0 if layout.names else layout.columns[0]
        for line, cells in rows(text.lines(self._content, self.name), layout.separator, self.name):
            if line < layout.start or is_comment(cells) or cells == layout.header:
                continue  # files that were joined repeat their header
            beyond = cells[layout.width :] + cells[:margin]
            if len(cells) < layout.width or any(map(str.strip, beyond)):
                raise InputError(
                    f"{self.name}, line {line} has {len(cells)} cell{'s' * (len(cells) > 1)}, but "
                    f"{'the header has' if layout.names else 'other rows have'} {layout.width}. "
                    f"Look for a missing or extra {quoted(layout.separator)}, or remove the line."
                )
            yield line, cells
