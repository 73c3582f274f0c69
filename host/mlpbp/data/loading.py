"""From any source to a Dataset, for a new model or for an existing one."""

import os
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from mlpbp.data.builtin import BUILT_IN
from mlpbp.data.cells import Where, number
from mlpbp.data.columns import Header, Label
from mlpbp.data.dataset import Dataset, as_numbers
from mlpbp.data.labels import as_classes, task_of
from mlpbp.data.limits import MAX_BYTES, check_size
from mlpbp.data.names import key, listed, positions, quoted, tidy
from mlpbp.data.npz import read_npz
from mlpbp.data.sheet import Sheet
from mlpbp.errors import InputError
from mlpbp.network.model import Array, Model
from mlpbp.network.settings import require_choice

# A built-in's name, a file, a Dataset, or rows of numbers.
Source = str | Path | Dataset | Array | Sequence[Any]


def load_data(
    source: Source,
    label: Label = (),
    task: str | None = None,
    *,
    inputs: Label = (),
    ignore: Label = (),
    window: int | None = None,
) -> Dataset:
    """Data to train a new model on: a built-in's name, a CSV, TSV or .npz file, or a Dataset.

    `label` gives the label columns by name or by number from 1; the default is the last.
    `task` is "classification" or "regression"; the default follows from the labels.
    `inputs` and `ignore` choose the input columns, and `window` makes a sample of so many rows.
    """
    if _words(inputs) or _words(ignore) or window is not None:
        raise InputError("--inputs, --ignore and --window are not supported yet.")
    if task is not None:
        require_choice("task", task, ("classification", "regression"))
    opened = _open(source, _words(label))
    data = _split(opened, label, task) if isinstance(opened, Sheet) else _labelled(opened, label)
    if data.y is None:
        return data
    if (task or data.task) == "regression":
        return replace(data, y=as_numbers(data.y, f"{data.name}: y"))
    data = _with_classes(data)
    assert data.y is not None
    if (data.y == data.y[0]).all():
        raise InputError(
            f"{data.name} has only one class, {quoted(data.y[0])}, so there is nothing to tell "
            "apart. Add samples of another class, or check --label."
        )
    classes, counts = np.unique(data.y, return_counts=True)
    if counts.min() == 1 and counts.max() > 3:
        lone = f"Only one sample has the class {listed(classes[counts == 1])}. Is it misspelled?"
        return replace(data, notes=(*data.notes, lone))
    return data


def load_for(model: Model, source: Source, label: Label = ()) -> Dataset:
    """Data for an existing model: its columns in its order, and its spelling of the classes.

    `y` is None where the source has no label columns.
    """
    opened = _open(
        source, (*model.inputs.names, *model.outputs.names, *_words(label)), model.classes
    )
    if isinstance(opened, Sheet):
        return _sheet_for(model, opened, label)
    return _dataset_for(model, opened, label)


def _words(label: Label) -> list[str]:
    return [str(item) for item in ([label] if isinstance(label, str | int) else label)]


def _open(source: Source, names: Sequence[str], classes: Sequence[str] = ()) -> Sheet | Dataset:
    if isinstance(source, Dataset):
        return source
    if not isinstance(source, str | os.PathLike):
        return Dataset(source)  # type: ignore[arg-type]
    if isinstance(source, str) and source in BUILT_IN:
        return BUILT_IN[source]()
    name = os.fspath(source)
    try:
        check_size(name, size=os.path.getsize(name))
        with open(name, "rb") as file:
            content = file.read(os.path.getsize(name) or MAX_BYTES + 1)  # a pipe has no size
    except OSError as error:
        raise InputError(
            f"Cannot read {name}: {error.strerror}. "
            f"Give a CSV, TSV or .npz file, or one of {', '.join(BUILT_IN)}."
        ) from None
    check_size(name, size=len(content))
    if content.startswith(b"PK\3\4") or name.lower().endswith(".npz"):
        return read_npz(content, name)
    return Sheet(content, name, names, classes)


def _split(sheet: Sheet, label: Label, task: str | None) -> Dataset:
    header = Header(sheet.name, sheet.names, sheet.width)
    inputs, labels = header.choose(label)
    x, texts = sheet.read(inputs, labels)
    where = partial(sheet.where, labels[0])
    if len(labels) == 1 and (task or task_of(texts[0], where)) == "classification":
        y = as_classes(texts[0], where)
    else:
        y = np.column_stack(list(map(sheet.numbers, labels, texts)))
    sheet.finish()
    input_names, output_names = header.titles(inputs, labels)
    notes = sheet.notes
    if not _words(label):
        last = quoted(output_names[0]) if output_names else f"column {sheet.width}"
        notes += (f"The label is {last}, the last column. --label and --task choose otherwise.",)
    return Dataset(x, y, input_names, output_names, sheet.name, notes=notes)


