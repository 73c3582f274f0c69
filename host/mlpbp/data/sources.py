"""From whatever names or holds the data to tables, or to a Dataset of arrays."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from mlpbp.data.builtin import BUILT_IN
from mlpbp.data.cells.forms import cells_of
from mlpbp.data.cells.recordings import Recording
from mlpbp.data.dataset import Dataset
from mlpbp.data.files.folders import find_files
from mlpbp.data.limits import check_size
from mlpbp.data.names import some
from mlpbp.data.progress import tracked
from mlpbp.data.samples.from_npz import is_npz, read_npz
from mlpbp.data.tables.number_table import NumberTable
from mlpbp.data.tables.table import Table, Tables
from mlpbp.data.tables.text_table import TextTable
from mlpbp.errors import InputError
from mlpbp.network.model import Array

# A built-in's name, a file, a folder, a list of files, a Dataset, or rows of readings.
Source = str | Path | Dataset | Array | Sequence[Any]


def open_source(
    source: Source, names: Sequence[str], classes: Sequence[str] = ()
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
    return _open_files([os.fspath(path) or "''" for path in given], names, classes)


def _open_files(paths: list[str], names: Sequence[str], classes: Sequence[str]) -> Tables | Dataset:
    name = some(paths, 3)
    files, notes = find_files(paths, classes)
    check_size(name, size=sum(file.size for file in files))
    several = len(paths) > 1 or len(files) > 1 or os.path.isdir(name)
    tables: list[Table] = []
    labels, held_out, rows = [], [], 0
    for file in tracked("Opening files", files):
        content = file.content()
        if is_npz(content, file.name):
            if several:
                raise InputError(f"{file.name} cannot be joined with other files. Give it alone.")
            return read_npz(content, file.name)
        for cells, label in cells_of(file, content, (*names, *classes)):
            if isinstance(cells, Recording):
                tables.append(NumberTable(cells))
                several = True  # a recording has no column of labels
            else:
                tables.append(TextTable(cells, names, tables[-1] if tables else None))
            labels.append(label)
            held_out.append(file.held_out)
            check_size(name, rows := rows + tables[-1].length, tables[-1].width)
    return Tables(name, tables, labels, held_out, several or len(tables) > 1, notes)
