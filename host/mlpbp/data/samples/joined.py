"""The chosen columns of one table, or of several end to end, with the place of every cell."""

from collections.abc import Sequence
from itertools import chain
from pathlib import Path

import numpy as np

from mlpbp.data.labels import as_classes, task_of
from mlpbp.data.names import tidy
from mlpbp.data.numbers import is_gap, is_missing, looks_numeric, without_unit
from mlpbp.data.progress import tracked
from mlpbp.data.samples.columns import Choice
from mlpbp.data.samples.words import gaps_among
from mlpbp.data.tables.pace import paces_of
from mlpbp.data.tables.table import Tables
from mlpbp.data.takes import Tag, Takes, block_length
from mlpbp.network.model import Array


class Joined:
    """Columns count from 0: the inputs, and then the labels. A gap is NaN, or the class ""."""

    def __init__(
        self, tables: Tables, choices: Sequence[Choice], worded: list[int], every_row: bool = False
    ) -> None:
        """`worded` says which of the inputs are words. In `x`, these show only their gaps."""
        self.name, self._tables = tables.name, tables
        self._columns = [inputs + labels for inputs, labels in choices]
        self._labels = [labels for _, labels in choices]
        parts = []
        for table, (inputs, labels) in tracked(
            "Reading rows", [*zip(tables.each, choices, strict=True)]
        ):
            words = [inputs[i] for i in worded]
            numbers = [i for i in inputs if i not in words]
            parts.append(table.read(numbers, labels + words, every_row))
        self.x = np.concatenate([x for x, _ in parts]) if parts[1:] else parts[0][0]
        self._texts = [texts[: len(self._labels[0])] for _, texts in parts]
        self.words = {}
        for place, i in enumerate(worded, len(self._labels[0])):
            cells = [cell for _, texts in parts for cell in texts[place]]
            self.x = np.insert(self.x, i, gaps_among(cells), axis=1)
            self.words[i] = np.array(cells, object)
        self.labels = [list(chain(*column)) for column in zip(*self._texts, strict=True)]
        self.file = np.repeat(range(len(parts)), [len(x) for x, _ in parts])  # of each row
        # Some programs leave a blank line after every row: only more than that ends a block.
        ends = [np.array(s.blanks[1:]) > min(s.blanks[1:], default=0) for s in tables.each]
        self.block = np.cumsum(np.concatenate([[True, *end] for end in ends])) - 1
        self.runs = self.file if self.labels else self.block  # among labels, blanks mean nothing
        self.held_out = np.array(tables.held_out)[self.file]

    def takes(self) -> Takes:
        tables = self._tables.each
        tags = [Tag.of(Path(table.name)) for table in tables]
        times = [
            np.arange(len(table.times)) * tag.pace if np.isnan(table.times).all() else table.times
            for table, tag in zip(tables, tags, strict=True)
        ]
        return Takes(
            self.runs,
            paces_of(np.concatenate(times), self.runs),
            named=not self.labels,
            marked=bool(self.block[-1] > self.file[-1]),
            usual_rows=None if self.words else block_length(self.block, self.file),
            whole=2 * sum(tag.whole for tag in tags) > len(tags),
            files=[tables[i].name for i in self.file[np.diff(self.runs, prepend=-1) > 0]],
            blocks=self.block if self.labels else None,
        )

    def keep(self, inputs: list[int]) -> None:
        count = self.x.shape[1]
        if len(inputs) < count:
            self.x = self.x[:, inputs]
            self._columns = [[old[i] for i in inputs] + old[count:] for old in self._columns]

    def title(self, column: int) -> str:
        return self._tables.each[0].title(self._columns[0][column])

    def where(self, row: int, column: int) -> str:
        file = self.file[row]
        first = int(np.searchsorted(self.file, file))
        return self._tables.each[file].where(self._columns[file][column], row - first)

    def task(self) -> str:
        """What the one label column suggests."""
        rows = self._labelled(())
        labels = [self.labels[0][row] for row in rows]
        if unit := self._tables.each[0].units[self._labels[0][0]]:  # "21.5 C", or the class "5 V"
            distinct = set(labels)
            measured = all(looks_numeric(without_unit(label, unit)) for label in distinct)
            if measured and len(distinct) > min(max(4, len(labels) / 2), 64):
                return "regression"
        return task_of(labels, lambda i: self.where(rows[i], -1))

    def classes(self, known: Sequence[str] = (), literal: bool = False) -> Array:
        """The one label column as classes. NA is a gap, unless it is `known` or `literal`."""
        rows = self._labelled(known, literal)
        labels = [self.labels[0][row] for row in rows]
        found = as_classes(labels, lambda i: self.where(rows[i], -1), known)
        y = np.zeros(len(self.x), found.dtype if rows else str)
        y[rows] = found
        return y

    def file_classes(self, known: Sequence[str] = ()) -> Array:
        each, names = self._tables.each, self._tables.classes
        found = as_classes(names, lambda i: each[i].name, known)
        if not known:  # as letters to be told apart, A and a are two classes
            found = np.where([len(name) == 1 and name.isalpha() for name in names], names, found)
        return found[self.file]

    def values(self) -> Array:
        """The label columns as rows of numbers."""
        parts = zip(self._tables.each, self._labels, self._texts, strict=True)
        return np.concatenate(
            [
                table.numbers(columns, list(chain.from_iterable(zip(*texts, strict=True))))
                for table, columns, texts in parts
            ]
        )

    def finish(self) -> tuple[str, ...]:
        """Raise any doubt that is left about the numbers, and give the notes on the tables."""
        for table in self._tables.each:
            table.finish()
        notes = list(dict.fromkeys(note for table in self._tables.each for note in table.notes))
        if len(notes) > 6:
            notes[5:] = [f"There are {len(notes) - 5} more such notes on the tables."]
        return (*self._tables.notes, *notes)

    def _labelled(self, known: Sequence[str], literal: bool = False) -> list[int]:
        missing = is_missing if self._labels[0][0] in self._tables.each[0].text else is_gap
        gaps = {
            label
            for label in set(self.labels[0])
            if not tidy(label) or (missing(label) and not literal and tidy(label) not in known)
        }
        return [row for row, label in enumerate(self.labels[0]) if label not in gaps]
