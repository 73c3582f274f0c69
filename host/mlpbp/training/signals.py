"""The choices that a signal needs: which features describe it, and when a model answers."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace

import numpy as np

from mlpbp.data import Dataset
from mlpbp.movements import hearing, kinds
from mlpbp.movements.windows import with_features
from mlpbp.network.window import BANDS, PARTS, SETS, Cuts
from mlpbp.training.estimate import estimating
from mlpbp.training.job import Job

KINDS = ("movements", "states")
ENOUGH = 3000  # samples to choose the features by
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
    """The job with the smallest set of features whose estimate is within luck of the best."""
    heard = echoes(data)
    jobs = [job_for(with_features(data, s), heard and with_features(heard, s)) for s in SETS]
    with ExitStack() as stack:
        trials = map(_smaller, jobs)
        waiting = [stack.enter_context(estimating(job, job.settings.epochs)) for job in trials]
        found = [estimate() for estimate in waiting]
    losses = [estimate.losses(jobs[0].model) for estimate in found if estimate]
    if len(losses) < len(jobs):
        return jobs[0]
    best = min(losses, key=np.mean)
    recordings = len(best) if data.groups is None else min(len(best), len(np.unique(data.groups)))
    job = next(
        job
        for job, own in zip(jobs, losses, strict=True)
        if np.mean(own - best) <= LUCK * np.std(own - best) / recordings**0.5 + 0.003
    )
    assert job.model.window
    more = {"its rhythm": BANDS, "its order": PARTS}
    seen = ["its size", *(what for what, s in more.items() if s[0] in job.model.window.features)]
    note = f"Each column is described by {' and '.join(seen)}, which did as well as any features."
    return replace(job, notes=(*job.notes, note))


LUCK = 1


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
