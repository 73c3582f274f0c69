"""From a user's data to samples, for a new model or for an existing one."""

from collections.abc import Sequence
from dataclasses import replace
from numbers import Integral

import numpy as np

from mlpbp.data import Dataset, Source, read_rows, read_rows_for
from mlpbp.data.labels import in_order
from mlpbp.data.names import listed
from mlpbp.errors import InputError
from mlpbp.network.model import Array, Model
from mlpbp.recording import pace
from mlpbp.signal.features import FEATURES, PARTS
from mlpbp.signal.window import LONGEST, Cuts, Window
from mlpbp.training import windows
from mlpbp.training.signals import sound_samples
from mlpbp.training.signals.kinds import Wishes
from mlpbp.training.windows import AUTO, WHOLE
from mlpbp.training.windows import Samples as Samples

Label = str | Sequence[str]

SEVERAL = 3  # recordings of each class
FEWEST_ROWS = 5  # in a usual recording
ENOUGH = 1500  # samples to judge by


def load_data(
    source: Source,
    label: Label = (),
    task: str | None = None,
    *,
    inputs: Label = (),
    ignore: Label = (),
    window: int | str | None = None,
    group: str | None = None,
) -> Samples:
    """Data to train a new model on: a built-in's name, a file, a folder, several files, or arrays.

    `label` gives the label columns by name or by number from 1; the default is the last.
    `task` is "classification", "regression" or "anomaly"; the default follows from the labels.
    `inputs` and `ignore` choose columns likewise; the default is a file's readings.
    `window` makes each sample the features of so many consecutive rows, or of a "whole" recording.
    With "auto", `train` chooses. `group` names a column whose equal rows are held out together.
    """
    if isinstance(window, Integral) and 1 <= int(window) <= LONGEST:
        window = int(window)
    elif window not in (None, WHOLE, AUTO):
        raise InputError(
            f"The window is {window!r}. Give a number of rows from 1 to 65,535, {WHOLE} or {AUTO}."
        )
    if isinstance(source, Samples) and source.source:  # start again from the rows
        window = window or source.asked
        source = source.as_read()
    elif isinstance(source, Samples) and source.window:
        if inputs or ignore or window not in (None, source.asked):
            raise InputError(
                f"{source.name} holds windows already. Choose them from the raw readings."
            )
        features = read_rows(_plain(source), label, task, (), (), False)
        return Samples.of(features, window=source.window, source=None)
    is_signal = window not in (None, 1, AUTO)
    rows = read_rows(_plain(source), label, task, inputs, ignore, is_signal, group)
    if sound_samples.is_sound(rows):
        return sound_samples.for_new_model(rows, window, Wishes())
    length = _length_of_a_sample(rows) if window in (None, AUTO) else window
    if length == 1:
        samples = windows.single_rows(rows)
    elif isinstance(length, int):
        samples = windows.windowed(rows, Window(length), "train")
    else:
        samples = windows.whole(rows, Window(0, whole=True), "train")
    on_cutting = samples.notes[len(rows.notes) :]
    notes = rows.notes + notes_on(samples, window) + on_cutting
    return replace(samples, asked=window, notes=notes)


def notes_on(samples: Samples, asked: int | str | None) -> tuple[str, ...]:
    """Where the classes of files came from, and what was taken for a sample."""
    rows, window = samples.source, samples.window
    takes = rows.takes if rows else None
    guessed = asked in (None, AUTO)
    sentences = []
    named = takes is not None and takes.named and samples.y is not None
    if named and samples.y is not None:
        sentences.append(f"The files give the classes: {listed(in_order(samples.y.tolist()))}.")
    if guessed and window and window.whole:
        sentences.append("Each whole recording is a sample. --window 1 takes single rows.")
    elif guessed and window:
        sentences.append(f"A sample is {window.rows} rows on end. --window chooses otherwise.")
    elif asked is None and named and takes:
        opening = "Its blocks differ in length, so each" if takes.marked else "Each"
        sentences.append(f"{opening} row is a sample. --window {AUTO} also tries windows of rows.")
    if named:
        sentences.append("--label names a column instead.")
    return (" ".join(sentences),) if sentences else ()


