"""The choices that a signal needs: which features describe it, and when a model answers."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from itertools import compress

import numpy as np

from mlpbp.data import Dataset
from mlpbp.signal.features import BANDS, FEATURES, PARTS, SETS
from mlpbp.signal.window import Cuts
from mlpbp.training import hearing, kinds
from mlpbp.training.estimate import estimating
from mlpbp.training.job import Job
from mlpbp.training.windows import with_features

KINDS = ("movements", "states")
ENOUGH = 3000  # samples to choose the features by
SLIGHT = 0.005  # of a loss: about half a point of accuracy
TILT = 0.5  # deviations
NOTES = {
    "movements": "These look like movements that happen once, so `listen` answers once for each, "
    "and never at rest. --kind states answers every {} rows instead.",
    "states": "These look like states that last, so `listen` answers every {} rows. "
    "--kind movements answers once for each movement instead.",
}


def with_kind(data: Dataset, kind: str | None) -> Dataset:
    """With a trigger in its window, if it holds movements."""
    if not (data.window and data.cuts) or data.y is None or data.task == "regression":
        return data
    if kind is None:
        kind = "movements" if kinds.happen_once(data.cuts, data.y) else "states"
        data = replace(data, notes=(*data.notes, NOTES[kind].format(data.window.rows)))
    assert data.window and data.cuts
    trigger = hearing.fitted(data.cuts) if kind == "movements" else None
    return replace(data, window=replace(data.window, trigger=trigger))


def echoes(data: Dataset) -> Dataset | None:
    """The samples again, as the trigger would hear them. `groups` says which each one is."""
    if not (data.window and data.window.trigger and data.cuts) or data.y is None:
        return None
    if not (heard := list(hearing.as_heard(data.window.trigger, data.cuts))):
        return None
    origins, cuts = np.array([i for i, _ in heard]), Cuts.of([rows for _, rows in heard])
    again = replace(data, x=data.x[origins], y=data.y[origins], groups=origins, cuts=cuts)
    return with_features(again, data.window.features)


def with_best_features(data: Dataset, job_for: Callable[[Dataset, Dataset | None], Job]) -> Job:
    """The job with the smallest set of features that does as well as any."""
    heard = echoes(data)
    jobs = [job_for(with_features(data, s), heard and with_features(heard, s)) for s in SETS]
    job = _first_good(jobs, jobs[SETS.index(FEATURES + PARTS) if heard else 0], SLIGHT)
    if not heard and data.task == "classification" and len(data.x) <= ENOUGH:
        job = _first_good([job_for(job.data, _tilted(job.data)), job], job, 0)
    assert job.model.window
    more = {"rhythm": BANDS, "order": PARTS}
    seen = ["size", *(what for what, own in more.items() if own[0] in job.model.window.features)]
    note = f"The features tell each column's {' and '.join(seen)}."
    return replace(job, notes=(*job.notes, note))


def _tilted(data: Dataset) -> Dataset:
    """Each sample twice more, at other levels, as when someone else wears the sensor."""
    assert data.window and data.y is not None
    names, origins = data.window.features, np.tile(np.arange(len(data.x)), 2)
    x = data.x[origins].reshape(len(origins), -1, len(names))
    shifts = np.random.default_rng(0).normal(0, TILT * x[:, :, [names.index("deviation")]])
    x += shifts * np.isin(names, ("mean", "least", "greatest", *PARTS))
    return replace(data, x=x, y=data.y[origins], groups=origins)


def _first_good(jobs: list[Job], unsure: Job, slight: float) -> Job:
    """The first whose estimate is within a standard error of the best."""
    with ExitStack() as stack:
        trials = map(_smaller, jobs)
        waiting = [stack.enter_context(estimating(job, job.settings.epochs)) for job in trials]
        found = [estimate() for estimate in waiting]
    losses = [
        estimate.losses(job.model) for job, estimate in zip(jobs, found, strict=True) if estimate
    ]
    if len(losses) < len(jobs):
        return unsure
    best, groups = min(losses, key=np.mean), jobs[0].data.groups
    apart = len(best) if groups is None else min(len(best), len(np.unique(groups)))
    good = (np.mean(own - best) <= np.std(own - best) / apart**0.5 + slight for own in losses)
    return next(compress(jobs, good))


def _smaller(job: Job) -> Job:
    """With every n-th sample, if there are very many."""
    data, step = job.data, -(-len(job.data.x) // ENOUGH)
    if step == 1:
        return job
    assert data.y is not None
    groups = None if data.groups is None else data.groups[::step]
    return replace(
        job, data=replace(data, x=data.x[::step], y=data.y[::step], groups=groups), echoes=None
    )
