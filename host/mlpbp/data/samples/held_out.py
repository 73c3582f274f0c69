"""The rows from a folder's testing/ are scored, and never learned from."""

from dataclasses import replace

import numpy as np

from mlpbp.data.dataset import Dataset
from mlpbp.data.names import listed
from mlpbp.network.model import Array


def parted(data: Dataset, held_out: Array) -> Dataset:
    """With the rows that are `held_out` as its test set, if that leaves any."""
    if held_out.all() or not held_out.any():
        return data
    training, notes = _rows(data, ~held_out), data.notes
    if data.y is not None and data.task == "classification":
        strange = held_out & ~np.isin(data.y, data.y[~held_out])
        if strange.any():
            names = listed(np.unique(data.y[strange]).tolist())
            notes += (f"Left out the test files of {names}: no training file has such a class.",)
            held_out = held_out & ~strange
    if not held_out.any():
        return replace(training, notes=notes)
    test = replace(_rows(data, held_out), name=f"{data.name} (testing)", notes=())
    assert test.takes
    note = (
        f"The files for testing ({len({*test.takes.files}):,}) are the test set, and are not "
        "learned from. --test chooses another."
    )
    return replace(training, test=test, notes=(*notes, note))


def _rows(data: Dataset, rows: Array) -> Dataset:
    y = None if data.y is None else data.y[rows]
    groups = None if data.groups is None else data.groups[rows]
    takes = None if data.takes is None else data.takes.of(rows)
    return replace(data, x=data.x[rows], y=y, groups=groups, takes=takes)
