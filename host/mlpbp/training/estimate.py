"""How well a network will do on rows that it has not learned from, by cross-validation.

Each of a few copies of the network sits out a different fold of the rows, and is scored on that
fold. The copies learn side by side, in floats.
"""

import math
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from mlpbp.network.model import Array, Layer
from mlpbp.targets import engine
from mlpbp.targets.base import Target
from mlpbp.targets.cpython import CPython
from mlpbp.training.job import Job
from mlpbp.training.records import Estimate, Scores

FEWEST_ROWS = 10
ENOUGH_ROWS = 2500  # held out at random, they give an accuracy to within a point or so


@dataclass(frozen=True, eq=False)
class Copy:
    """The network after learning from all folds but one."""

    layers: tuple[Layer, ...]
    outputs: Array  # for the samples of that fold


@contextmanager
def estimating(
    job: Job, epochs: int, fewest_rows: int = FEWEST_ROWS
) -> Iterator[Callable[[], Estimate | None]]:
    """Starts the copies, and gives a function that waits for them. Too few rows give None."""
    fold_of_row = job.folds.of_row
    if job.test or len(fold_of_row) < fewest_rows or not fold_of_row.any():
        yield lambda: None
        return
    with learning_copies(job, fold_of_row, range(copies_needed(job)), epochs) as copies:
        yield lambda: scored(job, fold_of_row, copies())


def copies_needed(job: Job) -> int:
    """A large table needs no copy for every fold, unless its folds differ in kind."""
    folds = int(job.folds.of_row.max()) + 1
    if job.folds.at_random or needs_numpy(job):
        return min(folds, math.ceil(folds * ENOUGH_ROWS / len(job.data.x)))
    return folds


def needs_numpy(job: Job) -> bool:
    samples = len(job.data.x) + (len(job.augmented.x) if job.augmented else 0)
    return engine.obstacle(job.model, samples, job.settings.batch_size(samples)) is not None


def scored(job: Job, fold_of_row: Array, copies: dict[int, Copy]) -> Estimate | None:
    """None if a copy has diverged."""
    rows = np.concatenate([np.flatnonzero(fold_of_row == fold) for fold in copies])
    outputs = np.vstack([copy.outputs for copy in copies.values()])
    if not np.isfinite(outputs).all():
        return None
    with np.errstate(all="ignore"):
        return Estimate(Scores.of(job.model, job.data.only(rows), outputs), rows)


@contextmanager
def learning_copies(
    job: Job, fold_of_row: Array, folds: Sequence[int], epochs: int, as_many_steps: bool = True
) -> Iterator[Callable[[], dict[int, Copy]]]:
    """Starts a copy for each of the `folds`, and gives a function that waits for them.

    They stop after `epochs` of the job's epochs. With `as_many_steps`, they make up for their
    fewer samples by more epochs.
    """
    x, d = job.training_set
    fold_of_sample = fold_of_row
    if job.augmented:
        fold_of_sample = np.concatenate([fold_of_row, job.augmented.folds])
    in_numpy, stop = needs_numpy(job), threading.Event()

    def learn(fold: int) -> Copy:
        learned = fold_of_sample != fold
        stretch = 1 / learned.mean() if as_many_steps and job.settings.batch else 1
        settings = replace(job.settings, epochs=min(round(job.settings.epochs * stretch), 10**8))
        target: Target = CPython()
        if not in_numpy:  # only one that will be cut short needs to tell how far it is
            target = engine.Engine() if epochs < job.settings.epochs else engine.Engine(reports=1)
        target.load(job.model, "f32", settings)
        if epochs:
            done = 0
            for mses in target.train(x[learned], d[learned]):
                done += len(mses)
                if done >= epochs * stretch or stop.is_set():
                    break
        held_out = job.model.inputs.scaled(job.data.x[fold_of_row == fold])
        return Copy(tuple(target.layers()), target.predict(held_out))

    def results() -> dict[int, Copy]:
        while wait(futures.values(), timeout=0.2).not_done:  # lets Ctrl-C through on Windows
            pass
        return {fold: future.result() for fold, future in futures.items()}

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        try:
            futures = {fold: pool.submit(learn, fold) for fold in folds}
            yield results
        finally:
            stop.set()
