"""Which rows are held out together: those of one person, one day, one folder or one file."""

from typing import NamedTuple

import numpy as np

from mlpbp.data.files.naming import name_groups
from mlpbp.data.names import Notes, listed, quoted
from mlpbp.data.samples.joined import Joined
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


def find_groups(
    readings: Joined, y: Array | None, columns: list[Grouping], asked: object
) -> tuple[Array | None, Notes]:
    """Each row's group, from the `columns` whose role is that, or else from folders or files.

    Unless one is `asked` for, it is the first grouping that leaves every class to learn from.
    """
    classes = y if y is not None and y.ndim == 1 else None
    if asked is not None:
        if asked == "none" and not columns:
            return None, ()
        grouping = columns[0] if columns else _of_files(readings, str(asked))
        return grouping.of_row, _on_asked(grouping, readings, classes)
    notes: Notes = ()
    for grouping in columns:
        if len(grouping.names) < 2:
            notes += (f"Left out {grouping.what}: it names a group, but there is only one.",)
        elif lone := _lone_classes(grouping, readings, classes):
            notes += (
                f"Left out {grouping.what}: it names groups. Only one has the class "
                f"{listed(lone, 5)}, so they cannot be held out, and the estimate may flatter.",
            )
        else:
            return grouping.of_row, _on_held_out(grouping)
    kinds = ["folder"]
    if readings.labels or name_groups([file.inner_name for file in readings.tables.files]):
        kinds.append("file")
    for kind in kinds:
        grouping = _of_files(readings, kind)
        if _mixes(grouping, classes) and not _lone_classes(grouping, readings, classes):
            return grouping.of_row, _on_held_out(grouping)
    return None, notes


def _of_files(readings: Joined, kind: str) -> Grouping:
    files = readings.tables.files
    if kind == "folder":
        names = [file.folder for file in files]
    elif readings.labels:
        names = [file.name.removeprefix(readings.name).lstrip("/\\") or file.name for file in files]
    else:  # wave/anna.csv and tap/anna.csv are one person's
        names = [file.inner_name for file in files]
    grouping = Grouping.of(f"the {kind}s", np.array(names))
    return grouping._replace(of_row=grouping.of_row[readings.file])


def _mixes(grouping: Grouping, classes: Array | None) -> bool:
    """Whether there are several groups, and one has several classes. Otherwise they are takes."""
    if classes is None or len(grouping.names) < 2:
        return False
    one_of_each = np.empty(len(grouping.names), classes.dtype)
    one_of_each[grouping.of_row] = classes
    return bool((one_of_each[grouping.of_row] != classes).any())


def _training_rows(readings: Joined) -> Array:
    return readings.held_out if readings.held_out.all() else ~readings.held_out


def _lone_classes(grouping: Grouping, readings: Joined, classes: Array | None) -> list[str]:
    """Those that only one group has. While it is held out, they cannot be learned."""
    if classes is None:
        return []
    rows, count = _training_rows(readings), len(grouping.names)
    names, class_of_row = np.unique(classes[rows], return_inverse=True)
    pairs = np.unique(class_of_row * count + grouping.of_row[rows])
    return [name for name in names[np.bincount(pairs // count) == 1].tolist() if name]


def _on_held_out(grouping: Grouping) -> Notes:
    return (
        f"The estimate holds out whole groups, given by {grouping.what}: "
        f"{listed(grouping.names, 6)}. --group chooses others, and --group none does without.",
    )


def _on_asked(grouping: Grouping, readings: Joined, classes: Array | None) -> Notes:
    present = np.unique(grouping.of_row[_training_rows(readings)])
    if len(present) < 2:
        raise InputError(
            f"{readings.name} has only one group, {quoted(grouping.names[present[0]])}, so none "
            "can be held out. Add another's data, or leave out --group."
        )
    if lone := _lone_classes(grouping, readings, classes):
        return (
            f"Only one group has the class {listed(lone, 5)}, so the estimate counts all of it as "
            "wrong. Record it in another group too.",
        )
    return ()
