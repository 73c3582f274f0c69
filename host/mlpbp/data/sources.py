"""From whatever names or holds the data to tables, or to a Dataset of arrays."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from mlpbp.data import sound
from mlpbp.data.builtin import BUILT_IN
from mlpbp.data.cells.forms import cells_of
from mlpbp.data.cells.recordings import Recording
from mlpbp.data.cells.text import Lines
from mlpbp.data.dataset import Dataset
from mlpbp.data.files.folders import find_files
from mlpbp.data.files.listing import File, is_folder
from mlpbp.data.files.naming import is_recorded
from mlpbp.data.limits import check_size
from mlpbp.data.names import end_in_axes, some
from mlpbp.data.progress import tracked
from mlpbp.data.samples.from_npz import is_npz, read_npz
from mlpbp.data.tables.number_table import NumberTable
from mlpbp.data.tables.sensors import joined_by_time
from mlpbp.data.tables.table import Table, Tables
from mlpbp.data.tables.text_table import TextTable
from mlpbp.errors import InputError
from mlpbp.network.model import Array

# A built-in's name, a file, a folder, a list of files, a Dataset, or rows of readings.
Source = str | Path | Dataset | Array | Sequence[Any]


def open_source(
    source: Source, names: Sequence[str], classes: Sequence[str] = (), group: object = None
) -> Tables | Dataset:
    """`names` and `classes` are those that it is expected to hold, if any are known."""
    if isinstance(source, Dataset):
        if source.groups is not None and source.groups.shape != (len(source.x),):
            raise InputError(f"{source.name} has {len(source.x)} rows. Give each one a group.")
        return source
    given: list[Any] = list(source) if isinstance(source, list | tuple) else [source]
    if not given or not all(isinstance(item, str | os.PathLike) for item in given):
        return Dataset(source)  # type: ignore[arg-type]
    if len(given) == 1 and given[0] in BUILT_IN:
        return BUILT_IN[str(given[0])]()
    return _open_files([os.fspath(path) or "''" for path in given], names, classes, group)


def _open_files(
    paths: list[str], names: Sequence[str], classes: Sequence[str], group: object
) -> Tables | Dataset:
    name = some(paths, 3)
    files, notes = find_files(paths, classes, group)
    if sound.are_sound(files):
        return sound.tables_of(name, files, notes)
    check_size(name, size=sum(file.size for file in files))
    tables: list[Table] = []
    labels, origins, rows = [], [], 0
    for file in tracked("Opening files", files):
        previous = tables[-1] if tables else None
        found: Iterable[tuple[Lines | Recording, str]]
        if file.sensors:  # it should have the columns of the export before it
            found = [(joined_by_time(file, previous.names if previous else names), file.label)]
        elif is_npz(content := file.content(), file.name):
            if len(paths) > 1 or len(files) > 1:
                raise InputError(f"{file.name} cannot be joined with other files. Give it alone.")
            return read_npz(content, file.name)
        else:
            found = cells_of(file, content, (*names, *classes))
        for cells, label in found:
            if isinstance(cells, Recording):
                table: Table = NumberTable(sound.as_levels(cells))
            else:
                table = TextTable(cells, names, previous)
            tables.append(table)
            labels.append(label)
            origins.append(file)
            previous, rows = table, rows + table.length
            check_size(name, rows, table.width)
    several = len(paths) > 1 or len(tables) > 1 or isinstance(tables[0], NumberTable)
    if is_folder(name) and (classes or _is_take(files[0], tables[0])):
        several = True
    return Tables(name, tables, labels, origins, several, notes)


def _is_take(file: File, table: Table) -> bool:
    """Whether the only file in a folder is a recording of one class, and not a table."""
    tagged = file.tag.whole or file.tag.pace > 0
    return tagged or is_recorded(file.path.stem) or end_in_axes(table.names)
