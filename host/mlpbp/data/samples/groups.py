"""Which rows are held out together: those of one person, one day, one folder or one file."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mlpbp.data.files.naming import name_groups
from mlpbp.data.names import listed, quoted
from mlpbp.data.samples.roles import Notes
from mlpbp.data.tables.table import Tables
from mlpbp.errors import InputError
from mlpbp.network.model import Array


class Grouping(NamedTuple):
    what: str  # for a note
    names: list[str]
    of_row: Array  # an index into those

    @classmethod
    def of(cls, what: str, values: Array) -> "Grouping":
        distinct, of_row = np.unique(values, return_inverse=True)
        return cls(what, [str(value).removesuffix(".0") for value in distinct.tolist()], of_row)

    def lone_classes(self, y: Array | None, rows: Array) -> list[str]:
        """Those that only one group has among these rows. Held out, they could not be learned."""
        if y is None or y.ndim > 1:
            return []
        classes, of_row = np.unique(y[rows], return_inverse=True)
        pairs = np.unique(of_row * len(self.names) + self.of_row[rows])
        counts = np.bincount(pairs // len(self.names))
        return [name for name in classes[counts == 1].tolist() if name]

    def mixes(self, y: Array) -> bool:
        """Whether any group has several classes."""
        one_of_each = np.empty(len(self.names), y.dtype)
        one_of_each[self.of_row] = y
        return bool((one_of_each[self.of_row] != y).any())

    def held_out(self) -> str:
        return (
            f"The estimate holds out whole groups, given by {self.what}: {listed(self.names, 5)}. "
            "--group chooses others, and --group none does without."
        )


def of_files(tables: Tables, file: Array, kind: str, labelled: bool) -> Grouping:
    """By "folder" or by "file". `file` is each row's table."""
    if kind == "folder":
        names = [each.folder for each in tables.files]
    else:  # wave/anna.csv and tap/anna.csv are one person's
        names = [each.name if labelled else each.inner_name for each in tables.files]
        names = [name.removeprefix(tables.name).lstrip("/\\") or name for name in names]
    grouping = Grouping.of(f"the {kind}s", np.array(names))
    return grouping._replace(of_row=grouping.of_row[file])


def likely_of_files(tables: Tables, file: Array, labelled: bool) -> Iterator[Grouping]:
    """The ways in which files may stand for people or days."""
    yield of_files(tables, file, "folder", labelled)
    if labelled or name_groups([each.inner_name for each in tables.files]):
        yield of_files(tables, file, "file", labelled)


def as_asked(grouping: Grouping, y: Array | None, rows: Array, source: str) -> Notes:
    if len(np.unique(grouping.of_row[rows])) < 2:
        raise InputError(
            f"{source} has only one group, {quoted(grouping.names[grouping.of_row[rows][0]])}, so "
            "none can be held out. Add another's data, or leave out --group."
        )
    if lone := grouping.lone_classes(y, rows):
        return (
            f"Only one group has the class {listed(lone, 5)}, so the estimate counts all of it as "
            "wrong. Record it in another group too.",
        )
    return ()


def first_usable(
    columns: list[Grouping], files: Iterator[Grouping], y: Array | None, rows: Array
) -> tuple[Array | None, Notes]:
    """Each row's group, by the first grouping that leaves every class to learn from."""
    notes: Notes = ()
    for grouping in columns:
        if len(grouping.names) < 2:
            notes += (f"Left out {grouping.what}: it names a group, but there is only one.",)
        elif lone := grouping.lone_classes(y, rows):
            notes += (
                f"Left out {grouping.what}: it names groups. Only one has the class "
                f"{listed(lone, 5)}, so they cannot be held out, and the estimate may flatter.",
            )
        else:
            return grouping.of_row, (grouping.held_out(),)
    if y is None or y.ndim > 1:
        return None, notes
    for grouping in files:
        # If each holds a single class, they are just takes.
        if len(grouping.names) > 1 and grouping.mixes(y) and not grouping.lone_classes(y, rows):
            return grouping.of_row, (grouping.held_out(),)
    return None, notes
