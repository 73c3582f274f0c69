"""Trying a job on a signal: a copy learns without each fold, and is then heard on that fold."""

import os
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from threading import Event

import numpy as np

from mlpbp.network.model import Array, Model
from mlpbp.signal.familiarity import NO_LIMIT
from mlpbp.targets import engine
from mlpbp.targets.cpython import CPython
from mlpbp.training import familiarity
from mlpbp.training.job import Job
from mlpbp.training.records import Estimate, Scores

FEWEST_SAMPLES = 10  # for an estimate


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
    x, d = job.training_set
    all_folds = np.concatenate([folds, job.augmented.folds]) if job.augmented else folds
    stop = Event()

    def learn(fold: int) -> tuple[Model, Array]:
        learned = all_folds != fold
        slow = engine.obstacle(job.model, len(x), job.settings.batch_size(len(x)))
        target = CPython() if slow else engine.Engine()
        target.load(job.model, "f32", job.settings)
        for _ in target.train(x[learned], d[learned]):
            if stop.is_set():
                break
        copy = replace(job.model, layers=tuple(target.layers()))
        if copy.classes and not job.continued:
            usual = familiarity.measured(copy, x[learned], d[learned], NO_LIMIT)
            copy = replace(copy, familiar=usual)
        return copy, target.predict(job.model.inputs.scaled(job.data.x[folds == fold]))

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        try:
            futures = [pool.submit(learn, fold) for fold in numbers]
            while wait(futures, timeout=0.2).not_done:  # short waits let Ctrl-C through on Windows
                pass
        finally:
            stop.set()
    copies, outputs = zip(*(future.result() for future in futures), strict=True)
    y = np.vstack(outputs)
    if not np.isfinite(y).all():
        return Trial(job, {}, None)
    estimate = None
    if len(folds) >= FEWEST_SAMPLES:
        rows = folds.argsort(kind="stable")
        with np.errstate(all="ignore"):
            estimate = Estimate(Scores.of(job.model, job.data.only(rows), y), rows)
    return Trial(job, dict(zip(numbers, copies, strict=True)), estimate)
