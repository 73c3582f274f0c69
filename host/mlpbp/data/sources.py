"""From whatever names or holds the data to a Dataset of arrays, or to tables of text."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from mlpbp.data.builtin import BUILT_IN
from mlpbp.data.cells.workbook import as_csv, is_workbook
from mlpbp.data.dataset import Dataset
from mlpbp.data.files.folders import find_files
from mlpbp.data.limits import MAX_BYTES, check_size
from mlpbp.data.names import some
from mlpbp.data.samples.from_npz import read_npz
from mlpbp.data.tables.table import Table, Tables
from mlpbp.errors import InputError
from mlpbp.network.model import Array

# A built-in's name, a file, a folder, a list of files, a Dataset, or rows of numbers.
Source = str | Path | Dataset | Array | Sequence[Any]


def open_source(
    source: Source, names: Sequence[str], classes: Sequence[str] = ()
) -> Tables | Dataset:
    """`names` and `classes` are those that it is expected to hold, if any are known."""
    if isinstance(source, Dataset):
        if source.groups is not None and source.groups.shape != (len(source.x),):
            raise InputError(f"{source.name} has {len(source.x)} rows. Give each one a group.")
        return source
    given = list(source) if isinstance(source, list | tuple) else [source]
    if not given or not all(map(_is_path, given)):
        return Dataset(source)  # type: ignore[arg-type]
    if len(given) == 1 and given[0] in BUILT_IN:
        return BUILT_IN[str(given[0])]()
    paths = [os.fspath(path) for path in given]  # type: ignore[arg-type]
    name = some(paths, 3)
    several = len(paths) > 1 or os.path.isdir(name)
    files, notes = find_files([Path(path or "''") for path in paths], classes)
    tables: list[Table] = []
    size = rows = 0
    for file in [str(file) for file, _ in files] if several else paths:
        content = _content(file)
        if is_workbook(content, file):
            content, about_sheets = as_csv(content, file)
            notes += about_sheets
        elif content.startswith(b"PK\3\4") or file.lower().endswith(".npz"):
            if several:
                raise InputError(f"{file} cannot be joined with other files. Give it alone.")
            return read_npz(content, file)
        tables.append(Table(content, file, names, classes))
        size, rows = size + len(content), rows + tables[-1].length
        check_size(name, rows, tables[-1].width, size)
    return Tables(name, tables, [title for _, title in files], several, notes)


def _is_path(item: object) -> bool:
    return isinstance(item, str | os.PathLike)


def _content(name: str) -> bytes:
    try:
        check_size(name, size=os.path.getsize(name))
        with open(name, "rb") as file:
            content = file.read(os.path.getsize(name) or MAX_BYTES + 1)  # a pipe has no size
    except OSError as error:
        raise InputError(
            f"Cannot read {name}: {error.strerror}. Give a CSV, .xlsx, .ods or .npz file, "
            f"a folder, or one of {', '.join(BUILT_IN)}."
        ) from None
    check_size(name, size=len(content))
    return content
