"""One table of text, read in parts so that memory goes to numbers and not to text."""

from collections import deque
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain, islice
from operator import itemgetter

import numpy as np

from mlpbp.data.cells import text
from mlpbp.data.cells.separators import Row, is_comment, is_rule, rows
from mlpbp.data.cells.text import Lines
from mlpbp.data.names import counted, quoted, some
from mlpbp.data.numbers import Numbers, is_word, looks_numeric, without_unit
from mlpbp.data.tables.pattern import Pattern
from mlpbp.data.tables.table import Table
from mlpbp.errors import InputError
from mlpbp.network.model import Array

_CELLS_AT_ONCE = 50_000
_FEW_BROKEN = 0.03  # of a recording's lines: a serial line loses a few bytes now and then


class TextTable(Table):
    def __init__(self, cells: Lines, names: Sequence[str], previous: Table | None = None) -> None:
        """`names` are those that its header is expected to hold, if any are known.

        Finding a layout is slow, so a table that is written like the `previous` one shares its.
        """
        self.name, self.notes = cells.name, cells.notes
        self._content, self._stamps = cells.content, cells.times
        self._line_count = text.count_lines(self._content)
        self._pattern: Pattern
        if isinstance(previous, TextTable) and previous._pattern.suits(cells):
            self._pattern = previous._pattern
        else:
            self._pattern = Pattern(cells, names)
        self._layout = layout = self._pattern.layout
        self.names, self.sample = self._pattern.names, self._pattern.sample
        self.clocks, self.clock = self._pattern.clocks, self._pattern.clock
        self.width = len(layout.columns)
        self.length = text.count_rows(self._content, self.name, self.width, layout.start - 1)
        self.units = [layout.units[i] for i in layout.columns]
        self.text = [column for column, i in enumerate(layout.columns) if i not in layout.numeric]
        self.lines: list[int] = []  # of each row read so far
        self.blanks: list[int] = []
        self._numbers = Numbers("," if layout.separator == ";" else ".")

    def where(self, column: int, row: int) -> str:
        return f"{self.name}, line {self.lines[row]}, {self.title(column)}"

    def read(
        self, inputs: list[int], labels: list[int], every_row: bool = False
    ) -> tuple[Array, list[list[str]]]:
        plain = None if labels else self._read_plain(inputs)
        x, texts = self._read_with_care(inputs, labels, every_row) if plain is None else (plain, [])
        if self.clock:
            self.restarts = self.clock.restarts(self.times)
            self.times = self.times * self.clock.tick
        if self._stamps is not None and np.isnan(self.times).all():
            self.times = self._stamps[np.array(self.lines) - 1]
        self._content = b""  # the next steps can use its memory
        return x, texts

    def _read_plain(self, inputs: list[int]) -> Array | None:
        clock, separator = self.clock, self._layout.separator
        last_lines = self._content[-5000:].decode(errors="replace").splitlines()[1:][-51:]
        *above, last = [line.rpartition(separator)[2] for line in last_lines if line] or [""]
        columns = [*inputs, clock.column] if clock else inputs
        found = self._pattern.plain_numbers(self._content, columns)
        if not found or self._ends_early(last, above):
            return None
        x, lines = found
        self.lines, self.blanks = lines.tolist(), (np.diff(lines, prepend=0) - 1).tolist()
        self.times = x[:, -1] if clock else np.full(len(x), np.nan)
        return x[:, : len(inputs)]

    def _read_with_care(
        self, inputs: list[int], labels: list[int], every_row: bool
    ) -> tuple[Array, list[list[str]]]:
        x = np.empty((self._line_count, len(inputs)))
        texts: list[list[str]] = [[] for _ in labels]
        wanted = [self._layout.columns[column] for column in inputs]
        pick = itemgetter(*wanted) if len(wanted) > 1 else lambda cells: [cells[i] for i in wanted]
        recording = (self.clock or not labels) and not every_row
        may_break = int(self.length * _FEW_BROKEN) if recording else 0
        self._numbers.may_be_garbled = may_break
        source, clock = self._rows(every_row, may_break), self.clock
        times = np.full(self._line_count, np.nan)
        while part := list(islice(source, _CELLS_AT_ONCE // self._layout.width + 1)):
            first = len(self.lines)
            self.lines += [line for line, _ in part]
            if flat := list(chain.from_iterable(pick(cells) for _, cells in part)):
                x[first : len(self.lines)] = self.numbers(inputs, flat, first)
            if clock:
                stamps = [cells[self._layout.columns[clock.column]] for _, cells in part]
                times[first : len(self.lines)] = clock.ticks(stamps)
            for column, so_far in zip(labels, texts, strict=True):
                so_far += [cells[self._layout.columns[column]] for _, cells in part]
        if not self.lines:
            raise InputError(f"{self.name} has no rows of numbers. Add one for each sample.")
        self.times = times[: len(self.lines)]
        return x[: len(self.lines)], texts

    def numbers(self, columns: list[int], cells: list[str], first_row: int = 0) -> Array:
        count = len(columns)
        for i, unit in enumerate(self.units[column] for column in columns):
            if unit:
                cells[i::count] = [without_unit(cell, unit) for cell in cells[i::count]]
        where = partial(self._where_among, columns, first_row)
        return self._numbers.convert(cells, where).reshape(-1, count)

    def holds_only(self, words: Sequence[str], column: int) -> bool:
        layout, place = self._layout, self._layout.columns[column]
        content = self._content.replace(b"\r", b"")
        endings = sum(content.count(f"{layout.separator}{word}\n".encode()) for word in {*words})
        if endings >= self.length and place == layout.width - 1:
            return True
        return all(
            any(word.startswith(cells[place].strip()) for word in words)  # it may be cut
            or cells == layout.header
            or is_comment(cells)
            or layout.is_message(cells, sure=False)
            for line, cells in rows(
                text.lines(self._content, self.name), layout.separator, self.name
            )
            if line >= layout.start and len(cells) >= layout.width
        )

    def finish(self) -> None:
        self._numbers.finish()

    def _where_among(self, columns: list[int], first_row: int, index: int) -> str:
        return self.where(columns[index % len(columns)], first_row + index // len(columns))

    def _rows(self, every_row: bool, may_break: int) -> Iterator[Row]:
        """Without messages, and without a line that the start or the end of a capture has cut.

        Elsewhere, `may_break` lines at most may have another length. They are left out too.
        """
        layout = self._layout
        spare = [] if layout.names else sorted(set(range(layout.width)) - set(layout.columns))
        # A row that has a number here is no message, which spares most rows a closer look.
        probe = next((i for i in layout.numeric if any(map(looks_numeric, layout.sample[i]))), 0)
        ends: deque[str] = deque(maxlen=50)  # the last cells of the latest rows
        left_out: list[int] = []
        broken: list[Row] = []
        short: Row | None = None  # a row with too few cells, until the next line shows why
        cut_first = 3 if not layout.names else int(not every_row)  # how many may be, at most
        previous = blanks = 0
        for line, cells in rows(text.lines(self._content, self.name), layout.separator, self.name):
            blanks, previous = blanks + line - previous - 1, line
            if is_comment(cells) or cells == layout.header or line == layout.start - 1:
                continue  # files that were joined repeat their header
            whole = len(cells) >= layout.width
            if whole and (spare or len(cells) > layout.width):
                whole = not "".join(cells[layout.width :] + [cells[i] for i in spare]).strip()
            usual = whole and cells[probe].lstrip("-")[:1].isdigit()
            if line < layout.start:
                left_out.append(line)
                continue
            if not usual and is_rule(cells[: layout.width]):
                blanks += 1
                continue
            if not usual and layout.is_message(cells, every_row):
                left_out.append(line)
                short = None  # the board was reset
                continue
            if short:
                broken.append(short)
                short = None
            if not whole:
                left_out.append(line)
                if cut_first and not ends and (len(cells) < layout.width or not layout.names):
                    cut_first -= 1
                elif len(cells) < layout.width:
                    short = line, cells
                else:
                    broken.append((line, cells))
            if len(broken) > may_break:
                raise self._misfit(*broken[0])
            if not whole:
                continue
            if line == self._line_count and self._ends_early(cells[layout.width - 1], ends):
                left_out.append(line)
            else:
                ends.append(cells[layout.width - 1])
                self.blanks.append(blanks)
                blanks = 0
                yield line, cells
        if short and not ends:
            raise self._misfit(*short)
        if left_out:
            what = "of text, cut short or run together" if broken else "of text or cut short"
            self.notes += (
                f"{self.name}: left out {counted(len(left_out), 'line')} {what} "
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
