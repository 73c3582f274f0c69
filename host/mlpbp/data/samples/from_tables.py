"""From tables to a Dataset: choose columns, read them and skip bad rows."""

from dataclasses import replace

import numpy as np

from mlpbp.data.dataset import Dataset
from mlpbp.data.files.naming import are_known
from mlpbp.data.labels import on_spellings
from mlpbp.data.names import Notes, counted, key, listed, quoted, some, tidy
from mlpbp.data.numbers import is_word
from mlpbp.data.samples import gaps, roles
from mlpbp.data.samples.columns import Header, Label, Options, input_columns, items, word_inputs
from mlpbp.data.samples.from_arrays import UNSCORED, cannot_score, fitted, with_classes
from mlpbp.data.samples.groups import Grouping, find_groups
from mlpbp.data.samples.held_out import parted
from mlpbp.data.samples.joined import Joined
from mlpbp.data.samples.label import find_label, on_answers_among, on_label, on_lone_files
from mlpbp.data.samples.roles import Given
from mlpbp.data.samples.words import with_words
from mlpbp.data.tables.table import Tables
from mlpbp.data.takes import block_length
from mlpbp.errors import InputError
from mlpbp.network.model import Array, Model
from mlpbp.network.words import Words
from mlpbp.signal import sound

FILE_CLASS = ("class",)  # the label's name, where each file is a class


def for_new_model(tables: Tables, options: Options) -> Dataset:
    headers = [Header.of(table) for table in tables.each]
    first = headers[0]
    given = _given(tables, first, options)
    readings, read, values = _read(tables, headers, given)
    y = _labels(readings, options.task)

    given = replace(given, classes=y is None or y.ndim == 1)
    role_of, notes = roles.assign(tables.each[0], values, readings, given)
    inputs = [i for i in read if role_of[i] == roles.READING]
    readings.keep([read.index(i) for i in inputs])
    input_names, output_names = first.titles(inputs, given.labels)
    notes += _on_extra_columns(headers)
    if y is not None and not given.labels:
        output_names = FILE_CLASS
        notes += on_lone_files(readings.take, y)
    elif y is not None and not items(options.label):
        signal = options.signal or block_length(readings.block, readings.file)
        notes += on_label(first, given.labels[0], y, bool(signal))
    if y is not None and y.ndim == 1 and given.labels:
        notes += on_spellings(readings.labels[0])
    if not given.inputs and not items(options.label):
        notes += on_answers_among(input_names)

    columns = [
        Grouping.of(tables.each[0].title(i), values[i])
        for i in given.groups or range(first.width)
        if role_of[i] == roles.GROUP
    ]
    if options.group is not None and not given.groups:
        columns = []  # it asks for folders, for files or for none
    group_of_row, on_groups = find_groups(readings, y, columns, options.group)
    names = (input_names, output_names)
    data, held_out = _usable(readings, y, names, notes + on_groups, False, {}, group_of_row)
    data = replace(data, roles={first.title(i): role for i, role in enumerate(role_of)})
    if options.task == "classification" and data.task != "classification":
        data = with_classes(data)  # from a 1 among 0s
    return parted(data, held_out)


def _given(tables: Tables, header: Header, options: Options) -> Given:
    inputs = header.find(options.inputs, "--inputs")
    ignored = header.find(options.ignore, "--ignore")
    group = header.find_group(options.group)
    labels = header.find(options.label)
    given = Given(labels, inputs, ignored, group)
    if not labels:
        label = find_label(tables, header, given, needed=options.task != "anomaly")
        labels = [] if label is None else [label]
    if not labels and options.task == "regression":
        raise InputError(f"{tables.name} would give a class for each file. Name a --label column.")
    header.check_group(group, labels + inputs)
    return replace(given, labels=labels)


def _read(
    tables: Tables, headers: list[Header], given: Given
) -> tuple[Joined, list[int], dict[int, Array]]:
    """The rows, the columns that may be inputs, and the values of all that may yet get a role."""
    first, table = headers[0], tables.each[0]
    read = first.choose(given.labels, given.inputs, given.ignored + given.groups)
    if not given.inputs:
        text, read = read[0], [i for i in read if i not in first.text]
        if not read:
            cell = quoted(next(filter(is_word, table.sample[text])))
            raise InputError(
                f"{table.name} has no column of numbers for the inputs: {table.title(text)} holds "
                f"{cell}. Name its columns of words in --inputs, or check --label."
            )
    aside = list(given.groups)
    if not aside and all(header.names == first.names for header in headers):
        others = set(range(len(first.names))) - {*read, *given.labels, *given.ignored}
        aside = [i for i in sorted(others) if roles.may_be_group(first.names[i])]
    readings = Joined(
        tables,
        [(header.like(first, read), header.like(first, given.labels)) for header in headers],
        worded=[place for place, i in enumerate(read) if i in first.text],
        aside=[header.like(first, aside) for header in headers],
    )
    values = dict(zip(read, readings.x.T, strict=True))
    for i, cells in zip(aside, readings.aside, strict=True):
        values[i] = np.char.strip(cells)
    return readings, read, values


