"""From tables of text to a Dataset: choose columns, read them, skip bad rows, make windows."""

import re
from dataclasses import replace

import numpy as np

from mlpbp.data import gaps, signals
from mlpbp.data.cells import is_time, is_word, number
from mlpbp.data.clocks import Verdict, doubt, judge
from mlpbp.data.columns import Header, Label, input_columns, words
from mlpbp.data.dataset import Dataset
from mlpbp.data.folders import are_known, has_fellows
from mlpbp.data.from_arrays import UNSCORED, cannot_score, fitted, with_classes
from mlpbp.data.labels import in_order
from mlpbp.data.names import LABEL_WORDS, key, listed, quoted, some, tidy
from mlpbp.data.readings import Readings
from mlpbp.data.sheet import Sheet
from mlpbp.data.sources import Files
from mlpbp.errors import InputError
from mlpbp.network.model import Array, Model

FILE_CLASS = ("class",)  # the label's name, where each file is a class

# The last columns of a sensor that has several: x,y,z or aX,aY,aZ or r,g,b or A0,A1,A2.
_AXES = re.compile(
    r"(.*,)?(([^,]*)x([^,]*),\3y\4,\3z\4|r,g,b(,c)?|red,green,blue(,clear)?"
    r"|([^,\d]+)\d+,\7\d+,\7\d+|[^,]*,(roll|pitch|yaw),(roll|pitch|yaw))"
)


def for_new_model(
    files: Files, label: Label, task: str | None, inputs: Label, ignore: Label, window: int | None
) -> Dataset:
    first, *others = map(_header, files.sheets)
    last = first.last(ignore)
    by_file = (
        files.several and not words(label) and (last not in first.text or last in first.clocks)
    )
    if by_file and task == "regression":
        raise InputError(f"{files.name} would give a class for each file. Name a --label column.")
    labels = [] if by_file else first.find(label) or [last]
    chosen = first.choose(labels, inputs, ignore)
    notes: tuple[str, ...] = ()
    if not words(inputs):
        chosen, notes = _without_text(files.sheets[0], chosen)
    choices = [(h.like(first, chosen), h.like(first, labels)) for h in (first, *others)]
    notes += _on_extra_columns(first, others)
    readings = Readings(files, choices)
    if by_file:
        y = readings.file_classes()
    elif len(labels) == 1 and (task or readings.task()) == "classification":
        y = readings.classes(literal=task is not None)
    else:
        y = readings.values()
    if not words(inputs):
        chosen, on_clocks = _without_clocks(first, chosen, readings, y)
        notes += on_clocks
    input_names, output_names = first.titles(chosen, labels)
    if by_file:
        output_names = FILE_CLASS
        window, on_samples = _samples_in_files(readings, y, window)
        notes += on_samples
    elif not words(label):
        notes += _on_label(first, last, readings, y, window)
    if not words(inputs) and not words(label):
        notes += tuple(
            f"{quoted(name)} is an input. If it holds the answers, name it with --label."
            for name in input_names
            if key(name) in LABEL_WORDS
        )
    data, runs = _usable(readings, y, (input_names, output_names), notes, "train")
    if task == "classification" != data.task:
        data = with_classes(data)  # from a 1 among 0s
    if window and window > 1:
        return signals.windowed(data, window, runs, "train")
    return replace(data, groups=signals.groups_of(runs, data.y, 1)) if by_file else data


def for_model(model: Model, files: Files, label: Label, purpose: str) -> Dataset:
    headers = list(map(_header, files.sheets))
    choices = [header.match(model, label) for header in headers]
    counts = [len(labels) for _, labels in choices]
    if len(set(counts)) > 1:
        fewer, more = (headers[counts.index(pick(counts))].source for pick in (min, max))
        raise InputError(f"{more} has labels, but {fewer} has none. Give files of one kind.")
    wanted, (inputs, labels) = input_columns(model)[1], choices[0]
    readings = Readings(files, choices, every_row=purpose == "predict")
    names = tuple(headers[0].names[i] for i in labels if headers[0].names)
    notes: tuple[str, ...] = ()
    if not headers[0].names and (wanted or len(inputs + labels) < headers[0].width):
        notes += (
            f"{headers[0].source} has no header, so its columns are matched by position: "
            f"the inputs are {some([i + 1 for i in inputs], 12)}.",
        )
    y = None
    if not labels and model.classes and (files.several or model.outputs.names == FILE_CLASS):
        if purpose != "predict" or are_known(files.classes, model.classes):
            y, names = readings.file_classes(model.classes), FILE_CLASS
            notes += (f"The true classes of {files.name} are taken from the file names.",)
    elif not any(tidy(cell) for column in readings.labels for cell in column):
        pass  # no labels, or a column that waits for them
    elif len(labels) == 1 and cannot_score(model, readings.labels[0]):
        notes += (UNSCORED,)
    elif len(labels) == 1 and model.classes:
        y = readings.classes(model.classes)
    else:
        y = readings.values()
    data, runs = _usable(readings, y, (wanted, names), notes, purpose)
    data = fitted(model, data)
    return signals.windowed(data, model.window.rows, runs, purpose) if model.window else data


