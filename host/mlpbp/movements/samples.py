"""What a sample is: a row of the data, or the features of several."""

from collections.abc import Sequence
from dataclasses import replace
from numbers import Integral

import numpy as np

from mlpbp.data import Dataset, Source, read_rows, read_rows_for
from mlpbp.data.labels import in_order
from mlpbp.data.names import listed
from mlpbp.errors import InputError
from mlpbp.movements.windows import groups_of, windowed
from mlpbp.network.model import Array, Model

Label = str | Sequence[str]


def load_data(
    source: Source,
    label: Label = (),
    task: str | None = None,
    *,
    inputs: Label = (),
    ignore: Label = (),
    window: int | None = None,
) -> Dataset:
    """Data to train a new model on: a built-in's name, a file, a folder, several files, or arrays.

    `label` gives the label columns by name or by number from 1; the default is the last.
    `task` is "classification" or "regression"; the default follows from the labels.
    `inputs` and `ignore` choose columns likewise; the default is a file's readings.
    `window` makes each sample the features of so many consecutive rows.
    """
    if window is not None:
        if not (isinstance(window, Integral) and 1 <= window <= 65535):
            raise InputError(f"The window is {window!r}. Give a number of rows from 1 to 65,535.")
        window = int(window)
    data = read_rows(source, label, task, inputs, ignore, bool(window))
    if data.window and (window not in (None, data.window.rows) or inputs or ignore):
        raise InputError(f"{data.name} holds windows already. Choose them from the raw readings.")
    if data.window:
        return data
    if (takes := data.takes) and takes.named and data.y is not None:
        note = f"Each file is a class: {listed(in_order(set(data.y.tolist())))}."
        if window is None and (window := takes.usual_rows):
            note += f" Each block of {window} rows is a sample; --window chooses otherwise."
        elif window is None:
            note += " Its blocks differ in length, so each" if takes.marked else " Each"
            note += " row is a sample; for movements, --window N makes one of N rows."
        note += " --label names a column of labels instead."
        data = replace(data, notes=(*data.notes, note))
        if window in (None, 1):
            return replace(data, groups=groups_of(takes.of_row, data.y, 1), takes=None)
    return windowed(data, window, _runs(data), "train") if window and window > 1 else data


def load_for(
    model: Model, source: Source, label: Label = (), *, purpose: str = "predict"
) -> Dataset:
    """Data for an existing model. Windows overlap only to "train", not to "predict" or "test"."""
    given = source.window if isinstance(source, Dataset) else None
    if given and model.window and given.rows != model.window.rows:
        raise InputError(
            f"The data holds windows of {given.rows} rows, but the model takes "
            f"{model.window.rows}. Give the raw readings."
        )
    data = read_rows_for(model, source, label, purpose)
    if data.window or not model.window:
        return data
    return windowed(data, model.window.rows, _runs(data), purpose)


def _runs(data: Dataset) -> Array:
    return data.takes.of_row if data.takes else np.zeros(len(data.x), int)
