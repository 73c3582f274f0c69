"""From rows of readings to samples: single rows, windows of them, or whole recordings."""

from collections import Counter
from dataclasses import dataclass, fields, replace
from itertools import pairwise
from typing import Any

import numpy as np

from mlpbp.data.dataset import Dataset
from mlpbp.data.names import counted, listed
from mlpbp.data.takes import runs_of
from mlpbp.errors import InputError
from mlpbp.recording import pace
from mlpbp.signal.arrays import Array
from mlpbp.signal.window import LONGEST, Cuts, Window

WHOLE, AUTO = "whole", "auto"
OVERLAP = 10  # windows for learning start this many times in one's length, ...
ENOUGH = 25_000  # ... unless that gives more of them than this
EXAMPLES = 3  # of each class, for the report
STRETCHES = 5  # that a class's rows are cut into, if it has too few recordings to hold some out


@dataclass(frozen=True, eq=False, repr=False)
class Samples(Dataset):
    """What a network learns from or answers: `x` has a row of unscaled inputs for each sample."""

    window: Window | None = None  # if the inputs are the features of a signal
    cuts: Cuts | None = None  # then these are each sample's rows, in the source
    source: Dataset | None = None  # the rows as they were read
    asked: int | str | None = None  # the window that the user gave

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.source and not self._come_from(self.source):  # a copy with other samples put in
            vars(self).update(cuts=None, source=None)

    @classmethod
    def of(cls, data: Dataset, **changes: Any) -> "Samples":
        changes.setdefault("source", data)
        return cls(**_fields_of(data) | changes)

    @property
    def recordings(self) -> dict[str, list[Array]]:
        """The rows of a few samples of each class, from its first to its last."""
        if self.cuts is None:
            return {}
        names = self.y if self.y is not None and self.y.ndim == 1 else np.full(len(self.x), "")
        found = {}
        for name in np.unique(names).tolist():
            own = np.flatnonzero(names == name)
            spread = np.linspace(0, len(own) - 1, min(EXAMPLES, len(own))).astype(int)
            found[name] = list(self.cuts.only(own[spread]))
        return found

    def as_dataset(self) -> Dataset:
        return Dataset(**_fields_of(self))

    def as_read(self) -> Dataset:
        """The rows that they were made from."""
        assert self.source
        return replace(self.source, name=self.name, test=self.test, scale=self.scale)

    def only(self, chosen: Array) -> "Samples":
        return replace(
            self,
            x=self.x[chosen],
            y=None if self.y is None else self.y[chosen],
            groups=None if self.groups is None else self.groups[chosen],
            cuts=None if self.cuts is None else self.cuts.only(chosen),
            takes=None,
        )

    def _come_from(self, source: Dataset) -> bool:
        y = source.y
        if self.cuts is None:
            same = self.x.shape == source.x.shape and np.may_share_memory(self.x, source.x)
        else:
            same = len(self.cuts) == len(self.x)
            y = None if y is None else y[self.cuts.starts + self.cuts.lengths - 1]
        if y is None or self.y is None:
            return same
        return same and np.array_equal(self.y, y)


def _fields_of(data: Dataset) -> dict[str, Any]:
    return {f.name: getattr(data, f.name) for f in fields(Dataset)}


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
    if data.groups is not None:
        marks.append(data.groups)
    if by_class and data.y is not None and data.y.ndim == 1:
        marks.append(data.y)
    if by_block and data.takes and data.takes.blocks is not None:
        marks.append(data.takes.blocks)
    lengths = np.bincount(runs_of(*marks))
    return Cuts(data.x, lengths.cumsum() - lengths, lengths)


def single_rows(data: Dataset) -> Samples:
    """Where files give the classes, the rows of one recording are held out together."""
    if data.takes and data.takes.named and data.y is not None and data.groups is None:
        return Samples.of(data, groups=groups_of(data.takes.of_row, data.y, 1))
    return Samples.of(data)


def whole(data: Dataset, window: Window, purpose: str) -> Samples:
    """Each recording is one sample. A new model's `window.rows` is 0, for the usual length."""
    cuts = recordings_of(data)
    notes = []
    lone = int(np.sum(cuts.lengths == 1))
    if purpose == "train" and lone:
        if lone * 2 > len(cuts):
            raise InputError(
                f"{data.name} has no recordings: its class changes from row to row, or its blocks "
                "are single rows. Leave out --window whole."
            )
        notes.append(f"{data.name}: left out {counted(lone, 'recording')} of a single row.")
        cuts = cuts.only(cuts.lengths > 1)
    usual = window.rows or min(int(np.median(cuts.lengths)), LONGEST)
    if window.rows and cuts.lengths.max() > 5 * usual and not window.sliding:
        notes.append(
            f"A recording of {cuts.lengths.max():,} rows is taken as one sample, but the model's "
            f"have about {usual:,}. For a stream, use `mlpbp listen`."
        )
    groups = np.arange(len(cuts)) if data.groups is None else data.groups[cuts.starts]
    return _samples(data, cuts, replace(window, rows=usual), groups, notes)


def windowed(data: Dataset, window: Window, purpose: str) -> Samples:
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
        of_what = "" if classes is None else " of one class"
        remedy = ", or use a smaller --window" if purpose == "train" else ""
        raise InputError(
            f"{data.name} has at most {counted(lengths.max(), 'row')} on end{of_what}, but a "
            f"window takes {rows:,}. Record for longer{remedy}."
        )
    if purpose == "train" and classes is not None:
        lost = set(np.unique(classes)) - set(np.unique(classes[starts]))
        if lost:
            raise InputError(
                f"{data.name} has no {rows:,} rows on end of {listed(sorted(lost))}. "
                "Record for longer, or use a smaller --window."
            )
    notes = []
    unused = int((lengths[lengths < rows] if purpose == "train" else lengths % rows).sum())
    if unused:
        notes.append(
            f"{data.name}: left out {counted(unused, 'row')}, too few for a window of {rows}."
        )
    cuts = Cuts(data.x, starts, np.full(len(starts), rows))
    return _samples(data, cuts, window, None if groups is None else groups[starts], notes)


def with_window(samples: Samples, window: Window) -> Samples:
    """The same samples, described by the features of another window."""
    assert samples.cuts is not None
    x, names = _described(samples.cuts, window)
    return replace(samples, x=x, input_names=names, window=window)


def _samples(
    data: Dataset, cuts: Cuts, window: Window, groups: Array | None, notes: list[str]
) -> Samples:
    usual_pace, on_pace = pace.of(data)
    window = replace(window, names=data.input_names, pace=usual_pace)
    x, names = _described(cuts, window)
    return Samples.of(
        data,
        x=x,
        y=None if data.y is None else data.y[cuts.starts + cuts.lengths - 1],
        input_names=names,
        notes=(*data.notes, *on_pace, *notes),
        groups=groups,
        takes=None,
        window=window,
        cuts=cuts,
    )


def _described(cuts: Cuts, window: Window) -> tuple[Array, tuple[str, ...]]:
    columns = window.names or [f"column {i + 1}" for i in range(cuts.rows.shape[1])]
    names = tuple(f"{column} {feature}" for column in columns for feature in window.features)
    return window.inputs(cuts), names
