"""Fitting a trigger to recordings, and what it would make of them in a stream."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from mlpbp.network.model import Array
from mlpbp.signal.trigger import Trigger, Watch
from mlpbp.signal.window import Cuts

SHARE = 0.1  # of a column's range in a lively recording: a smaller change is no move
JITTERS = 6  # nor is one of less than so many times its range over its quietest four rows
NEVER = 1e30  # the threshold of a column that is constant
SPEEDS = (1, 0.75, 1.33)
ENOUGH_ROWS = 400_000  # to go through one by one


def fitted(cuts: Cuts) -> Trigger:
    """The highest thresholds, and the least patience, that still hear nearly every one whole."""
    each = [*cuts][:: 1 + 8 * cuts.lengths.sum() // ENOUGH_ROWS]
    usual, rows = float(np.median(cuts.lengths)), np.concatenate(each)
    fours = np.resize(rows, (-(-len(rows) // 4), 4, rows.shape[1]))
    jitter = np.quantile(np.ptp(fours, axis=1), 0.1, axis=0)
    ranges = np.quantile([np.ptp(rows, axis=0) for rows in each], 0.8, axis=0)
    each = [rows for rows in each if (np.ptp(rows, axis=0) > SHARE * ranges).any()] or each
    thresholds = np.where(ranges > 0, np.maximum(SHARE * ranges, JITTERS * jitter), NEVER)
    for factor in 0.8 ** np.arange(8):
        trigger = Trigger(tuple(float(f"{t:.3g}") for t in factor * thresholds), 0, 1, 1, 1)
        moves = [np.flatnonzero(_kept(trigger, rows)) for rows in each]
        if (few := np.quantile([len(rows) for rows in moves], 0.03)) >= max(2, usual / 16):
            break
    pause = np.quantile([np.diff(rows).max(initial=0) for rows in moves], 0.98, method="higher")
    grace = max(1, round(usual / 12))
    return replace(
        trigger,
        grace=grace,
        patience=int(max(grace + 3, usual / 5, min(1.5 * pause, usual / 2))),
        fewest=int(np.clip(few / 3, min(max(few, 1), 2), 8)),
        longest=int(min(3 * cuts.lengths.max() + grace, 65535)),
    )


def as_heard(trigger: Trigger, cuts: Cuts) -> Iterator[tuple[int, Array]]:
    """Each recording's number, with the rows that the trigger takes of it in various streams.

    It comes slower or faster, from rest where it begins and ends, or from everyone's usual rest.
    """
    ends = np.concatenate([cuts.starts, cuts.starts + cuts.lengths - 1])
    rest = np.median(cuts.rows[ends], axis=0)
    speeds = SPEEDS[: 1 + ENOUGH_ROWS // cuts.lengths.sum() // 2]
    trigger = replace(trigger, patience=65535)
    for number, rows in enumerate(cuts):
        streams = [_between(rest, rows, rest, trigger)]
        for speed in speeds:
            times = np.linspace(0, len(rows) - 1, max(2, round(len(rows) / speed)))
            paced = np.transpose([np.interp(times, range(len(rows)), c) for c in rows.T])
            streams.append(_between(rows[0], paced, rows[-1], trigger))
        for stream in streams:
            if len(heard := stream[_kept(trigger, stream)]) > 1:
                yield number, heard


def _between(before: Array, rows: Array, after: Array, trigger: Trigger) -> Array:
    return np.vstack([before, rows, *[after] * (trigger.grace + 1)])


def _kept(trigger: Trigger, rows: Array) -> Sequence[bool]:
    return list(map(Watch(trigger).add, rows.tolist()))
