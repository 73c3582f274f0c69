"""The recordings behind a signal's samples: their kinds, and the folds to hold them out in."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from mlpbp.data import Dataset
from mlpbp.data.takes import runs_of
from mlpbp.signal.arrays import Array
from mlpbp.signal.window import Cuts, Window
from mlpbp.training import folds, windows
from mlpbp.training.signals.augmentation import Sensor
from mlpbp.training.signals.kinds import SEVERAL, SHORTEST_MOVEMENT, Kinds, Wishes, kinds_of
from mlpbp.training.signals.streams import Recordings
from mlpbp.training.windows import Samples, recordings_of

FOLDS = 4
LIKENESS = 0.3  # the correlation of near rows, from which they are taken to follow in time


def are_a_signal(samples: Samples, said_so: bool = False) -> bool:
    """Whether single rows could be cut into windows instead.

    A table that is sorted by class would score well in windows too. So unless the user has asked
    for them, or `said_so` of files, they must have a clock, or rows that are like their neighbours.
    """
    rows = samples.source
    if not rows or rows.words or samples.asked == 1:
        return False
    recordings = recordings_of(rows)
    if np.median(recordings.lengths) < SHORTEST_MOVEMENT:
        return False
    if samples.asked == windows.AUTO:
        return True
    if not rows.takes:
        return False
    return said_so or bool((rows.takes.paces > 0).any()) or _likeness(recordings) > LIKENESS


def _likeness(recordings: Cuts) -> float:
    """How strongly a usual column is correlated with itself, one to three rows later."""
    some = recordings.only(np.arange(min(len(recordings), 100)))
    x = np.vstack([rows[:2000, :50] - rows[:2000, :50].mean(axis=0) for rows in some])
    x = x[:, x.std(axis=0) > 0]
    if len(x) < 100 or not x.size:
        return 0
    x /= x.std(axis=0)
    correlations = [np.abs(np.mean(x[lag:] * x[:-lag], axis=0)) for lag in (1, 2, 3)]
    return float(np.median(np.max(correlations, axis=0)))


def kinds_in(rows: Dataset, classes: tuple[str, ...], wishes: Wishes) -> Kinds:
    recordings = recordings_of(rows)
    return kinds_of(classes, recordings, _labels(rows, recordings, classes), is_log(rows), wishes)


def kinds_of_saved(
    classes: tuple[str, ...], movements: tuple[int, ...], silent: int | None, samples: Samples
) -> Kinds:
    """A model that answers every state does not say which is at rest, so the samples tell."""
    rest = silent
    if movements and silent is None and len(movements) < len(classes):
        assert samples.source
        named = [classes[number] for number in movements]
        rest = kinds_in(samples.source, classes, Wishes(movements=named)).rest
        if rest is None:
            rest = next(number for number in range(len(classes)) if number not in movements)
    return Kinds(classes, movements, rest, silent)


def usual_length(rows: Dataset) -> tuple[int, bool]:
    """The least of the classes' usual lengths, and whether each has several recordings."""
    assert rows.y is not None
    recordings = recordings_of(rows)
    names = rows.y[recordings.starts]
    by_class = [recordings.lengths[names == name] for name in np.unique(names)]
    return int(min(map(np.median, by_class))), min(map(len, by_class)) >= SEVERAL


def each_whole(rows: Dataset, kinds: Kinds) -> Samples:
    """A sample for each recording. A state that has only one or two is cut into several."""
    assert rows.y is not None
    pieces = rows
    if rows.groups is None:
        lengths = recordings_of(rows).lengths
        runs = np.arange(len(lengths)).repeat(lengths)
        moving = np.isin(rows.y, [kinds.classes[number] for number in kinds.movements])
        stretches = windows.groups_of(runs, rows.y, SHORTEST_MOVEMENT)
        pieces = replace(rows, groups=runs_of(runs, np.where(moving, -1, stretches)))
    return replace(windows.whole(pieces, Window(0, whole=True), "train"), source=rows)


def folds_of(samples: Samples, kinds: Kinds | None = None) -> Array:
    """Each sample's fold: by its group, such as a person, or else by its time in its class."""
    assert samples.source and samples.y is not None and samples.groups is not None
    labels = np.zeros(len(samples.x), int)
    if samples.task == "classification":
        labels = np.unique(samples.y, return_inverse=True)[1]
    if samples.source.groups is not None:
        return folds.dealt(labels, samples.groups, FOLDS)
    found = folds.stretches(labels, samples.groups, FOLDS)
    if kinds and kinds.rest is not None and is_log(samples.source):
        others = np.flatnonzero(samples.y != kinds.classes[kinds.rest])
        if len(others):  # rest goes with what follows it, so that a fold is an unbroken stretch
            following = others.searchsorted(np.arange(len(found))).clip(max=len(others) - 1)
            found = found[others[following]]
    return found


def behind(samples: Samples, sample_folds: Array, kinds: Kinds) -> Recordings:
    """The stretches of rows that the samples came from, cut wherever the fold changes."""
    rows = samples.source
    assert rows and samples.cuts and samples.window
    whole = recordings_of(rows)
    latest_sample = samples.cuts.starts.searchsorted(np.arange(len(rows.x)), side="right") - 1
    fold_of_row = sample_folds[latest_sample.clip(min=0)]
    lengths = np.bincount(runs_of(np.arange(len(whole)).repeat(whole.lengths), fold_of_row))
    cuts = Cuts(rows.x, lengths.cumsum() - lengths, lengths)
    cuts = cuts.only(cuts.lengths > 1)
    labels = _labels(rows, cuts, kinds.classes)
    moving = np.isin(labels, kinds.movements)
    sensor = Sensor.of(
        cuts.only(moving) if moving.any() else cuts, rows.input_names, samples.window.pace
    )
    return Recordings(cuts, labels, fold_of_row[cuts.starts], kinds, sensor, is_log(rows))


def to_test_on(test: Samples, kinds: Kinds, fold_numbers: Collection[int]) -> Recordings:
    """The user's own held-out recordings, shared out among the folds in their order."""
    numbers = np.array(list(fold_numbers) or [0])
    return behind(test, numbers[np.arange(len(test.x)) * len(numbers) // len(test.x)], kinds)


def _labels(rows: Dataset, recordings: Cuts, classes: tuple[str, ...]) -> Array:
    assert rows.y is not None
    return np.array([classes.index(name) for name in rows.y[recordings.starts]], int)


def is_log(rows: Dataset) -> bool:
    """Whether the class changes within unbroken recordings."""
    return len(recordings_of(rows)) >= 2 * len(recordings_of(rows, by_class=False))