def _labelled(data: Dataset, label: Label) -> Dataset:
    """Take the labels out of x, if that is where they are."""
    words = _words(label)
    if data.y is not None and words and key(",".join(words)) != key(",".join(data.output_names)):
        raise InputError(f"{data.name} has its labels apart already. Leave out --label.")
    if data.y is not None or not words:
        return data
    header = Header(data.name, data.input_names, data.x.shape[1])
    inputs, labels = header.choose(label)
    y = data.x[:, labels if len(labels) > 1 else labels[0]]
    input_names, output_names = header.titles(inputs, labels)
    return replace(
        data, x=data.x[:, inputs], y=y, input_names=input_names, output_names=output_names
    )


def _with_classes(data: Dataset, classes: Sequence[str] = ()) -> Dataset:
    assert data.y is not None
    y, names = data.y, data.output_names
    if y.size > len(y):
        if not (np.isin(y, (0, 1)).all() and (y.sum(axis=1) == 1).all()):
            raise InputError(
                f"{data.name} has {y.shape[1]} label columns, but classes need one, or a single 1 "
                "among 0s in each row. Check --label, or use --task regression."
            )
        titles = names or (classes if len(classes) == y.shape[1] else range(y.shape[1]))
        y, names = np.array(titles)[y.argmax(axis=1)], ()
    labels = list(map(str, y.ravel().tolist()))
    where: Where = lambda row: f"{data.name}: y, row {row + 1}"  # noqa: E731
    return replace(data, y=as_classes(labels, where, classes), output_names=names)


def _sheet_for(model: Model, sheet: Sheet, label: Label) -> Dataset:
    inputs, labels = Header(sheet.name, sheet.names, sheet.width).match(model, label)
    x, texts = sheet.read(inputs, labels)
    names = tuple(sheet.names[i] for i in labels if sheet.names)
    notes, y = sheet.notes, None
    if model.inputs.names and not sheet.names:
        notes += (f"{sheet.name} has no header, so its columns are matched by position.",)
    if not any(tidy(cell) for column in texts for cell in column):
        pass  # no labels, or a column that waits for them
    elif len(labels) == 1 and _cannot_score(model, texts[0]):
        notes += (_UNSCORED,)
    elif len(labels) == 1 and model.classes:
        y = as_classes(texts[0], partial(sheet.where, labels[0]), model.classes)
    else:
        y = np.column_stack(list(map(sheet.numbers, labels, texts)))
    sheet.finish()
    return _fitted(model, Dataset(x, y, model.inputs.names, names, sheet.name, notes=notes))


def _dataset_for(model: Model, data: Dataset, label: Label) -> Dataset:
    x, y, names, notes = data.x, data.y, data.output_names, data.notes
    if y is None and not data.input_names and len(x) == model.layers[0].inputs == 1:
        x = x.T  # a flat list of single readings
    header = Header(data.name, data.input_names, x.shape[1])
    inputs, labels = header.match(model, label if y is None else ())
    if y is None and labels:
        y, names = x[:, labels], tuple(header.names[i] for i in labels if header.names)
    elif labels and not (header.names and model.inputs.names):
        raise InputError(
            f"{data.name} has {x.shape[1]} inputs, but the model takes {len(inputs)}. "
            "Check that they belong together."
        )
    if y is not None and y.size == len(y) and _cannot_score(model, y.ravel().tolist()):
        y, notes = None, (*notes, _UNSCORED)
    x = x if inputs == list(range(x.shape[1])) else x[:, inputs]
    changes = {"input_names": model.inputs.names, "output_names": names, "notes": notes}
    return _fitted(model, replace(data, x=x, y=y, **changes))  # type: ignore[arg-type]


_UNSCORED = (
    "The labels are not scored, as the model does not say which output is which class. "
    "`mlpbp import --classes` names them."
)


def _cannot_score(model: Model, labels: Sequence[Any]) -> bool:
    """Whether these are classes, and the model came without names for them."""
    if model.outputs.names:
        return False
    if not model.classes and model.layers[-1].units > 1:
        return True
    anonymous = model.classes == tuple(map(str, range(len(model.classes))))
    return anonymous and all(number(str(label)) is None for label in set(labels))


def _fitted(model: Model, data: Dataset) -> Dataset:
    """With the labels in the form and the order of the model's outputs."""
    if data.y is None:
        return data
    if model.classes:
        return _with_classes(data, model.classes)
    y, units = as_numbers(data.y, f"{data.name}: y"), model.layers[-1].units
    if y.shape[1] != units:
        raise InputError(
            f"{data.name} has {y.shape[1]} label columns, but the model has {units} outputs. "
            "Check --label."
        )
    order = [i for i in positions(model.outputs.names, data.output_names) if i is not None]
    if len(order) == units:
        return replace(data, y=y[:, order], output_names=model.outputs.names)
    return replace(data, y=y)
