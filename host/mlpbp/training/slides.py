"""What a sliding window should say at each row of a stream, for a network to learn from."""

import numpy as np
from numpy.random import Generator

from mlpbp.signal.arrays import Array
from mlpbp.signal.sliding import BLOCKS
from mlpbp.training.kinds import Kinds
from mlpbp.training.streams import Stream

EITHER = -1  # marks a window for which its movement and rest would both do
BEGUN, KNOWN = 0.45, 0.65  # the shares of a movement from which it may be named, and must be


def samples(
    block: int, stream: Stream, kinds: Kinds, deviation: Array, share: float, random: Generator
) -> list[tuple[Array, int]]:
    """A random `share` of the stream's windows, each with its class."""
    if len(stream.rows) < block:
        return []
    labels = _labels(block, stream, kinds, deviation)
    before = np.tile(stream.rows[:block], (BLOCKS - 1, 1))  # as the listener begins
    rows = np.vstack([before, stream.rows])
    chances = np.where(np.isin(labels, kinds.movements), share, share / 2)
    ends = np.flatnonzero((labels != EITHER) & (random.random(len(labels)) < chances)) + 1
    ends = ends[ends >= block]
    return [(rows[end - block : end + len(before)], labels[end - 1]) for end in ends.tolist()]


def _labels(block: int, stream: Stream, kinds: Kinds, deviation: Array) -> Array:
    """The class of the window that ends at each row.

    A state shows once it fills a few blocks. A movement shows when most of it is over, or when it
    fills the window. Until then, the class is rest.
    """
    labels = np.full(len(stream.rows), kinds.rest)
    for start, end, label in stream.events:
        if label not in kinds.movements:
            labels[start + 2 * block if start else 0 : end + 2 * block] = label
    steps = np.abs(np.diff(stream.rows, axis=0, prepend=stream.rows[:1]))
    activity = (steps / np.where(deviation > 0, deviation, np.inf)).sum(axis=1)
    for start, end, label in stream.events:
        if label in kinds.movements:
            own = activity[start:end].copy()
            own[0] = 0
            done = np.cumsum(own) / (own.sum() + 1e-30)
            begun = start + min(int(done.searchsorted(BEGUN)), (BLOCKS - 2) * block)
            known = start + min(int(done.searchsorted(KNOWN)), BLOCKS * block)
            labels[begun : end + 4 * block] = EITHER
            labels[known : end + 2 * block] = label
    return labels
