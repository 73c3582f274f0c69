"""Fitting a trigger to recordings of movements, and learning from what it cuts of them."""

from dataclasses import replace

import numpy as np

from mlpbp.signal.arrays import Array
from mlpbp.signal.trigger import Cutter, Trigger, Watch
from mlpbp.signal.window import LONGEST
from mlpbp.training.signals.streams import Recordings, Stream

SHARE = 0.1  # of a column's range in a lively recording: a smaller change is no move
JITTERS = 6  # nor is one of less than so many times its range over its quietest four rows
NEVER = 1e30  # the threshold of a column that is constant
ENOUGH_ROWS = 30_000  # to fit a trigger to


def fitted(movements: Recordings) -> Trigger:
    """The highest thresholds, and the least patience, that still hear nearly every one whole."""
    recordings = list(movements.at_most(ENOUGH_ROWS).cuts)
    usual = float(np.median(movements.cuts.lengths))
    rows = np.concatenate(recordings)
    fours = np.resize(rows, (max(1, len(rows) // 4), 4, rows.shape[1]))
    jitter = np.quantile(np.ptp(fours, axis=1), 0.1, axis=0)
    ranges = np.quantile([np.ptp(rows, axis=0) for rows in recordings], 0.8, axis=0)
    lively = [rows for rows in recordings if (np.ptp(rows, axis=0) > SHARE * ranges).any()]
    for vector in movements.sensor.vectors:  # a hand trembles along every axis
        ranges[vector] = ranges[vector].max()
    highest = np.where(ranges > 0, np.maximum(SHARE * ranges, JITTERS * jitter), NEVER)
    for factor in 0.8 ** np.arange(8):
        thresholds = tuple(float(f"{threshold:.3g}") for threshold in factor * highest)
        moves = [_rows_that_move(thresholds, rows) for rows in lively or recordings]
        few = np.quantile([len(own) for own in moves], 0.03)
        if few >= max(2, usual / 16):
            break
    pause = np.quantile([np.diff(own).max(initial=0) for own in moves], 0.98, method="higher")
    grace = min(max(1, round(usual / 12)), LONGEST // 2)
    patience = max(grace + 3, usual / 5, min(1.5 * pause, usual / 2))
    return Trigger(
        thresholds,
        grace,
        patience=int(min(patience, LONGEST)),
        fewest=int(np.clip(few / 3, min(max(few, 1), 2), 8)),
        longest=int(min(3 * movements.cuts.lengths.max() + grace, LONGEST)),
    )


def samples(trigger: Trigger, stream: Stream) -> list[tuple[Array, int]]:
    """The longest stretch that the trigger cuts of each recording in the stream, and its class."""
    cutter = Cutter(replace(trigger, longest=LONGEST))
    longest: dict[int, Array] = {}
    starts = [event.start for event in stream.events]
    for end, row in enumerate(stream.rows.tolist()):
        cut = cutter.add(row)
        if cut is not None and len(cut) > 1:
            event = int(np.searchsorted(starts, end - trigger.patience, side="right")) - 1
            if event >= 0 and len(cut) > len(longest.get(event, ())):
                longest[event] = cut
    return [(cut, stream.events[event].label) for event, cut in longest.items()]


def _rows_that_move(thresholds: tuple[float, ...], rows: Array) -> Array:
    watch = Watch(Trigger(thresholds, grace=0, patience=1, fewest=1, longest=1))
    return np.flatnonzero([watch.add(row) for row in rows.tolist()])
