"""Learning what is usual for each class, so that a model can answer "none of these"."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from mlpbp.network import q16
from mlpbp.network.model import Array, Model
from mlpbp.signal.familiarity import NO_LIMIT, UNIT, Familiar
from mlpbp.signal.listener import Answer
from mlpbp.training.folds import stretches
from mlpbp.training.job import Job
from mlpbp.training.live import Hearing

KEPT_ROWS, KEPT_RECORDINGS = 0.945, 0.975  # of those held out. Recordings drift from day to day
ANOTHER_DAY = 1.12  # how much further than held-out samples those of another day may lie
SLIDING = 1.3  # and how much further still, where a window also holds what came before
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
    folds = stretches(_labels(d), job.data.groups)
    some = np.random.default_rng(0).permutation(len(x))[: ENOUGH // x.shape[1]]
    x, d, folds = x[some], d[some], folds[some]
    if len(np.unique(folds)) < 2:
        return model
    distances = []
    for fold in np.unique(folds):
        out = folds == fold
        others = measured(model, x[~out], d[~out], 0)
        distances.append(others.distances(q16.fixed(x[out], q16.ONE), _labels(d[out])))
    apart = len(job.data.x) if job.data.groups is None else len(np.unique(job.data.groups))
    limit = _limit(np.concatenate(distances), _kept(job), (1 + 5 / apart) / strictness**2)
    return replace(model, familiar=measured(model, x, d, limit))


def for_signal(job: Job, hearing: Hearing, strictness: float) -> tuple[Model, dict[str, float]]:
    """The job's model, with limits that keep nearly all of the right answers that were heard.

    Copies that listen have NO_LIMIT, so each class's limit is also given as their strangeness.
    """
    model = job.model
    apart = len(job.data.x) if job.data.groups is None else len(np.unique(job.data.groups))
    margin = (1 + 5 / apart) * (ANOTHER_DAY / strictness) ** 2
    limits = np.full(len(model.classes), NO_LIMIT)

    def set_limits(
        answers: list[Answer], numbers: Iterable[int], kept: float, margin: float
    ) -> None:
        names = [model.classes[number] for number in numbers]
        strangeness = np.array([answer.strangeness for answer in answers if answer.name in names])
        if len(strangeness):
            limit = _limit(strangeness**2 * NO_LIMIT, kept, margin)
            limits[np.isin(model.classes, names)] = limit

    if model.window and model.window.sliding:
        # A state is also answered while a movement begins, and as it gives way to another.
        states = set(range(len(model.classes))) - set(hearing.movements)
        set_limits(hearing.state_answers(), states, 0.999, margin)
        set_limits(hearing.right_answers(), hearing.movements, KEPT_RECORDINGS, margin * SLIDING**2)
    else:
        set_limits(hearing.right_answers(), range(len(model.classes)), KEPT_RECORDINGS, margin)
    familiar = replace(measured(model, *job.training_set, 0), limits=limits)
    as_strangeness = dict(zip(model.classes, np.sqrt(limits / NO_LIMIT).tolist(), strict=True))
    return replace(model, familiar=familiar), as_strangeness


def mistaken_share(job: Job, hearing: Hearing) -> float:
    """The share of the samples that would pass for another class, had their own not been taught."""
    familiar = for_signal(job, hearing, 1)[0].familiar
    assert familiar
    own = slice(len(job.data.x))
    x, labels = q16.fixed(job.training_set[0][own], q16.ONE), _labels(job.training_set[1][own])
    mistaken = np.zeros(len(x), bool)
    for label in range(len(job.model.classes)):
        passes = familiar.strangeness(x, np.full(len(x), label)) <= 1
        mistaken |= passes & (labels != label)
    return float(mistaken.mean())


def widened(job: Job, strictness: float) -> Model:
    """A saved model's limits take in the new samples, unless they are wild."""
    known = job.model.familiar
    if not known or not strictness:
        return replace(job.model, familiar=None)
    own = slice(len(job.data.x))
    x, labels = q16.fixed(job.training_set[0][own], q16.ONE), _labels(job.training_set[1][own])
    distances = known.distances(x, labels)
    wild = (np.abs(x) >= 32767).any(axis=1) | (distances > 8 * known.limits[labels])
    limits = known.limits.copy()
    for label in np.unique(labels):
        ours = labels == label
        if np.mean(wild[ours]) < 0.5 or np.sum(ours) < PRIOR:  # many alike are no accident
            ours &= ~wild
        if ours.any():
            limits[label] = max(limits[label], _limit(distances[ours], _kept(job), 1))
    limits = np.minimum(limits / strictness**2, NO_LIMIT).astype(int)
    return replace(job.model, familiar=replace(known, limits=limits))


def measured(model: Model, x: Array, d: Array, limit: int) -> Familiar:
    """From the paper's X and D. An input counts for more if it tells the classes apart."""
    x, labels = q16.fixed(x, q16.ONE) / q16.ONE, _labels(d)
    own = [x[labels == label] for label in range(len(model.classes))]
    sizes = np.array([len(rows) for rows in own])[:, None]
    means = np.array([rows.sum(axis=0) for rows in own]) / np.maximum(sizes, 1)
    squares = np.array([((rows - m) ** 2).sum(axis=0) for rows, m in zip(own, means, strict=True)])
    pooled, least = squares.sum(axis=0) / len(x), LEAST_DEVIATION**2
    deviations = np.sqrt((squares + PRIOR * pooled) / (sizes + PRIOR) + least)
    telling = ((x.var(axis=0) + least) / (pooled + least)) ** 0.25
    weights = np.rint(UNIT * telling / telling.mean() / deviations).clip(1, 255)
    return Familiar(q16.fixed(means, q16.ONE), weights.astype(int), np.full(len(own), limit))


def _labels(d: Array) -> Array:
    return d.argmax(axis=1) if d.shape[1] > 1 else d[:, 0].astype(int)


def _kept(job: Job) -> float:
    return KEPT_ROWS if not job.model.window and job.folds.at_random else KEPT_RECORDINGS


def _limit(distances: Array, kept: float, margin: float) -> int:
    return int(min(np.quantile(distances, kept, method="higher") * margin, NO_LIMIT))
