"""Rows that cannot be learned from: those with a gap, or with a sensor's code for a failure."""

import re

import numpy as np

from mlpbp.data.names import counted, listed, some
from mlpbp.data.samples.joined import MOST_LOST, Joined
from mlpbp.errors import InputError
from mlpbp.network.model import Array

# What sensors, their libraries and loggers give in place of a reading.
_CODES = (
    *(-127, -196.6, -200, -99, -99.9, -999, -999.9, -999.99, -9999, -99999),
    *(999, 999.9, 9999, 99999, 8190, 8191, 6553.5, 655.35, 65535),
    *(32767, -32768, 2**31 - 1, -(2**31), 2**32 - 1),
)


def usable_rows(readings: Joined, y: Array | None) -> tuple[Array, tuple[str, ...]]:
    """Whether each row can be learned from or scored, and notes on those that cannot."""
    if y is None:
        y = np.empty((len(readings.x), 0))
    classes = y if y.ndim == 1 else None
    gaps, failed, wild = _survey(readings, y, classes)
    lost: Array = np.asarray((gaps | failed).any(axis=1))
    if lost.mean() > MOST_LOST:
        raise _too_many(readings, gaps | failed, "")
    notes = []
    if classes is not None and lost.any():
        left = set(classes[~lost])
        if gone := listed(sorted(set(classes[lost]) - left - {""})):
            if len(left) < 2:
                raise _too_many(readings, gaps | failed, f", among them all of {gone}")
            notes.append(f"No row of the class {gone} can be used.")
    if count := int(gaps.any(axis=1).sum()):
        places = _places(readings, y, gaps)
        notes.append(
            f"Skipped {counted(count, 'row')} with a gap (empty, NA, nan or garbled): {places}."
        )
        if classes is not None and gaps[:, -1].any():
            notes[-1] += " If NULL or NA is a class, add --task classification."
    if count := int(failed.any(axis=1).sum()):
        places = _places(readings, y, failed)
        notes.append(f"Skipped {counted(count, 'row')} with a failed reading: {places}.")
    return ~lost, (*notes, *_on_wild(readings, y, wild))


def check_every_row(readings: Joined) -> tuple[str, ...]:
    """For predicting, where a skipped row would shift the answers. Gives notes."""
    none = np.empty((len(readings.x), 0))
    gaps, failed, wild = _survey(readings, none, None)
    if gaps.any():
        row, column = np.unravel_index(gaps.argmax(), gaps.shape)
        raise InputError(
            f"{readings.where(int(row), int(column))}: the cell is empty or not a finite "
            "number, and every row must get its answer. Fill in the value, or remove the row."
        )
    return _on_wild(readings, none, failed | wild)


def _survey(readings: Joined, y: Array, classes: Array | None) -> tuple[Array, Array, Array]:
    """For each cell: whether it is a gap, a failed reading, or just far from the others."""
    columns = [*readings.x.T, *(y.T if classes is None else ())]
    gaps, failed, wild = np.zeros((3, len(columns) + (classes is not None), len(y)), bool)
    if classes is not None:
        gaps[-1] = classes == ""
    for i, column in enumerate(map(np.ascontiguousarray, columns)):
        gaps[i] = np.isnan(column)
        failed[i] = _failures(column)
        wild[i] = _outliers(np.where(failed[i], np.nan, column))
        if classes is not None and failed[i].any():
            name = classes[failed[i].argmax()]
            if (classes[failed[i]] == name).all() and failed[i][classes == name].mean() > 0.5:
                failed[i] = False  # "nothing in range" or "loose wire" is what this class is
    return gaps.T, failed.T, wild.T


def _failures(values: Array) -> Array:
    """Where there is a code that no true reading comes near."""
    if np.fmin.reduce(values) not in _CODES and np.fmax.reduce(values) not in _CODES:
        return np.zeros(len(values), bool)
    coded = np.isin(values, _CODES)
    others = np.unique(values[~coded & ~np.isnan(values)])
    if len(others) < 2 or len(values) < 8 or (len(others) <= 20 and coded.mean() > 0.25):
        return np.zeros(len(values), bool)
    low, high = others[0], others[-1]
    below = 0 if low >= 0 and len(others) > 8 else low - 2 * (high - low)
    far = (values < min(below, low - abs(low) / 2)) | (values > high + max(3 * (high - low), high))
    return coded & far


def _outliers(values: Array) -> Array:
    """Where a value is far from the middle nine tenths, with nothing on the way there."""
    spread = values[:: len(values) // 2000 + 1]
    known = np.sort(spread[~np.isnan(spread)])
    if len(known) >= 10:
        edge = -(-len(known) // 20)
        low, middle, high = known[[edge, len(known) // 2, -1 - edge]]
        if low < middle < high:
            distance, span = abs(values - (low + high) / 2), high - low
            if np.count_nonzero(distance > 3 * span) == np.count_nonzero(distance > 5.5 * span):
                return distance > 5.5 * span
    return np.zeros(len(values), bool)


def _on_wild(readings: Joined, y: Array, wild: Array) -> tuple[str, ...]:
    if 3 * np.sum(wild[1:] & wild[:-1]) >= 2 * wild.sum():  # long runs of them are movements
        return ()
    return (
        f"Kept {counted(int(wild.sum()), 'value')} far from the rest of the column: "
        f"{_places(readings, y, wild)}. Remove any that is a failed reading.",
    )


def _places(readings: Joined, y: Array, marked: Array) -> str:
    """A cell from each of the first few rows, with the file's name only where it changes."""
    shown, before = [], ""
    rows = np.flatnonzero(marked.any(axis=1)).tolist()
    for row in rows[:5]:
        column = int(marked[row].argmax())
        file, place = re.split(
            r", (?=(?:line|row) \d+, column)", readings.where(row, column), maxsplit=1
        )
        value = np.append(readings.x[row], y[row] if y.ndim > 1 else np.nan)[column]
        holds = "" if np.isnan(value) else f" ({value:.10g})"
        shown.append(place + holds if file == before else f"{file}, {place}{holds}")
        before = file
    if len(rows) > 5:
        shown.append(f"and {len(rows) - 5:,} more")
    return "; ".join(shown)


def _too_many(readings: Joined, marked: Array, which: str) -> InputError:
    counts = marked.sum(axis=0)
    worst = int(counts.argmax())
    if worst >= readings.x.shape[1]:
        remedy = "Fill in the labels, or check --label. If NA is a class, add --task classification"
    else:
        many = [
            i for i in np.argsort(-counts[: readings.x.shape[1]]) if counts[i] > counts[worst] / 2
        ]
        remedy = f"Leave out {some([readings.title(i) for i in many])} with --ignore, or fill it in"
    return InputError(
        f"{readings.where(int(marked[:, worst].argmax()), worst)}: this is the first of "
        f"{counts[worst]:,} gaps or failed readings in the column. Skipping them would lose "
        f"{marked.any(axis=1).sum():,} of {len(marked):,} rows{which}. {remedy}."
    )
