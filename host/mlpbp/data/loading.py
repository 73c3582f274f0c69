"""From any source to a Dataset, for a new model or for an existing one."""

import os
from dataclasses import replace

import numpy as np

from mlpbp.data import sound
from mlpbp.data.dataset import Dataset
from mlpbp.data.names import listed, quoted
from mlpbp.data.samples import from_arrays, from_tables
from mlpbp.data.samples.columns import Label, Options, input_columns, items
from mlpbp.data.sources import Source, open_source
from mlpbp.data.tables.table import Tables
from mlpbp.errors import InputError
from mlpbp.network.model import Model
from mlpbp.network.settings import require_choice

_MOST_FEATURES = 256  # of a sound. A flat array with more numbers holds its samples


def read_rows(
    source: Source,
    label: Label,
    task: str | None,
    inputs: Label,
    ignore: Label,
    signal: bool,
    group: str | int | None = None,
) -> Dataset:
    """Rows for a new model. `signal` says that they are known to be readings over time.

    `group` is a column, "folder", "file" or "none". For the task "anomaly", `y` may be None.
    """
    if task is not None:
        require_choice("task", task, ("classification", "regression", "anomaly"))
    asked = [*items(label), *items(inputs), *items(ignore)]
    names = [*asked, *",".join(asked).split(",")] if asked else []
    opened = open_source(source, names, group=group)
    data = _for_new_model(opened, Options(label, task, inputs, ignore, signal, group))
    if signal and data.words:
        raise InputError(
            f"{data.name}: a window needs numbers, but {listed(data.words)} holds words. "
            "Leave it out of --inputs, or leave out --window."
        )
    if data.y is None or data.task == "regression" or task == "anomaly":
        return data
    classes, counts = np.unique(data.y, return_counts=True)
    if len(classes) == 1:
        raise InputError(
            f"{data.name} has only one class, {quoted(data.y[0])}, so there is nothing to tell "
            "apart. Add samples of another class, or give a file for each class. To learn what is "
            "normal and flag the rest, add --task anomaly. If a column has the classes, name it "
            "with --label."
        )
    lone = f"Only one sample has the class {listed(classes[counts == 1])}. Is it misspelled?"
    if counts.min() == 1 and counts.max() > 3 and lone not in data.notes:
        return replace(data, notes=(*data.notes, lone))
    return data


def read_unchecked(source: Source) -> Dataset:
    """Rows with no options, and of however few classes. A folder's only file is a class too."""
    opened = open_source(source, ())
    if isinstance(opened, Tables) and os.path.isdir(opened.name):
        opened = replace(opened, several=True)
    return _for_new_model(opened, Options(group="none"))


def _for_new_model(opened: Tables | Dataset, options: Options) -> Dataset:
    if isinstance(opened, Dataset):
        return from_arrays.for_new_model(opened, options)
    return from_tables.for_new_model(opened, options)


def read_rows_for(model: Model, source: Source, label: Label, purpose: str) -> Dataset:
    """Rows for an existing model: its columns in its order, and its spelling of classes.

    `y` is None where the source has no labels. To "predict", no row may be skipped. To "test" or
    "train", rows with gaps are. To "listen" they are too, and `takes.places` numbers the others.
    """
    require_choice("purpose", purpose, ("predict", "test", "train", "listen"))
    hears = model.window and model.window.sound
    if (
        hears
        and isinstance(source, np.ndarray)
        and source.ndim
        and source.size == len(source) > _MOST_FEATURES
    ):
        return sound.of_samples(source)
    names = (*input_columns(model)[1], *model.outputs.names, *items(label))
    opened = open_source(source, names, model.classes)
    if isinstance(opened, Dataset):
        return from_arrays.for_model(model, opened, label)
    return from_tables.for_model(model, opened, label, purpose)
