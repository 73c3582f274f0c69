"""From rows of readings to samples that are windows of them."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np

from mlpbp.data.dataset import Dataset
from mlpbp.data.names import counted, listed
from mlpbp.data.takes import runs_of
from mlpbp.errors import InputError
from mlpbp.network.model import Array
from mlpbp.network.window import FEATURES, Window, features

OVERLAP = 10  # windows for learning start this many times in one's length, ...
ENOUGH = 25_000  # ... unless that gives more of them than this
STRETCHES = 5  # that a class's rows are cut into, if it has too few recordings to hold some out
EXAMPLES = 3  # of each class, kept for the report
_CELLS_AT_ONCE = 500_000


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


def windowed(data: Dataset, rows: int, runs: Array, purpose: str) -> Dataset:
    """The features of windows that each lie within one of the `runs`.

    For training they overlap, but only within a group. Otherwise they lie end to end, as on a
    chip. A window has the label of its last row, except that a class must fill it to be learned.
    """
    y, groups, stride = data.y, data.groups, rows
    classes = y if y is not None and y.ndim == 1 else None
    if groups is not None:
        runs = runs_of(runs, groups)
    if classes is not None and purpose != "predict":
        runs = runs_of(runs, classes)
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
    notes = data.notes
    if unused := int((lengths[lengths < rows] if purpose == "train" else lengths % rows).sum()):
        notes += (
            f"{data.name}: left out {counted(unused, 'row')}, too few for a window of {rows}.",
        )
    parts = np.array_split(
        starts, min(len(starts), len(starts) * rows * data.x.shape[1] // _CELLS_AT_ONCE + 1)
    )
    columns = data.input_names or [f"column {i + 1}" for i in range(data.x.shape[1])]
    return replace(
        data,
        x=np.concatenate([features(_windows(data.x, part, rows)) for part in parts]),
        y=None if y is None else y[starts + rows - 1],
        input_names=tuple(f"{column} {feature}" for column in columns for feature in FEATURES),
        notes=notes,
        takes=None,
        window=Window(rows, data.input_names),
        groups=None if groups is None else groups[starts],
        recordings=_examples(data.x, classes, starts, rows),
    )


def _windows(x: Array, starts: Array, rows: int) -> Array:
    return x[starts[:, None] + np.arange(rows)]


def _examples(x: Array, classes: Array | None, starts: Array, rows: int) -> dict[str, Array]:
    """A few windows of each class, from its first to its last."""
    names = np.full(len(starts), "") if classes is None else classes[starts + rows - 1]
    found = {}
    for name in np.unique(names).tolist():
        own = starts[names == name]
        chosen = np.linspace(0, len(own) - 1, min(EXAMPLES, len(own))).astype(int)
        found[name] = _windows(x, own[chosen], rows)
    return found
