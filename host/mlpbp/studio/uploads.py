"""Files that were dropped on the page become takes like any others."""

import re
from pathlib import Path

import numpy as np

from mlpbp.data import Dataset
from mlpbp.data.loading import read_unchecked
from mlpbp.data.names import counted, listed, quoted
from mlpbp.data.takes import Tag
from mlpbp.errors import InputError
from mlpbp.studio.shelf import Shelf, check_class
from mlpbp.training.windows import recordings_of


def place(folder: Path, name: str) -> Path:
    """Where to keep an upload while it is read. Only its name's last part counts."""
    name = re.split(r"[/\\:]", name)[-1]
    if not name.strip(". ") or not name.isprintable() or len(name.encode(errors="replace")) > 200:
        raise InputError(f"{quoted(name)} cannot be the name of a file. Rename it.")
    return folder / name


def take_in(shelf: Shelf, folder: Path) -> list[str]:
    """Add what the files in `folder` hold, or nothing. Returns notes for the user."""
    try:
        data = _read(folder)
    except InputError as error:
        raise InputError(_plain(str(error), folder)) from None
    parts = [part for part in (data, data.test) if part]
    takes = [take for part in parts for take in _takes(part)]
    for name, _, _ in takes:
        check_class(name)
    if (held := shelf.read()) and held.input_names != data.input_names:
        raise InputError(
            f"These files have other columns than the takes so far ({listed(held.input_names)}). "
            "Start the studio with another folder for them."
        )
    for name, rows, tag in takes:
        shelf.add(name, data.input_names, ([f"{v:.10g}" for v in row] for row in rows), tag)
    return [f"Added {counted(len(takes), 'take')}.", *(_plain(n, folder) for n in data.notes)]


def _read(folder: Path) -> Dataset:
    """A lone file may hold several classes. If it does not, its name is its class."""
    files = list(folder.iterdir())
    lone = files[0] if len(files) == 1 else None
    try:
        data = read_unchecked(lone or folder)
    except InputError:
        if not lone or lone.suffix.lower() in (".zip", ".npz", ".json"):
            raise
        return read_unchecked(folder)
    if data.task != "classification" and lone and data.takes:
        data = read_unchecked(folder)
    if data.task != "classification":
        raise InputError("These files have no classes. For values to fit, use `mlpbp train`.")
    return data


def _takes(data: Dataset) -> list[tuple[str, list[list[float]], Tag]]:
    """Each recording, or of a table each class."""
    assert data.y is not None
    if not (data.takes and data.takes.named):
        return [(_safe(name), data.x[data.y == name].tolist(), Tag()) for name in np.unique(data.y)]
    cuts, takes = recordings_of(data), data.takes
    return [
        (_safe(data.y[i]), rows.tolist(), Tag(takes.paces[takes.of_row[i]], takes.marked))
        for i, rows in zip(cuts.starts, cuts, strict=True)
    ]


def _safe(name: str) -> str:
    return re.sub(r"[^\w ,'()+&!-]", "_", re.sub(r"^\W|[ ,(&-]$", "_", str(name)[:40]))


def _plain(text: str, folder: Path) -> str:
    return re.sub(
        re.escape(str(folder)) + r"([/\\])?", lambda m: "" if m[1] else "The upload", text
    )