def load_for(
    model: Model, source: Source, label: Label = (), *, purpose: str = "predict"
) -> Samples:
    """Data for an existing model. Windows overlap only to "train", not to "predict" or "test"."""
    window = model.window
    if isinstance(source, Samples) and source.source and window and window.sound:
        source = source.as_read()
    elif isinstance(source, Samples) and window:
        own = source.window
        suits = own is not None and (own.whole or window.whole or own.rows == window.rows)
        if source.source and (purpose == "train" or not suits):
            source = source.as_read()
        elif suits:
            return _with_features_for(model, source, label, purpose)
        elif own:
            raise InputError(
                f"The data holds windows of {own.rows} rows, but the model takes {window.rows}. "
                "Give the raw readings."
            )
    elif isinstance(source, Samples) and source.window and source.source:
        is_for_features = source.x.shape[1] == model.layers[0].inputs
        source = source if is_for_features else source.as_read()
    rows = read_rows_for(model, _plain(source), label, purpose)
    if not window:
        return Samples.of(rows)
    if rows.x.shape[1] == model.layers[0].inputs:  # they are features already
        return Samples.of(rows, window=window, source=None)
    if window.sound:
        return sound_samples.for_window(rows, window, purpose)
    cut = windows.whole if window.whole else windows.windowed
    return _with_note_on_pace(cut(rows, window, purpose), window)


def _with_features_for(model: Model, given: Samples, label: Label, purpose: str) -> Samples:
    """The same samples as were given, with the model's features, columns and classes."""
    assert model.window and given.window
    if given.cuts is not None:
        own = given.window
        given = windows.with_window(given, replace(model.window, names=own.names, pace=own.pace))
    matched = read_rows_for(replace(model, window=None), _plain(given), label, purpose)
    samples = Samples.of(matched, window=given.window, cuts=given.cuts, source=given.source)
    return _with_note_on_pace(samples, model.window)


def _with_note_on_pace(samples: Samples, learned: Window) -> Samples:
    assert samples.window
    notes = samples.notes + pace.mismatch(learned.pace, samples.window.pace)
    return replace(samples, notes=tuple(dict.fromkeys(notes)))


def _plain(source: Source) -> Source:
    """Without what only training knows of it."""
    return source.as_dataset() if isinstance(source, Samples) else source


def _length_of_a_sample(rows: Dataset) -> int | str:
    """For a user who gave none: what the files' blocks say, or else a single row."""
    takes = rows.takes
    if not takes or rows.y is None or rows.task == "regression" or rows.words:
        return 1
    recordings = windows.recordings_of(rows)
    classes = rows.y[recordings.starts]
    if takes.named and not takes.whole and takes.usual_rows:
        fitting = classes[recordings.lengths >= takes.usual_rows]
        return takes.usual_rows if set(fitting) == set(classes) else WHOLE
    blocks = takes.of_row if takes.blocks is None else takes.blocks
    one_class_each = len(recordings) == len(np.unique(blocks))
    return WHOLE if takes.whole or (one_class_each and _are_whole(recordings, classes)) else 1


def _are_whole(recordings: Cuts, classes: Array) -> bool:
    """Whether each class has several recordings, and single rows tell them apart clearly worse."""
    if np.unique(classes, return_counts=True)[1].min() < SEVERAL:
        return False
    if np.median(recordings.lengths) < FEWEST_ROWS:
        return False
    random = np.random.default_rng(0)
    some = random.permutation(len(classes))[:ENOUGH]
    few = recordings.only(some)
    by_size = _by_neighbours(few.features(FEATURES), classes[some], some, 1)
    by_order = _by_neighbours(few.features(FEATURES + PARTS), classes[some], some, 1)
    takes = np.resize(some, ENOUGH)
    rows = recordings.rows[recordings.starts[takes] + random.integers(recordings.lengths[takes])]
    by_rows = _by_neighbours(rows, classes[takes], takes, 9)
    return bool(max(by_size, by_order) - by_rows > np.clip((1 - by_rows) / 2, 0.06, 0.1))


def _by_neighbours(x: Array, classes: Array, takes: Array, count: int) -> float:
    """The share of samples whose `count` nearest, in other takes, are mostly of their class."""
    x = (x - x.mean(axis=0)) / (x.std(axis=0) + 1e-30)
    distances = (x * x).sum(axis=1) - 2 * x @ x.T  # less a term that is the same along each row
    distances[takes[:, None] == takes] = np.inf
    labels = np.unique(classes, return_inverse=True)[1]
    votes = labels[distances.argpartition(count - 1, axis=1)[:, :count]]
    return float(np.mean([np.bincount(row).argmax() for row in votes] == labels))
