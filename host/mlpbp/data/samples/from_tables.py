"""From tables of text to a Dataset: choose columns, read them and skip bad rows."""

from dataclasses import replace

import numpy as np

from mlpbp.data.dataset import Dataset
from mlpbp.data.files.naming import are_known
from mlpbp.data.names import counted, some, tidy
from mlpbp.data.samples import gaps, left_out
from mlpbp.data.samples.columns import Label, input_columns, items, word_inputs
from mlpbp.data.samples.from_arrays import UNSCORED, cannot_score, fitted, with_classes
from mlpbp.data.samples.held_out import parted
from mlpbp.data.samples.joined import Joined
from mlpbp.data.samples.left_out import Notes
from mlpbp.data.samples.words import with_words
from mlpbp.data.tables.table import Tables
from mlpbp.data.takes import block_length
from mlpbp.errors import InputError
from mlpbp.network.model import Array, Model
from mlpbp.network.words import Words

FILE_CLASS = ("class",)  # the label's name, where each file is a class


def for_new_model(
    tables: Tables, label: Label, task: str | None, inputs: Label, ignore: Label, signal: bool
) -> Dataset:
    first, *others = left_out.headers_of(tables)
    last = first.last(ignore, [] if items(label) else left_out.markers(tables, first, ignore))
    labelled = items(label) or (last in first.text and last not in first.clocks)
    by_file = tables.several and not labelled
    if by_file and task == "regression":
        raise InputError(f"{tables.name} would give a class for each file. Name a --label column.")
    labels = [] if by_file else first.find(label) or [last]
    chosen = first.choose(labels, inputs, ignore)
    notes: Notes = ()
    if not items(inputs):
        chosen, notes = left_out.without_text(tables.each[0], chosen)
    choices = [(h.like(first, chosen), h.like(first, labels)) for h in (first, *others)]
    notes += left_out.on_extra_columns(first, others)
    readings = Joined(tables, choices, [i for i, c in enumerate(chosen) if c in first.text])
    if by_file:
        y = readings.file_classes()
    elif len(labels) == 1 and (task or readings.task()) == "classification":
        y = readings.classes(literal=task is not None)
    else:
        y = readings.values()
    if not items(inputs):
        chosen, on_clocks = left_out.without_clocks(first, chosen, readings, y)
        notes += on_clocks
    input_names, output_names = first.titles(chosen, labels)
    if by_file:
        output_names = FILE_CLASS
        notes += left_out.on_lone_files(readings, y)
    elif not items(label):
        signal = bool(signal or block_length(readings.block, readings.file))
        notes += left_out.on_label(first, last) + left_out.on_one_class(first, y, signal)
    if not items(inputs) and not items(label):
        notes += left_out.on_answers_among(input_names)
    data, held_out = _usable(readings, y, (input_names, output_names), notes, "train", {})
    if task == "classification" != data.task:
        data = with_classes(data)  # from a 1 among 0s
    return parted(data, held_out)


def for_model(model: Model, tables: Tables, label: Label, purpose: str) -> Dataset:
    headers = left_out.headers_of(tables)
    choices = [header.match(model, label) for header in headers]
    counts = [len(labels) for _, labels in choices]
    if len(set(counts)) > 1:
        fewer, more = (headers[counts.index(pick(counts))].source for pick in (min, max))
        raise InputError(f"{more} has labels, but {fewer} has none. Give files of one kind.")
    wanted, (inputs, labels) = input_columns(model)[1], choices[0]
    readings = Joined(tables, choices, word_inputs(model), purpose in ("predict", "listen"))
    names = tuple(headers[0].names[i] for i in labels if headers[0].names)
    notes: Notes = ()
    if not headers[0].names and (wanted or len(inputs + labels) < headers[0].width):
        notes += (
            f"{headers[0].source} has no header, so its columns are matched by position: "
            f"the inputs are {some([i + 1 for i in inputs], 12)}.",
        )
    if purpose == "listen":
        return _stream(readings, wanted, notes, model.words)
    y = None
    if not labels and model.classes and (tables.several or model.outputs.names == FILE_CLASS):
        if purpose != "predict" or are_known(tables.classes, model.classes):
            spelled = () if any(tables.held_out) else model.classes  # `parted` sees to strangers
            y, names = readings.file_classes(spelled), FILE_CLASS
            notes += (f"The true classes of {tables.name} are taken from the file names.",)
    elif not any(tidy(cell) for column in readings.labels for cell in column):
        pass  # no labels, or a column that waits for them
    elif len(labels) == 1 and cannot_score(model, readings.labels[0]):
        notes += (UNSCORED,)
    elif len(labels) == 1 and model.classes:
        y = readings.classes(model.classes)
    else:
        y = readings.values()
    data, held_out = _usable(readings, y, (wanted, names), notes, purpose, model.words)
    return fitted(model, data if purpose == "predict" else parted(data, held_out))


def _stream(readings: Joined, names: tuple[str, ...], notes: Notes, known: Words) -> Dataset:
    """A chip passes over a row with a gap, and knows nothing of labels."""
    rows = np.flatnonzero(~np.isnan(readings.x).any(axis=1))
    if not len(rows):
        raise InputError(f"Every row of {readings.name} has a gap. Check its columns.")
    lost = len(readings.x) - len(rows)
    notes = (
        readings.finish() + notes + (f"Skipped {counted(lost, 'row')} with a gap.",) * bool(lost)
    )
    data = Dataset(readings.x[rows], None, names, (), readings.name, notes=notes, groups=rows)
    words = {i: cells[rows] for i, cells in readings.words.items()}
    return with_words(replace(data, takes=readings.takes().of(rows)), words, known)


def _usable(
    readings: Joined,
    y: Array | None,
    names: tuple[tuple[str, ...], tuple[str, ...]],
    notes: Notes,
    purpose: str,
    known: Words,
) -> tuple[Dataset, Array]:
    """The rows that can be used, and whether each is for testing. `known` are a model's words."""
    x, words, held_out = readings.x, readings.words, readings.held_out
    notes = readings.finish() + notes
    takes = readings.takes()
    if y is None or purpose == "predict":
        notes += gaps.check_every_row(readings)
        if y is not None and (y == "" if y.ndim == 1 else np.isnan(y)).any():
            y, notes = None, (*notes, "The answers are not scored, as some rows have no label.")
    else:
        usable, on_gaps = gaps.usable_rows(readings, y)
        notes += on_gaps
        if not usable.all():
            x, y, takes, held_out = x[usable], y[usable], takes.of(usable), held_out[usable]
            words = {i: cells[usable] for i, cells in words.items()}
    data = Dataset(x, y, *names, readings.name, notes=notes, takes=takes)
    return with_words(data, words, known), held_out
