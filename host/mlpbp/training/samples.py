"""What a sample is: a row of the data, the features of a window, or those of a whole recording."""

from collections.abc import Sequence
from dataclasses import replace
from numbers import Integral

import numpy as np

from mlpbp.data import Dataset, Source, read_rows, read_rows_for
from mlpbp.data.labels import in_order
from mlpbp.data.names import listed
from mlpbp.errors import InputError
from mlpbp.network.model import Model
from mlpbp.recording import pace
from mlpbp.signal.window import Window
from mlpbp.training import kinds, windows

Label = str | Sequence[str]

WHOLE = "whole"


def load_data(
    source: Source,
    label: Label = (),
    task: str | None = None,
    *,
    inputs: Label = (),
    ignore: Label = (),
    window: int | str | None = None,
) -> Dataset:
    """Data to train a new model on: a built-in's name, a file, a folder, several files, or arrays.

    `label` gives the label columns by name or by number from 1; the default is the last.
    `task` is "classification" or "regression"; the default follows from the labels.
    `inputs` and `ignore` choose columns likewise; the default is a file's readings.
    `window` makes each sample the features of so many consecutive rows, or of a "whole" recording.
    """
    in_range = isinstance(window, Integral) and 1 <= int(window) <= windows.LONGEST
    if not in_range and window not in (None, WHOLE):
        raise InputError(
            f"The window is {window!r}. Give a number of rows from 1 to 65,535, or {WHOLE}."
        )
    data = read_rows(source, label, task, inputs, ignore, window not in (None, 1))
    if data.window:
        if (
            window not in (None, WHOLE if data.window.whole else data.window.rows)
            or inputs
            or ignore
        ):
            raise InputError(
                f"{data.name} holds windows already. Choose them from the raw readings."
            )
        return data
    window, note = (window, "") if window else _guessed(data)
    if data.takes and data.takes.named and data.y is not None:
        classes = listed(in_order(set(data.y.tolist())))
        note = f"The files give the classes: {classes}. {note}--label names a column instead."
        if window == 1:
            data = replace(data, groups=windows.groups_of(data.takes.of_row, data.y, 1), takes=None)
    data = replace(data, notes=data.notes + (note.strip(),) * bool(note))
    if window == 1:
        return data
    return _cut(data, Window(0, whole=True) if window == WHOLE else Window(int(window)), "train")


def _guessed(data: Dataset) -> tuple[int | str, str]:
    """The window for a user who gave none, and the words that say so."""
    takes = data.takes
    if not takes or data.y is None or data.task == "regression" or data.words:
        return 1, ""
    if takes.named and not takes.whole and (rows := takes.usual_rows):
        return rows, f"Each block of {rows} rows is a sample; --window chooses otherwise. "
    cuts = windows.recordings_of(data)
    blocks = takes.of_row if takes.blocks is None else takes.blocks
    one_class_each = len(cuts.starts) == len(np.unique(blocks))
    if takes.whole or (one_class_each and kinds.are_whole(cuts, data.y[cuts.starts])):
        return WHOLE, "Each whole recording is a sample; --window 1 takes single rows. "
    note = "Its blocks differ in length, so each" if takes.marked else "Each"
    note += f" row is a sample; for movements, use --window {WHOLE}, or --window N for N rows. "
    return 1, note * takes.named


def load_for(
    model: Model, source: Source, label: Label = (), *, purpose: str = "predict"
) -> Dataset:
    """Data for an existing model. Windows overlap only to "train", not to "predict" or "test"."""
    given, wanted = source.window if isinstance(source, Dataset) else None, model.window
    if isinstance(source, Dataset) and given and wanted:
        if given.rows != wanted.rows and not (given.whole or wanted.whole):
            raise InputError(
                f"The data holds windows of {given.rows} rows, but the model takes "
                f"{wanted.rows}. Give the raw readings."
            )
        if source.cuts and given.features != wanted.features:
            source = windows.with_features(source, wanted.features)
    data = read_rows_for(model, source, label, purpose)
    if not wanted:
        return data
    data = data if data.window else _cut(data, wanted, purpose)
    assert data.window
    notes = pace.mismatch(wanted.pace, data.window.pace)
    return replace(data, notes=tuple(dict.fromkeys(data.notes + notes)))


def _cut(data: Dataset, window: Window, purpose: str) -> Dataset:
    usual, notes = pace.of(data)
    data, window = replace(data, notes=data.notes + notes), replace(window, pace=usual)
    return (windows.whole if window.whole else windows.windowed)(data, window, purpose)
