"""One table of text, read in parts so that memory goes to numbers and not to text."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from operator import itemgetter

import numpy as np

from mlpbp.data.cells import capture, text
from mlpbp.data.cells.separators import Row, is_comment, rows
from mlpbp.data.limits import MAX_CELLS, MAX_ROWS, check_size
from mlpbp.data.names import counted, quoted, some
from mlpbp.data.numbers import Numbers, is_word, without_unit
from mlpbp.data.tables.layout import find_layout
from mlpbp.errors import InputError
from mlpbp.network.model import Array

_CELLS_AT_ONCE = 50_000


class Table:
    """Columns count from 0, and only those that hold data count."""

    def __init__(
        self, content: bytes, name: str, names: Sequence[str], classes: Sequence[str]
    ) -> None:
        """`names` and `classes` are those that the file is expected to hold, if any are known."""
        self.name = name
        content, self.notes = text.as_utf8(content, name, (*names, *classes))
        self._line_count = text.count_lines(content)
        self._check_size(content, 1, text.HEAD_LINES)
        self._content, beside, notes = capture.as_rows(content, name)
        self.notes += notes
        self._layout = layout = find_layout(text.head(self._content, name), name, names)
        self.names = tuple(beside[i] for i in layout.columns) if beside else layout.names
        self.width = len(layout.columns)
        self.length = self._check_size(self._content, self.width, layout.start - 1)
        self.sample = [layout.sample[i] for i in layout.columns]  # the first cells of each column
        self.units = [layout.units[i] for i in layout.columns]
        self.text = [column for column, i in enumerate(layout.columns) if i not in layout.numeric]
        self.lines: list[int] = []  # of each row read so far
        self.blanks: list[int] = []  # how many blank lines came before it
        self._numbers = Numbers("," if layout.separator == ";" else ".")

    def title(self, column: int) -> str:
        numbered = f"column {column + 1}"
        name = self.names[column] if self.names else numbered
        return name if name == numbered else f"column {quoted(name)}"

    def where(self, column: int, row: int) -> str:
        return f"{self.name}, line {self.lines[row]}, {self.title(column)}"

    def read(
        self, inputs: list[int], labels: list[int], every_row: bool = False
    ) -> tuple[Array, list[list[str]]]:
        """The inputs as rows of numbers, and each label column as text. Others are ignored.

        With `every_row`, a line that may be a faulty row is refused instead of left out.
        """
        x = np.empty((self._line_count, len(inputs)))
        texts: list[list[str]] = [[] for _ in labels]
        wanted = [self._layout.columns[column] for column in inputs]
        pick = itemgetter(*wanted) if wanted[1:] else lambda cells: [cells[i] for i in wanted]
        source = self._rows(every_row)
        while part := list(islice(source, _CELLS_AT_ONCE // self._layout.width + 1)):
            first = len(self.lines)
            self.lines += [line for line, _ in part]
            if flat := list(chain.from_iterable(pick(cells) for _, cells in part)):
                x[first : len(self.lines)] = self.numbers(inputs, flat, first)
            for column, so_far in zip(labels, texts, strict=True):
                so_far += [cells[self._layout.columns[column]] for _, cells in part]
        if not self.lines:
            raise InputError(f"{self.name} has no rows of numbers. Add one for each sample.")
        self._content = b""  # the next steps can use its memory
        return x[: len(self.lines)], texts

    def numbers(self, columns: list[int], cells: list[str], first_row: int = 0) -> Array:
        """The cells of these columns, given row after row, as rows of numbers."""
        count = len(columns)
        for i, unit in enumerate(self.units[column] for column in columns):
            if unit:
                cells[i::count] = [without_unit(cell, unit) for cell in cells[i::count]]
        where = partial(self._where_among, columns, first_row)
        return self._numbers.convert(cells, where).reshape(-1, count)

    def finish(self) -> None:
        """Raise any doubt about the numbers that the whole file has not settled."""
        self._numbers.finish()

    def _where_among(self, columns: list[int], first_row: int, index: int) -> str:
        return self.where(columns[index % len(columns)], first_row + index // len(columns))

    def _check_size(self, content: bytes, width: int, above: int) -> int:
        """About how many rows there are, without parsing them."""
        count = self._line_count - above
        if count > min(MAX_ROWS, MAX_CELLS // width):
            check_size(self.name, rows=count // 3)  # however many of its lines are blank
            count -= text.count_blank_lines(content)
        check_size(self.name, count, width)
        return count

    def _rows(self, every_row: bool) -> Iterator[Row]:
        """Without messages, and without a line that the start or the end of a capture has cut."""
        layout = self._layout
        spare = [] if layout.names else sorted(set(range(layout.width)) - set(layout.columns))
        probe = layout.numeric[0] if layout.numeric else 0
        ends: deque[str] = deque(maxlen=50)  # the last cells of the latest rows
        left_out: list[int] = []
        odd: Row | None = None  # a row of another length, until the next line shows why
        cut_first = 3 if not layout.names else int(not every_row)  # how many may be, at most
        previous = blanks = 0
        for line, cells in rows(text.lines(self._content, self.name), layout.separator, self.name):
            blanks, previous = blanks + line - previous - 1, line
            if is_comment(cells) or cells == layout.header or line == layout.start - 1:
                continue  # files that were joined repeat their header
            whole = len(cells) >= layout.width
            if spare or len(cells) > layout.width:
                whole = (
                    whole and not "".join(cells[layout.width :] + [cells[i] for i in spare]).strip()
                )
            if line < layout.start:
                left_out.append(line)
            elif not (whole and cells[probe].lstrip("-")[:1].isdigit()) and layout.is_message(
                cells, every_row
            ):
                left_out.append(line)
                odd = None
            elif odd:
                raise self._misfit(*odd)
            elif not whole:
                left_out.append(line)
                short = len(cells) < layout.width
                if cut_first and not ends and (short or not layout.names):
                    cut_first -= 1
                elif short:
                    odd = line, cells
                else:
                    raise self._misfit(line, cells)
            elif line == self._line_count and self._ends_early(cells[layout.width - 1], ends):
                left_out.append(line)
            else:
                ends.append(cells[layout.width - 1])
                self.blanks.append(blanks)
                blanks = 0
                yield line, cells
        if odd and not ends:
            raise self._misfit(*odd)
        if left_out:
            self.notes += (
                f"{self.name}: left out {counted(len(left_out), 'line')} of text or cut short "
                f"(line {some(left_out)}).",
            )

    def _ends_early(self, cell: str, above: Sequence[str]) -> bool:
        """Whether the file stops within its last cell, going by the cells above that."""
        if self._content.endswith((b"\n", b"\r")) or len(above) < 10:
            return False
        if is_word(cell):
            seen = {*above, *self.sample[-1]}
            return cell not in above and any(s != cell and s.startswith(cell) for s in seen)
        decimals = {len(other.partition(".")[2]) for other in above}
        return len(decimals) == 1 and decimals.pop() > max(1, len(cell.partition(".")[2]))

    def _misfit(self, line: int, cells: list[str]) -> InputError:
        layout = self._layout
        if len(cells) == layout.width:
            return InputError(
                f"{self.name}, line {line} has a value in a column that is empty in the first "
                "rows. Give the file a header, or remove the line."
            )
        return InputError(
            f"{self.name}, line {line} has {counted(len(cells), 'cell')}, but "
            f"{'the header has' if layout.names else 'other rows have'} {layout.width}. "
            f"Look for a missing or extra {quoted(layout.separator)}, or remove the line."
        )


@dataclass(frozen=True)
class Tables:
    name: str
    each: list[Table]
    classes: list[str]  # what each file's name says
    several: bool  # whether a folder or a list was given
    notes: tuple[str, ...]
