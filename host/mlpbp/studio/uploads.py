"""Files that were dropped on the page become takes like any others."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from mlpbp.data import Dataset
from mlpbp.data.loading import read_unchecked
from mlpbp.data.names import LABEL_WORDS, counted, key, listed, quoted
from mlpbp.data.numbers import number
from mlpbp.data.samples import roles
from mlpbp.data.takes import Tag
from mlpbp.errors import InputError
from mlpbp.network.model import Array
from mlpbp.studio import class_names
from mlpbp.studio.messages import for_page
from mlpbp.studio.shelf import as_csv
from mlpbp.studio.workbench import Workbench
from mlpbp.training.windows import recordings_of

FEWEST_ROWS = 8  # a table whose class changes more often is no recording
_CONTAINERS = (".zip", ".npz", ".json", ".cbor")


@dataclass(frozen=True, eq=False)
class _Dropped:
    name: str  # of its class
    rows: Array
    tag: Tag
    testing: bool


def place(folder: Path, name: str) -> Path:
    """Where to keep an upload while it is read. Its folders count, as they may name classes."""
    parts = [part for part in re.split(r"[/\\:]", name) if part.strip(". ")]
    if not parts or "\0" in name or any(len(p.encode(errors="replace")) > 200 for p in parts):
        raise InputError(f"{quoted(name)} cannot be the name of a file. Rename it.")
    path = folder.joinpath(*parts)
    path.parent.mkdir(parents=True, exist_ok=True)
    return path


def take_in(bench: Workbench, folder: Path) -> list[str]:
    """Add what the files in `folder` hold, or nothing. Returns notes for the user."""
    try:
        data = _read(folder)
    except InputError as error:
        raise InputError(for_page(str(error), folder)) from None
    if data.task != "classification":
        raise InputError("These files have no classes. Give a file or a folder for each class.")
    bench.check_room_for(data.input_names, data.x.shape[1], "These files have")

    dropped = _takes(data, testing=False)
    if data.test:
        dropped += _takes(data.test, testing=True)
    seen, new = {_readings(take.rows) for take in bench.takes()}, []
    for take in dropped:
        if (readings := _readings(take.rows)) not in seen:
            seen.add(readings)
            new.append(take)
    names = class_names.kept_apart(dict.fromkeys(take.name for take in new), bench.classes())
    for take in new:
        content = as_csv(data.input_names, _cells(take.rows))
        bench.shelf.add(names[take.name], content, take.tag, take.testing)

    tests = sum(take.testing for take in new)
    said = [f"Added {counted(len(new) - tests, 'take')}."]
    if tests:
        said.append(f"Kept {counted(tests, 'take')} apart for testing.")
    if len(new) < len(dropped):
        copies = counted(len(dropped) - len(new), "take")
        said.append(f"Left out {copies} whose readings are here already.")
    for old, name in names.items():
        if old != name:
            said.append(f"The class {quoted(old)} is {quoted(name)} here, as it names files.")
    if groups := [name for name, role in data.roles.items() if role == roles.GROUP]:
        said.append(
            f"Takes do not keep {listed(groups)}, so the score will not tell how well the model "
            "does for another person or day."
        )
    return said + [for_page(note, folder) for note in data.notes]


def _read(folder: Path) -> Dataset:
    """A lone table may have a column of classes. If it does not, its name is its class."""
    files = [path for path in folder.rglob("[!.]*") if path.is_file()]
    if len(files) != 1:
        return read_unchecked(folder)
    (lone,) = files
    if lone.suffix.lower() in _CONTAINERS:
        return read_unchecked(lone)
    try:
        table = read_unchecked(lone)
    except InputError:  # perhaps only for want of a label
        return read_unchecked(folder)
    if table.task != "classification":
        return read_unchecked(folder)
    if _is_surely_labelled(table):
        return table
    data = read_unchecked(folder)
    if data.takes and data.takes.named:
        note = (
            f"{lone.name} is taken as one class, and its last column as a reading. If that column "
            "holds the classes, remove this class, name the column 'label', and drop it again."
        )
        return replace(data, notes=(note, *data.notes))
    return data


def _is_surely_labelled(table: Dataset) -> bool:
    """A few whole numbers may just be a sensor that hardly moves, unless their name says more."""
    assert table.y is not None
    if any(key(name) in LABEL_WORDS for name in table.output_names):
        return True
    return any(number(name) is None for name in np.unique(table.y).tolist())


def _takes(data: Dataset, testing: bool) -> list[_Dropped]:
    """Each recording, or of a table each class."""
    assert data.y is not None
    cuts, takes = recordings_of(data), data.takes
    if not takes or not (takes.named or np.median(cuts.lengths) >= FEWEST_ROWS):
        names = np.unique(data.y).tolist()
        return [_Dropped(name, data.x[data.y == name], Tag(), testing) for name in names]
    found = []
    for start, rows in zip(cuts.starts, cuts, strict=True):
        tag = Tag(float(takes.paces[takes.of_row[start]]), takes.marked or takes.whole)
        found.append(_Dropped(str(data.y[start]), rows, tag, testing))
    return found


def _cells(rows: Array) -> list[list[str]]:
    return [[f"{value:.10g}" for value in row] for row in rows.tolist()]


def _readings(rows: Array) -> int:
    """The same for a take and for its copy on the shelf. A copy would flatter the score."""
    return hash(tuple(tuple(cells) for cells in _cells(rows)))