def _labels(readings: Joined, task: str | None) -> Array | None:
    if not readings.labels:
        return readings.file_classes() if readings.tables.several else None
    if len(readings.labels) == 1 and (task or readings.task()) != "regression":
        return readings.classes(literal=task == "classification")
    return readings.values()


def _on_extra_columns(headers: list[Header]) -> Notes:
    known = set(map(key, headers[0].names))
    names = dict.fromkeys(name for header in headers for name in header.names)
    extra = [name for name in names if key(name) not in known]
    if known and extra:
        return (f"Left out {listed(extra)}: not in {headers[0].source}.",)
    return ()


def for_model(model: Model, tables: Tables, label: Label, purpose: str) -> Dataset:
    headers = [Header.of(table) for table in tables.each]
    _check_sound(model, headers[0])
    choices = [header.match(model, label) for header in headers]
    unlabelled = purpose == "listen" or model.task == "anomaly"
    if unlabelled:
        choices = [(inputs, []) for inputs, _ in choices]
    counts = [len(labels) for _, labels in choices]
    if len(set(counts)) > 1:
        fewer, more = (headers[counts.index(pick(counts))].source for pick in (min, max))
        raise InputError(f"{more} has labels, but {fewer} has none. Give files of one kind.")
    wanted, (inputs, labels) = input_columns(model)[1], choices[0]
    readings = Joined(tables, choices, word_inputs(model), every_row=purpose == "predict")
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
    if unlabelled:
        pass
    elif not labels and model.classes and (tables.several or model.outputs.names == FILE_CLASS):
        if purpose != "predict" or are_known(tables.classes, model.classes):
            spelled = () if readings.held_out.any() else model.classes  # `parted` sees to others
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
    every_row = purpose == "predict" or (y is None and not unlabelled)
    data, held_out = _usable(readings, y, (wanted, names), notes, every_row, model.words)
    return fitted(model, data if purpose == "predict" else parted(data, held_out))


def _check_sound(model: Model, header: Header) -> None:
    hears, is_sound = bool(model.window and model.window.sound), header.names == sound.NAMES
    if hears and not is_sound:
        raise InputError(
            f"{header.source} is not sound, but the model hears sound. Give WAV files."
        )
    if is_sound and not hears and input_columns(model)[1] != sound.NAMES:
        raise InputError(
            f"{header.source} is sound, but the model takes other readings. Give a table of those."
        )


def _stream(readings: Joined, names: tuple[str, ...], notes: Notes, known: Words) -> Dataset:
    """Without the rows that have a gap, which a chip passes over."""
    rows = np.flatnonzero(~np.isnan(readings.x).any(axis=1))
    if not len(rows):
        raise InputError(f"Every row of {readings.name} has a gap. Check its columns.")
    notes = readings.finish() + notes
    if lost := len(readings.x) - len(rows):
        notes += (f"Skipped {counted(lost, 'row')} with a gap.",)
    takes = replace(readings.takes().of(rows), places=rows)
    data = Dataset(readings.x[rows], None, names, (), readings.name, notes=notes, takes=takes)
    words = {i: cells[rows] for i, cells in readings.words.items()}
    return with_words(data, words, known)


def _usable(
    readings: Joined,
    y: Array | None,
    names: tuple[tuple[str, ...], tuple[str, ...]],
    notes: Notes,
    every_row: bool,
    known: Words,
    group_of_row: Array | None = None,
) -> tuple[Dataset, Array]:
    """The rows that can be used, and whether each is for testing. `known` are a model's words."""
    x, words, held_out = readings.x, readings.words, readings.held_out
    notes = readings.finish() + notes
    takes = readings.takes()
    if every_row:
        notes += gaps.check_every_row(readings)
        if y is not None and (y == "" if y.ndim == 1 else np.isnan(y)).any():
            y, notes = None, (*notes, "The answers are not scored, as some rows have no label.")
    else:
        usable, on_gaps = gaps.usable_rows(readings, y)
        notes += on_gaps
        if not usable.all():
            x, takes, held_out = x[usable], takes.of(usable), held_out[usable]
            y = None if y is None else y[usable]
            words = {i: cells[usable] for i, cells in words.items()}
            if group_of_row is not None:
                group_of_row = group_of_row[usable]
    data = Dataset(x, y, *names, readings.name, notes=notes, groups=group_of_row, takes=takes)
    return with_words(data, words, known), held_out
