"""Learning what is usual for each class, so that a model can answer "none of these"."""

from dataclasses import replace

import numpy as np

from mlpbp.network import q16
from mlpbp.network.model import Array
from mlpbp.signal.familiarity import NO_LIMIT, UNIT, Familiar
from mlpbp.training.job import Job
from mlpbp.training.parts import stretches

KEPT_ROWS, KEPT_RECORDINGS = 0.945, 0.975  # of those held out. Recordings drift from day to day
PRIOR = 5  # samples: a class with fewer takes its deviations mostly from the other classes
LEAST_DEVIATION = 0.03
ENOUGH = 4_000_000  # inputs times samples


def learned(job: Job, strictness: float) -> Familiar | None:
    """A new model measures its classes. A saved one only widens its limits, to take in the new."""
    model = job.model
    if not model.classes or model.inputs.scale is None or not strictness:
        return None
    x, d = job.lessons()
    classes = d.argmax(axis=1) if d.shape[1] > 1 else d[:, 0].astype(int)
    rows = np.random.default_rng(0).permutation(len(x))[: ENOUGH // x.shape[1]]
    parts = job.for_lessons(stretches(classes[: len(job.data.x)], job.data.groups))
    x, classes, parts = q16.fixed(x[rows], q16.ONE), classes[rows], parts[rows]
    kept = KEPT_ROWS if job.parts.at_random and not model.window else KEPT_RECORDINGS
    if known := model.familiar:
        distances, limits = known.distances(x, classes), known.limits.copy()
        for index in np.unique(classes):
            limits[index] = max(limits[index], _limit(distances[classes == index], kept, 1))
        return replace(known, limits=limits)
    if job.continued or len(np.unique(parts)) < 2:
        return None
    count, held_out = len(model.classes), []
    for part in np.unique(parts):
        out = parts == part
        held_out += [*_measured(x[~out], classes[~out], count).distances(x[out], classes[out])]
    recordings = len(job.data.x) if job.data.groups is None else len(np.unique(job.data.groups))
    limit = _limit(np.array(held_out), kept, (1 + 5 / recordings) / strictness**2)
    return replace(_measured(x, classes, count), limits=np.full(count, limit))


def _measured(x: Array, classes: Array, count: int) -> Familiar:
    """An input counts for more if it tells the classes apart."""
    own = [x[classes == index] / q16.ONE for index in range(count)]
    sizes = np.array([len(rows) for rows in own])[:, None]
    means = np.array([rows.sum(axis=0) for rows in own]) / np.maximum(sizes, 1)
    squares = np.array([((rows - m) ** 2).sum(axis=0) for rows, m in zip(own, means, strict=True)])
    pooled, least = squares.sum(axis=0) / len(x), LEAST_DEVIATION**2
    deviations = np.sqrt((squares + PRIOR * pooled) / (sizes + PRIOR) + least)
    telling = ((x.var(axis=0) / q16.ONE**2 + least) / (pooled + least)) ** 0.25
    weights = np.rint(UNIT * telling / telling.mean() / deviations).clip(1, 255)
    return Familiar(q16.fixed(means, q16.ONE), weights.astype(int), np.zeros(count, int))


def _limit(distances: Array, kept: float, margin: float) -> int:
    return int(min(np.quantile(distances, kept, method="higher") * margin, NO_LIMIT))
