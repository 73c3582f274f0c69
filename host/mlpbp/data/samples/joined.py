"""The chosen columns of one table, or of several end to end, with the place of every cell."""

from collections import Counter
from collections.abc import Sequence
from itertools import chain

import numpy as np

from mlpbp.data.labels import as_classes, task_of
from mlpbp.data.names import key, tidy
from mlpbp.data.numbers import is_gap, is_missing, looks_numeric, without_unit
from mlpbp.data.progress import tracked
from mlpbp.data.samples.columns import Choice
from mlpbp.data.samples.words import gaps_among
from mlpbp.data.tables.table import Tables
from mlpbp.data.takes import Takes, block_length, paces_of, runs_of
from mlpbp.network.model import Array

MOST_LOST = 0.3  # of the rows, to gaps


class Joined:
    """Columns count from 0: the inputs, and then the labels. A gap is NaN, or the class ""."""

    def __init__(
        self,
        tables: Tables,
        choices: Sequence[Choice],
        worded: list[int],
        every_row: bool = False,
        aside: Sequence[list[int]] = (),
    ) -> None:
        """`worded` says which of the inputs are words. In `x`, these show only their gaps.

        `aside` gives for each table any more columns to be read as text.
        """
        self.name, self.tables = tables.name, tables
        self._columns = [inputs + labels for inputs, labels in choices]
        self._labels = [labels for _, labels in choices]
        numbers, texts = [], []
        for i, table in enumerate(tracked("Reading rows", tables.each)):
            inputs, labels = choices[i]
            words = [inputs[place] for place in worded]
            as_text = labels + words + (aside[i] if aside else [])
            x, cells = table.read([c for c in inputs if c not in words], as_text, every_row)
            numbers.append(x)
            texts.append(cells)
        self.x = np.concatenate(numbers) if len(numbers) > 1 else numbers[0]
        self.file = np.repeat(range(len(numbers)), [len(x) for x in numbers])  # of each row
        self.held_out = np.array([file.held_out for file in tables.files])[self.file]

        count = len(self._labels[0])
        self._texts = [cells[:count] for cells in texts]
        columns = [list(chain(*parts)) for parts in zip(*texts, strict=True)]
        self.labels, self.aside = columns[:count], columns[count + len(worded) :]
        self.words = {}
        for i, column in zip(worded, columns[count:], strict=False):
            self.x = np.insert(self.x, i, gaps_among(column), axis=1)
            self.words[i] = np.array(column, object)

        after_blank, restarted = np.zeros((2, len(self.x)), bool)
        start = 0
        for table in tables.each:
            # Some programs leave a blank line after every row: only more than that ends a block.
            blanks = np.array(table.blanks[1:])
            if len(blanks):
                after_blank[start + 1 : start + 1 + len(blanks)] = blanks > blanks.min()
            for row in table.restarts:
                restarted[start + row] = True
            start += len(table.blanks)
        self.block = runs_of(self.file, after_blank.cumsum())
        self.stretch = self.file if self.labels else self.block  # among labels, blanks mean nothing
        self.take = runs_of(self.stretch, restarted.cumsum())

    def takes(self) -> Takes:
        tables, tags = self.tables.each, [file.tag for file in self.tables.files]
        file_of_take = self.file[np.diff(self.take, prepend=-1) > 0]
        timed = paces_of(np.concatenate([table.times for table in tables]), self.take)
        tagged = np.array([tag.pace for tag in tags])[file_of_take]
        return Takes(
            self.take,
            np.where(np.isnan(timed), tagged, timed),
            named=not self.labels,
            marked=bool(self.block[-1] > self.file[-1]),
            usual_rows=None if self.words else block_length(self.block, self.file),
            whole=2 * sum(tag.whole for tag in tags) > len(tags),
            files=[tables[i].name for i in file_of_take],
            blocks=self.block if self.labels else None,
        )

    def keep(self, inputs: list[int]) -> None:
        count = self.x.shape[1]
        if len(inputs) < count:
            self.x = self.x[:, inputs]
            self._columns = [[old[i] for i in inputs] + old[count:] for old in self._columns]

    def title(self, column: int) -> str:
        return self.tables.each[0].title(self._columns[0][column])

    def where(self, row: int, column: int) -> str:
        file = self.file[row]
        first = int(np.searchsorted(self.file, file))
        return self.tables.each[file].where(self._columns[file][column], row - first)

    def task(self) -> str:
        """What the one label column suggests."""
        rows = self._labelled(())
        labels = [self.labels[0][row] for row in rows]
        if unit := self.tables.each[0].units[self._labels[0][0]]:  # "21.5 C", or the class "5 V"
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
        each, names = self.tables.each, self.tables.classes
        found = as_classes(names, lambda i: each[i].name, known)
        if not known:  # as letters to be told apart, A and a are two classes
            found = np.where([len(name) == 1 and name.isalpha() for name in names], names, found)
        return found[self.file]

    def values(self) -> Array:
        """The label columns as rows of numbers."""
        parts = zip(self.tables.each, self._labels, self._texts, strict=True)
        return np.concatenate(
            [
                table.numbers(columns, list(chain.from_iterable(zip(*texts, strict=True))))
                for table, columns, texts in parts
            ]
        )

    def finish(self) -> tuple[str, ...]:
        """Raise any doubt that is left about the numbers, and give the notes on the tables."""
        for table in self.tables.each:
            table.finish()
        notes = list(dict.fromkeys(note for table in self.tables.each for note in table.notes))
        if len(notes) > 6:
            notes[5:] = [f"There are {len(notes) - 5} more such notes on the tables."]
        return (*self.tables.notes, *notes)

    def _labelled(self, known: Sequence[str], literal: bool = False) -> list[int]:
        """The rows whose label is no gap."""
        labels, table, column = self.labels[0], self.tables.each[0], self._labels[0][0]
        counts = Counter(labels)
        of_words = column in table.text or all(map(is_missing, table.sample[column]))
        gaps = set()
        for label, count in counts.items():
            # NULL is also a common name for the class in which nothing happens.
            null_class = key(label) == "null" and of_words and count > MOST_LOST * len(labels)
            is_class = literal or null_class or tidy(label) in known
            missing = is_missing(label) if of_words else is_gap(label)
            if not tidy(label) or (missing and not is_class):
                gaps.add(label)
        return [row for row, label in enumerate(labels) if label not in gaps]
