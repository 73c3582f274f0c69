"""What recordings hold: rows that stand alone, states that last, or movements that happen once."""

import numpy as np

from mlpbp.network.model import Array
from mlpbp.signal.features import FEATURES, PARTS, SETS
from mlpbp.signal.window import Cuts

SEVERAL = 3  # recordings of each class
FEWEST_ROWS = 5  # in a usual recording
SHORTEST_MOVEMENT = 7  # rows
ENOUGH = 1500  # samples to judge by
AT_REST = 0.1  # of a lively recording's range
IN_STEP = 0.1  # the share of the variance that a class's common course explains


def are_whole(cuts: Cuts, classes: Array) -> bool:
    """Whether each class has several recordings, and single rows tell them apart clearly worse."""
    if np.unique(classes, return_counts=True)[1].min() < SEVERAL:
        return False
    if np.median(cuts.lengths) < FEWEST_ROWS:
        return False
    random = np.random.default_rng(0)
    some = random.permutation(len(classes))[:ENOUGH]
    few = Cuts(cuts.rows, cuts.starts[some], cuts.lengths[some])
    whole = max(_by_neighbours(few.features(f), classes[some], some, 1) for f in SETS[::2])
    takes = np.resize(some, ENOUGH)
    rows = cuts.rows[cuts.starts[takes] + random.integers(cuts.lengths[takes])]
    single = _by_neighbours(rows, classes[takes], takes, 9)
    return bool(whole - single > np.clip((1 - single) / 2, 0.06, 0.1))


def _by_neighbours(x: Array, classes: Array, takes: Array, count: int) -> float:
    """The share of samples whose `count` nearest, in other takes, are mostly of their class."""
    x = (x - x.mean(axis=0)) / (x.std(axis=0) + 1e-30)
    distances = (x * x).sum(axis=1) - 2 * x @ x.T  # less a term that is the same along each row
    distances[takes[:, None] == takes] = np.inf
    index = np.unique(classes, return_inverse=True)[1]
    votes = index[distances.argpartition(count - 1, axis=1)[:, :count]]
    return float(np.mean([np.bincount(row).argmax() for row in votes] == index))


def happen_once(cuts: Cuts, classes: Array) -> bool:
    """No class is at rest, and a class's recordings rise and fall, or liven up, in step."""
    if np.median(cuts.lengths) < SHORTEST_MOVEMENT:
        return False
    rows = cuts.rows / (cuts.rows.std(axis=0) + 1e-30)
    shape = len(classes), rows.shape[1], -1
    found = Cuts(rows, cuts.starts, cuts.lengths).features(FEATURES + PARTS).reshape(shape)
    deviations = found[:, :, FEATURES.index("deviation")].max(axis=1)
    usual = [np.median(deviations[classes == name]) for name in np.unique(classes)]
    if min(usual) <= AT_REST * max(usual):
        return False
    steps = np.abs(np.diff(rows, axis=0, append=rows[-1:]))
    lively = Cuts(steps, cuts.starts, np.maximum(cuts.lengths - 1, 1)).features(FEATURES + PARTS)
    courses = (f[:, :, len(FEATURES) :] - f[:, :, :1] for f in (found, lively.reshape(shape)))
    return max(_in_step(course, classes) for course in courses) > IN_STEP


def _in_step(courses: Array, classes: Array) -> float:
    """How alike two recordings of one class are: 1 if they are equal, and 0 by chance."""
    courses = courses.reshape(len(classes), -1)
    courses = courses / (np.linalg.norm(courses, axis=1, keepdims=True) + 1e-30)
    own = [courses[classes == name] for name in np.unique(classes)]
    products = sum(np.sum(rows.sum(axis=0) ** 2) - np.sum(rows**2) for rows in own)
    return float(products / max(sum(len(rows) * (len(rows) - 1) for rows in own), 1))
