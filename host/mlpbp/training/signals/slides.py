"""What a sliding window should say at each row of a stream, for a network to learn from."""

import numpy as np
from numpy.random import Generator

from mlpbp.signal.arrays import Array
from mlpbp.signal.sliding import BLOCKS, Sliding
from mlpbp.training.signals.kinds import Kinds
from mlpbp.training.signals.streams import Stream

LAG = 2  # blocks that the answer stays behind the readings


def samples(
    sliding: Sliding,
    stream: Stream,
    kinds: Kinds,
    deviation: Array,
    share: float,
    random: Generator,
) -> list[tuple[Array, int]]:
    """A random `share` of the stream's windows, each with its class."""
    block = sliding.block
    if len(stream.rows) < block:
        return []
    labels = _labels(sliding, stream, kinds, deviation)
    before = np.tile(stream.rows[:block], (BLOCKS - 1, 1))  # as the listener begins
    rows = np.vstack([before, stream.rows])
    chances = np.where(np.isin(labels, kinds.movements), share, share / 2)
    ends = np.flatnonzero(random.random(len(labels)) < chances) + 1
    ends = ends[ends >= block]
    return [(rows[end - block : end + len(before)], labels[end - 1]) for end in ends.tolist()]


def _labels(sliding: Sliding, stream: Stream, kinds: Kinds, deviation: Array) -> Array:
    """The class of the window that ends at each row.

    A state shows once it fills a few blocks. A movement shows when half of it is over, or when it
    fills the window. It stays long enough to be answered. Otherwise the class is rest.
    """
    block = sliding.block
    labels = np.full(len(stream.rows), kinds.rest)
    for start, end, label in stream.events:
        if label not in kinds.movements:
            labels[start + LAG * block if start else 0 : end + LAG * block] = label
    steps = np.abs(np.diff(stream.rows, axis=0, prepend=stream.rows[:1]))
    activity = (steps / np.where(deviation > 0, deviation, np.inf)).sum(axis=1)
    for start, end, label in stream.events:
        if label in kinds.movements:
            own = activity[start:end].copy()
            own[0] = 0
            half = int(own.cumsum().searchsorted(own.sum() / 2))
            first = start + min(half, BLOCKS * block)
            labels[first : max(end + LAG * block, first + (sliding.agree + 1) * block)] = label
    return labels
