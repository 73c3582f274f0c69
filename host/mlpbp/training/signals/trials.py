"""Trying a job on a signal: a copy learns without each fold, and is then heard on that fold."""

from dataclasses import dataclass, replace

import numpy as np

from mlpbp.network.model import Array, Model
from mlpbp.signal.familiarity import NO_LIMIT
from mlpbp.training import estimate, familiarity
from mlpbp.training.job import Job
from mlpbp.training.records import Estimate


@dataclass(frozen=True, eq=False)
class Trial:
    job: Job
    copies: dict[int, Model]  # by the fold that each has not learned from. Nothing is unfamiliar
    estimate: Estimate | None


def tried(job: Job, folds: Array) -> Trial:
    """`folds` has one for each of the job's own samples. With a single fold there are no copies."""
    numbers = np.unique(folds).tolist()
    if len(numbers) < 2:
        return Trial(job, {}, None)
    with estimate.learning_copies(job, folds, numbers, job.settings.epochs, False) as results:
        learned = results()
    scored = estimate.scored(job, folds, learned)
    if scored is None:  # a copy has diverged
        return Trial(job, {}, None)
    x, d = job.training_set
    all_folds = np.concatenate([folds, job.augmented.folds]) if job.augmented else folds
    copies = {}
    for fold, copy in learned.items():
        model = replace(job.model, layers=copy.layers)
        if model.classes and not job.continued:
            others = all_folds != fold
            usual = familiarity.measured(model, x[others], d[others], NO_LIMIT)
            model = replace(model, familiar=usual)
        copies[fold] = model
    return Trial(job, copies, scored if len(folds) >= estimate.FEWEST_ROWS else None)
