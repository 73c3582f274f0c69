"""Learning what is usual for each class, so that a model can answer "none of these"."""

from dataclasses import replace

import numpy as np

from mlpbp.network import q16
from mlpbp.network.model import Array, Model
from mlpbp.signal.familiarity import NO_LIMIT, UNIT, Familiar
from mlpbp.training.folds import stretches
from mlpbp.training.job import Job

KEPT_ROWS, KEPT_RECORDINGS = 0.945, 0.975  # of those held out. Recordings drift from day to day
PRIOR = 5  # samples: a class with fewer takes its deviations mostly from the other classes
LEAST_DEVIATION = 0.03
ENOUGH = 4_000_000  # inputs times samples


def for_table(job: Job, strictness: float) -> Model:
    """The job's model, with a limit that keeps nearly all of the samples when they are held out."""
    model = job.model
    if job.continued:
        return widened(job, strictness)
    if not model.classes or model.inputs.scale is None or not strictness:
        return model
    x, d = job.training_set
    folds = stretches(labels_of(d), job.data.groups)
    some = np.random.default_rng(0).permutation(len(x))[: ENOUGH // x.shape[1]]
    x, d, folds = x[some], d[some], folds[some]
    if len(np.unique(folds)) < 2:
        return model
    distances = []
    for fold in np.unique(folds):
        out = folds == fold
        others = measured(model, x[~out], d[~out], 0)
        distances.append(others.distances(q16.fixed(x[out], q16.ONE), labels_of(d[out])))
    apart = len(job.data.x) if job.data.groups is None else len(np.unique(job.data.groups))
    limit = limit_for(np.concatenate(distances), _kept(job), (1 + 5 / apart) / strictness**2)
    return replace(model, familiar=measured(model, x, d, limit))


def widened(job: Job, strictness: float) -> Model:
    """A saved model's limits take in the new samples, unless they are wild."""
    known = job.model.familiar
    if not known or not strictness:
        return replace(job.model, familiar=None)
    own = slice(len(job.data.x))
    x, labels = q16.fixed(job.training_set[0][own], q16.ONE), labels_of(job.training_set[1][own])
    distances = known.distances(x, labels)
    wild = (np.abs(x) >= 32767).any(axis=1) | (distances > 8 * known.limits[labels])
    limits = known.limits.copy()
    for label in np.unique(labels):
        ours = labels == label
        if np.mean(wild[ours]) < 0.5 or np.sum(ours) < PRIOR:  # many alike are no accident
            ours &= ~wild
        if ours.any():
            limits[label] = max(limits[label], limit_for(distances[ours], _kept(job), 1))
    limits = np.minimum(limits / strictness**2, NO_LIMIT).astype(int)
    return replace(job.model, familiar=replace(known, limits=limits))


def measured(model: Model, x: Array, d: Array, limit: int) -> Familiar:
    """From the paper's X and D. An input counts for more if it tells the classes apart."""
    x, labels = q16.fixed(x, q16.ONE) / q16.ONE, labels_of(d)
    own = [x[labels == label] for label in range(len(model.classes))]
    sizes = np.array([len(rows) for rows in own])[:, None]
    means = np.array([rows.sum(axis=0) for rows in own]) / np.maximum(sizes, 1)
    squares = np.array([((rows - m) ** 2).sum(axis=0) for rows, m in zip(own, means, strict=True)])
    pooled, least = squares.sum(axis=0) / len(x), LEAST_DEVIATION**2
    deviations = np.sqrt((squares + PRIOR * pooled) / (sizes + PRIOR) + least)
    telling = ((x.var(axis=0) + least) / (pooled + least)) ** 0.25
    weights = np.rint(UNIT * telling / telling.mean() / deviations).clip(1, 255)
    return Familiar(q16.fixed(means, q16.ONE), weights.astype(int), np.full(len(own), limit))


def labels_of(d: Array) -> Array:
    return d.argmax(axis=1) if d.shape[1] > 1 else d[:, 0].astype(int)


def _kept(job: Job) -> float:
    return KEPT_ROWS if not job.model.window and job.folds.at_random else KEPT_RECORDINGS


def limit_for(distances: Array, kept: float, margin: float) -> int:
    return int(min(np.quantile(distances, kept, method="higher") * margin, NO_LIMIT))
