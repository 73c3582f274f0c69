"""From a Dataset as it was given to one for a new model, or for an existing one."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mlpbp.data.dataset import Dataset, as_numbers
from mlpbp.data.labels import as_classes
from mlpbp.data.names import key, positions
from mlpbp.data.numbers import Where, number
from mlpbp.data.samples.columns import Header, Label, input_columns, words
from mlpbp.errors import InputError
from mlpbp.network.model import Model


def for_new_model(
    data: Dataset, label: Label, task: str | None, inputs: Label, ignore: Label
) -> Dataset:
    data = _chosen(data, label, inputs, ignore)
    if data.y is not None and (task or data.task) == "regression":
        data = replace(data, y=as_numbers(data.y, f"{data.name}: y"))
    elif data.y is not None:
        data = with_classes(data)
    return data


def _chosen(data: Dataset, label: Label, inputs: Label, ignore: Label) -> Dataset:
    """With the inputs that were asked for, and the labels out of x if that is where they are."""
    header = Header(data.name, data.input_names, data.x.shape[1])
    named = key(",".join(words(label)))
    if data.y is not None and named and named != key(",".join(data.output_names)):
        raise InputError(f"{data.name} has its labels apart already. Leave out --label.")
    labels = header.find(label) if data.y is None else []
    if not (labels or words(inputs) or words(ignore)):
        return data
    chosen = header.choose(labels, inputs, ignore)
    input_names, output_names = header.titles(chosen, labels)
    if not labels:
        return replace(data, x=data.x[:, chosen], input_names=input_names)
    y = data.x[:, labels if len(labels) > 1 else labels[0]]
    return replace(
        data, x=data.x[:, chosen], y=y, input_names=input_names, output_names=output_names
    )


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
    if model.window and (data.window or unnamed or {*data.input_names} & {*model.inputs.names}):
        features = _matched(replace(model, window=None), data, label)
        return replace(features, window=data.window or model.window)
    return _matched(model, data, label)


def _matched(model: Model, data: Dataset, label: Label) -> Dataset:
    x, y, names, notes = data.x, data.y, data.output_names, data.notes
    count, wanted = input_columns(model)
    if y is None and not data.input_names and len(x) == count == 1:
        x = x.T  # a flat list of single readings
    header = Header(data.name, data.input_names, x.shape[1])
    inputs, labels = header.match(model, label if y is None else ())
    if y is None and labels:
        y, names = x[:, labels], tuple(header.names[i] for i in labels if header.names)
    elif labels and not (header.names and wanted):
        raise InputError(
            f"{data.name} has {x.shape[1]} inputs, but the model takes {len(inputs)}. "
            "Check that they belong together."
        )
    if y is not None and y.size == len(y) and cannot_score(model, y.ravel().tolist()):
        y, notes = None, (*notes, UNSCORED)
    x = x if inputs == list(range(x.shape[1])) else x[:, inputs]
    return fitted(
        model, replace(data, x=x, y=y, input_names=wanted, output_names=names, notes=notes)
    )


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