def _usable(
    readings: Readings,
    y: Array | None,
    names: tuple[tuple[str, ...], tuple[str, ...]],
    notes: tuple[str, ...],
    purpose: str,
) -> tuple[Dataset, Array]:
    """The rows that can be used, and the run that each belongs to."""
    x, runs, notes = readings.x, readings.runs, readings.finish() + notes
    if y is None or purpose == "predict":
        notes += gaps.check_every_row(readings)
        if y is not None and (y == "" if y.ndim == 1 else np.isnan(y)).any():
            y, notes = None, (*notes, "The answers are not scored, as some rows have no label.")
    else:
        usable, on_gaps = gaps.usable_rows(readings, y)
        notes += on_gaps
        if not usable.all():
            x, y, runs = x[usable], y[usable], signals.runs_of(runs[usable])
    return Dataset(x, y, *names, readings.name, notes=notes), runs


def _header(sheet: Sheet) -> Header:
    clocks = []
    for i, cells in enumerate(sheet.sample):
        if i in sheet.text:
            stamps = all(map(is_time, filter(None, cells))) and (
                len(set(cells)) > 5 or len(max(cells, key=len)) > 5
            )
        elif i in (0, 1, sheet.width - 1):  # where counters stand; the others are judged later
            values = np.array([number(cell) for cell in cells], float)
            name = sheet.names[i] if sheet.names else ""
            stamps = judge(name, values, np.zeros(len(cells)), i == 0, True) > Verdict.DOUBTFUL
        else:
            continue
        clocks += [i] * bool(stamps)
    return Header(sheet.name, sheet.names, sheet.width, sheet.text, clocks)


def _without_text(sheet: Sheet, chosen: list[int]) -> tuple[list[int], tuple[str, ...]]:
    text = [i for i in chosen if i in sheet.text]
    if text == chosen:
        cell = quoted(next(filter(is_word, sheet.sample[text[0]])))
        raise InputError(
            f"{sheet.name} has no column of numbers for the inputs: {sheet.title(text[0])} holds "
            f"{cell}. Give the readings as numbers, or check --label."
        )
    times = [i for i in text if any(map(is_time, sheet.sample[i][-2:]))]
    kinds = (
        (times, "dates or times"),
        ([i for i in text if i not in times], "text. If it names the classes, give it to --label"),
    )
    notes = (
        f"Left out {some(list(map(sheet.title, columns)), 12)}: {what}."
        for columns, what in kinds
        if columns
    )
    return [i for i in chosen if i not in text], tuple(notes)


def _without_clocks(
    header: Header, chosen: list[int], readings: Readings, y: Array
) -> tuple[list[int], tuple[str, ...]]:
    verdicts = [
        judge(header.names[i] if header.names else "", values, readings.runs, i == 0, y.ndim == 1)
        for i, values in zip(chosen, readings.x.T, strict=True)
    ]
    if min(verdicts) > Verdict.DOUBTFUL or len(verdicts) == 1:  # a curve's only input stays
        stays = int(np.argmin(verdicts))
        verdicts[stays] = min(verdicts[stays], Verdict(y.ndim == 1))
    titles = {
        kind: [readings.title(i) for i, v in enumerate(verdicts) if v == kind] for kind in Verdict
    }
    notes = [
        f"Left out {some(titles[verdict])}: a {verdict.name.lower()}. --inputs chooses otherwise."
        for verdict in (Verdict.COUNTER, Verdict.CLOCK)
        if titles[verdict]
    ]
    if titles[Verdict.DOUBTFUL]:
        notes.append(doubt(some(titles[Verdict.DOUBTFUL])))
    kept = [i for i, verdict in enumerate(verdicts) if verdict <= Verdict.DOUBTFUL]
    readings.keep(kept)
    return [chosen[i] for i in kept], tuple(notes)


def _on_extra_columns(first: Header, others: list[Header]) -> tuple[str, ...]:
    known = set(map(key, first.names))
    extra = {name: 0 for header in others for name in header.names if key(name) not in known}
    return (f"Left out {listed(extra)}: not in {first.source}.",) * bool(known and extra)


def _on_label(
    header: Header, last: int, readings: Readings, y: Array, window: int | None
) -> tuple[str, ...]:
    name = quoted(header.names[last]) if header.names else header.title(last)
    place = ", the last column" * (last == header.width - 1)
    notes = [f"The label is {name}{place}. --label and --task choose otherwise."]
    axes = last not in header.text and _AXES.fullmatch(",".join(map(key, header.names[-4:])))
    if axes or (
        y.ndim > 1
        and (
            window
            or not header.names
            or signals.block_length(readings.block, readings.file)
            or has_fellows(header.source)
        )
    ):
        notes.append(
            f"If {header.source} is a recording of one class, with no label, give a file for "
            "each class, or their folder."
        )
    return tuple(notes)


def _samples_in_files(
    readings: Readings, y: Array, window: int | None
) -> tuple[int | None, tuple[str, ...]]:
    """The rows in a sample, where each file is a class, and a note on how the files were taken."""
    note = f"Each file is a class: {listed(in_order(set(y.tolist())))}."
    if window is None:
        window = signals.block_length(readings.block, readings.file)
        if window:
            note += f" Each block of {window} rows is a sample; --window chooses otherwise."
        else:
            uneven = readings.block[-1] > readings.file[-1]
            note += " Its blocks differ in length, so each" if uneven else " Each"
            note += " row is a sample; for movements, --window N makes one of N rows."
    return window, (note + " --label names a column of labels instead.",)
