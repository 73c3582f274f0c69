"""From rows of readings to samples that are windows of them, or whole recordings."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np

from mlpbp.data.dataset import Dataset
from mlpbp.data.names import counted, listed
from mlpbp.data.takes import runs_of
from mlpbp.errors import InputError
from mlpbp.network.model import Array
from mlpbp.signal.window import Cuts, Window

OVERLAP = 10  # windows for learning start this many times in one's length, ...
ENOUGH = 25_000  # ... unless that gives more of them than this
STRETCHES = 5  # that a class's rows are cut into, if it has too few recordings to hold some out
EXAMPLES = 3  # of each class, kept for the report
LONGEST = 65_535  # rows, as a chip counts them


def groups_of(runs: Array, y: Array | None, rows: int) -> Array:
    """Each row's group: its recording, or a stretch of one that is whole windows long."""
    edges = np.flatnonzero(np.diff(runs, prepend=-1, append=-1))
    spans = [(start, end) for start, end in pairwise(edges) if end - start >= rows]
    names = [y[start] if y is not None and y.ndim == 1 else "" for start, _ in spans]
    recordings = Counter(names)
    begins = np.zeros(len(runs), int)
    begins[edges[:-1]] = 1
    for (start, end), name in zip(spans, names, strict=True):
        pieces = 1 if recordings[name] >= 3 else -(-STRETCHES // recordings[name])
        begins[start + np.arange(pieces) * ((end - start) // rows) // pieces * rows] = 1
    return np.cumsum(begins) - 1


def recordings_of(data: Dataset, by_class: bool = True, by_block: bool = True) -> Cuts:
    """Its takes, cut wherever the group or the class changes."""
    marks = [data.takes.of_row if data.takes else np.zeros(len(data.x), int)]
    marks += [data.groups] if data.groups is not None else []
    marks += [data.y] if by_class and data.y is not None and data.y.ndim == 1 else []
    if by_block and data.takes and data.takes.blocks is not None:
        marks.append(data.takes.blocks)
    lengths = np.bincount(runs_of(*marks))
    return Cuts(data.x, lengths.cumsum() - lengths, lengths)


def whole(data: Dataset, window: Window, purpose: str) -> Dataset:
    """Each recording is one sample. A new model's `window.rows` is 0, for the usual length."""
    cuts = recordings_of(data)
    if purpose == "train" and (lone := int(np.sum(cuts.lengths == 1))):
        if lone * 2 > len(cuts.lengths):
            raise InputError(
                f"{data.name} has no recordings: its class changes from row to row, or its blocks "
                "are single rows. Leave out --window whole."
            )
        note = f"{data.name}: left out {counted(lone, 'recording')} of a single row."
        data = replace(data, notes=(*data.notes, note))
        cuts = Cuts(data.x, cuts.starts[cuts.lengths > 1], cuts.lengths[cuts.lengths > 1])
    usual = window.rows or min(int(np.median(cuts.lengths)), LONGEST)
    if window.rows and cuts.lengths.max() > 5 * usual:
        note = (
            f"A recording of {cuts.lengths.max():,} rows is taken as one sample, but the model's "
            f"have about {usual:,}. For a stream, use `mlpbp listen`."
        )
        data = replace(data, notes=(*data.notes, note))
    groups = np.arange(len(cuts.starts)) if data.groups is None else data.groups[cuts.starts]
    return _samples(data, cuts, replace(window, rows=usual), groups)


def windowed(data: Dataset, window: Window, purpose: str) -> Dataset:
    """Windows that each lie within one recording.

    For training they overlap, but only within a group. Otherwise they lie end to end, as on a
    chip. A window has the label of its last row, except that a class must fill it to be learned.
    """
    y, groups, rows, stride = data.y, data.groups, window.rows, window.rows
    classes = y if y is not None and y.ndim == 1 else None
    lengths = recordings_of(data, purpose != "predict", by_block=False).lengths
    runs = np.arange(len(lengths)).repeat(lengths)
    if purpose == "train":
        stride = min(rows, max(rows // OVERLAP, len(runs) // ENOUGH + 1))
        if groups is None:
            runs = groups = groups_of(runs, y, rows)
    lengths = np.bincount(runs)
    position = np.arange(len(runs)) - (np.cumsum(lengths) - lengths)[runs]
    starts = np.flatnonzero((position % stride == 0) & (position + rows <= lengths[runs]))
    if not len(starts):
        raise InputError(
            f"{data.name} has at most {counted(lengths.max(), 'row')} on end"
            f"{' of one class' * (classes is not None)}, but a window takes {rows:,}. "
            f"Record for longer{', or use a smaller --window' * (purpose == 'train')}."
        )
    if purpose == "train" and classes is not None and (lost := {*classes} - {*classes[starts]}):
        raise InputError(
            f"{data.name} has no {rows:,} rows on end of {listed(sorted(lost))}. "
            "Record for longer, or use a smaller --window."
        )
    if unused := int((lengths[lengths < rows] if purpose == "train" else lengths % rows).sum()):
        note = f"{data.name}: left out {counted(unused, 'row')}, too few for a window of {rows}."
        data = replace(data, notes=(*data.notes, note))
    cuts = Cuts(data.x, starts, np.full(len(starts), rows))
    return _samples(data, cuts, window, None if groups is None else groups[starts])


def with_features(data: Dataset, features: tuple[str, ...]) -> Dataset:
    """The same samples, described by another set of features."""
    assert data.window and data.cuts
    names = data.window.names or [f"column {i + 1}" for i in range(data.cuts.rows.shape[1])]
    return replace(
        data,
        x=data.cuts.features(features),
        input_names=tuple(f"{name} {feature}" for name in names for feature in features),
        window=replace(data.window, features=features),
    )


def _samples(data: Dataset, cuts: Cuts, window: Window, groups: Array | None) -> Dataset:
    last = cuts.starts + cuts.lengths - 1
    y = None if data.y is None else data.y[last]
    examples = _examples(cuts, y if y is not None and y.ndim == 1 else np.full(len(last), ""))
    window = replace(window, names=data.input_names)
    cut = replace(data, x=data.x[last], y=y, groups=groups, takes=None, recordings=examples)
    return with_features(replace(cut, window=window, cuts=cuts), window.features)


def _examples(cuts: Cuts, names: Array) -> dict[str, Array]:
    """A few samples of each class, from its first to its last. NaN fills up the shorter ones."""
    found = {}
    for name in np.unique(names).tolist():
        own = np.flatnonzero(names == name)
        own = own[np.linspace(0, len(own) - 1, min(EXAMPLES, len(own))).astype(int)]
        found[name] = np.full((len(own), cuts.lengths[own].max(), cuts.rows.shape[1]), np.nan)
        for room, rows in zip(
            found[name], Cuts(cuts.rows, cuts.starts[own], cuts.lengths[own]), strict=True
        ):
            room[: len(rows)] = rows
    return found
