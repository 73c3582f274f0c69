"""How well a network will do on rows that it has not learned from, by cross-validation.

Each of a few copies of the network sits out a different part of the rows, and is scored on that
part. The copies learn side by side, in floats.
"""

import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from mlpbp.network.model import Array
from mlpbp.targets import engine
from mlpbp.targets.cpython import CPython
from mlpbp.training.job import Job
from mlpbp.training.records import Estimate, Scores

FEWEST_ROWS = 10
ENOUGH_ROWS = 2500  # held out at random, they give an accuracy to within a point or so


@contextmanager
def estimating(
    job: Job, epochs: int, fewest_rows: int = FEWEST_ROWS
) -> Iterator[Callable[[], Estimate | None]]:
    """Starts the copies, and gives a function that waits for them. Too few rows give None."""
    data, parts = job.data, job.parts.of_row
    if job.test or len(parts) < fewest_rows or not parts.any():
        yield lambda: None
        return
    (x, d), stop = job.lessons(), threading.Event()
    slow = engine.obstacle(job.model, len(x), job.settings.batch_size(len(x)))
    copies = parts.max() + 1
    if job.parts.at_random or slow:
        copies = min(copies, -(-ENOUGH_ROWS * copies // len(parts)))

    def outputs(part: int) -> Array:
        quick = engine.Engine(reports=1) if epochs >= job.settings.epochs else engine.Engine()
        copy, done = CPython() if slow else quick, 0
        learned = job.for_lessons(parts) != part
        more = 1 / learned.mean() if job.settings.batch else 1  # epochs, for as many steps
        settings = replace(job.settings, epochs=min(round(job.settings.epochs * more), 10**8))
        copy.load(job.model, "f32", settings)
        for mses in copy.train(x[learned], d[learned]) if epochs else ():
            if (done := done + len(mses)) >= epochs * more or stop.is_set():
                break
        return copy.predict(job.model.inputs.scaled(data.x[parts == part]))

    def result() -> Estimate | None:
        while wait(futures, timeout=0.2).not_done:  # short waits let Ctrl-C through on Windows
            pass
        rows = np.argsort(parts, kind="stable")[: np.sum(parts < copies)]
        y = np.vstack([future.result() for future in futures])
        if not np.isfinite(y).all():
            return None
        assert data.y is not None
        checked = replace(data, x=data.x[rows], y=data.y[rows], groups=None)
        with np.errstate(all="ignore"):
            return Estimate(Scores.of(job.model, checked, y), rows)

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        try:
            futures = [pool.submit(outputs, part) for part in range(copies)]
            yield result
        finally:
            stop.set()
