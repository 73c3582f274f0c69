"""From a Dataset as it was given to one for a new model, or for an existing one."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mlpbp.data.dataset import Dataset, as_numbers, word_columns
from mlpbp.data.labels import as_classes
from mlpbp.data.names import key, listed, positions
from mlpbp.data.numbers import Where, number
from mlpbp.data.samples.columns import Header, Label, Options, input_columns, items, word_inputs
from mlpbp.data.samples.words import LEFT_OUT, as_written, gaps_among, with_words
from mlpbp.errors import InputError
from mlpbp.network.model import Array, Model
from mlpbp.signal.features import FEATURES


def for_new_model(data: Dataset, options: Options) -> Dataset:
    data = _chosen(data, options)
    if data.y is None or (options.task == "anomaly" and data.task == "regression"):
        return data
    if (options.task or data.task) == "regression":
        return replace(data, y=as_numbers(data.y, f"{data.name}: y"))
    return with_classes(data)


def _chosen(data: Dataset, options: Options) -> Dataset:
    """With the inputs that were asked for, and any labels or groups that x holds taken out."""
    named = key(",".join(items(options.label)))
    if data.y is not None and named and named != key(",".join(data.output_names)):
        raise InputError(f"{data.name} has its labels apart already. Leave out --label.")
    label = options.label if data.y is None else ()
    group = options.group
    if group == "none":
        data, group = replace(data, groups=None), None
    asked = [*items(label), *items(options.inputs), *items(options.ignore)]
    if not asked and group is None and not word_columns(data.x):
        return data
    keeps_words, data = items(options.inputs) or data.words, as_written(data)
    header = Header(data.name, data.input_names, data.x.shape[1], word_columns(data.x))
    labels, y, notes = header.find(label), data.y, data.notes
    inputs = header.find(options.inputs, "--inputs")
    grouped = [] if group is None else header.find([group], "--group")[:1]
    header.check_group(grouped, labels + inputs)
    if grouped:
        groups = np.unique(data.x[:, grouped[0]].astype(str), return_inverse=True)[1]
        data = replace(data, groups=groups)
    chosen = header.choose(labels, inputs, header.find(options.ignore, "--ignore") + grouped)
    if not keeps_words and (text := [i for i in chosen if i in header.text]):
        titles = listed(map(header.title, text))
        if text == chosen:
            raise InputError(f"{data.name} has only words for inputs. Name {titles} in --inputs.")
        chosen = [i for i in chosen if i not in text]
        notes += (f"Left out {titles}: {LEFT_OUT}.",)
    input_names, output_names = header.titles(chosen, labels)
    if labels:
        y = data.x[:, labels if len(labels) > 1 else labels[0]]
    names = output_names if labels else data.output_names
    x = data.x[:, chosen]
    data = replace(data, x=x, y=y, input_names=input_names, output_names=names, notes=notes)
    data = replace(data, roles={})  # those of the file that it came from no longer hold
    return with_words(data, _cells(data, word_columns(data.x)), {})


def _cells(data: Dataset, columns: list[int]) -> dict[int, Array]:
    """The words in these columns. Any others must hold numbers."""
    if others := set(word_columns(data.x)) - set(columns):
        as_numbers(np.where(np.isin(range(data.x.shape[1]), [*others]), data.x, 0), data.name)
    cells = {i: data.x[:, i].astype(str) for i in columns}
    for i in columns:
        written = ["" if cell is None else str(cell).strip("<>") for cell in data.x[:, i]]  # <NA>
        if len(rows := np.flatnonzero(np.isnan(gaps_among(written)))):
            raise InputError(
                f"{data.name}: x, row {rows[0] + 1}, column {i + 1} has no word. "
                "Fill it in, or remove the row."
            )
    return cells


def with_classes(data: Dataset, classes: Sequence[str] = ()) -> Dataset:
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


def for_model(model: Model, data: Dataset, label: Label) -> Dataset:
    unnamed = not data.input_names and data.x.shape[1] == model.layers[0].inputs
    if model.window and (unnamed or {*data.input_names} & {*model.inputs.names}):
        return _matched(replace(model, window=None), data, label)  # they are features already
    if model.window and not data.input_names:
        count, width = input_columns(model)[0], data.x.shape[1]
        if width % count == 0 and width >= len(FEATURES) * count:
            raise InputError(
                f"{data.name} has {width} columns, but the model takes {count} readings, or their "
                f"{model.layers[0].inputs} features. Give the raw readings, or the whole Dataset."
            )
    numbers = unnamed and not word_columns(data.x)
    if model.words and (numbers or data.input_names == model.inputs.names):  # as 0s and 1s already
        return replace(_matched(replace(model, words={}), data, label), words=model.words)
    return _matched(model, as_written(data), label)


def _matched(model: Model, data: Dataset, label: Label) -> Dataset:
    x, y, names, notes = data.x, data.y, data.output_names, data.notes
    count, wanted = input_columns(model)
    if y is None and not data.input_names and len(x) == count == 1:
        x = x.T  # a flat list of single readings
    header = Header(data.name, data.input_names, x.shape[1], word_columns(x))
    inputs, labels = header.match(model, label if y is None else ())
    if model.task == "anomaly":
        y, names = None, ()
    elif y is None and labels:
        y, names = x[:, labels], tuple(header.names[i] for i in labels if header.names)
    elif labels and not (header.names and wanted):
        raise InputError(
            f"{data.name} has {x.shape[1]} inputs, but the model takes {len(inputs)}. "
            "Check that they belong together."
        )
    if y is not None and y.size == len(y) and cannot_score(model, y.ravel().tolist()):
        y, notes = None, (*notes, UNSCORED)
    x = x if inputs == list(range(x.shape[1])) else x[:, inputs]
    data = replace(data, x=x, y=y, input_names=wanted, output_names=names, notes=notes)
    return fitted(model, with_words(data, _cells(data, word_inputs(model)), model.words))


UNSCORED = (
    "The labels are not scored, as the model does not say which output is which class. "
    "`mlpbp import --classes` names them."
)


def cannot_score(model: Model, labels: Sequence[Any]) -> bool:
    """Whether these are classes, and the model came without names for them."""
    if model.outputs.names:
        return False
    if not model.classes and model.layers[-1].units > 1:
        return True
    anonymous = model.classes == tuple(map(str, range(len(model.classes))))
    return anonymous and all(number(str(label)) is None for label in set(labels))


def fitted(model: Model, data: Dataset) -> Dataset:
    """With the labels in the form and the order of the model's outputs."""
    if data.y is None:
        return data
    if model.classes:
        return with_classes(data, model.classes)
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
