"""The same training run on several targets at once, and whether they agree."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from mlpbp.data import Source
from mlpbp.errors import BoardError, InputError, MlpbpError
from mlpbp.network.model import Layer, Model
from mlpbp.training import doubts, planning
from mlpbp.training.agreement import Agreement
from mlpbp.training.job import Job
from mlpbp.training.preparing import prepare
from mlpbp.training.results import Comparison, Run
from mlpbp.training.running import Interrupted, run_job, with_estimate

TOLERANCE = 2e-3  # for float weights; q16 has none
NUDGE = 1e-6  # about the error of the chip's float sigmoid
DRIFTS = 30  # a chip's many roundings may move the weights so many times as far as one nudge

Progress = Callable[[str, int, int, float], None]  # the run's name, then as for `train`


def compare(
    data: Source,
    targets: str | Sequence[str] = (),
    format: str | None = None,
    *,
    progress: Progress | None = None,
    **options: Any,
) -> Comparison:
    """Train from one seed on every target; `options` are those of `train`.

    Without a `format`, each target runs f32, and a Mega or a Pico runs q16 as well.
    """
    targets = [targets] if isinstance(targets, str) else list(targets)
    for target in targets:
        doubts.check_target(target)
    wanted = planning.formats(targets, format)
    job = prepare(data, **options)
    if job.model.task == "anomaly":
        raise InputError(
            "A model of anomalies is found by clustering, so there is no training to compare. Use "
            "`mlpbp train --task anomaly`, and `mlpbp predict --target` to run it on a board."
        )
    planned = planning.in_full(job, wanted) if targets else planning.within_reason(job, wanted)
    outcomes = _race(planned, progress)
    runs = [outcome for outcome in outcomes.values() if isinstance(outcome, Run)]
    failures = {name: error for name, error in outcomes.items() if not isinstance(error, Run)}
    if runs:
        runs = with_estimate(job, runs)
    return Comparison(runs, [judge(job, run, runs) for run in runs], failures, planned.notes)


def _race(plan: planning.Plan, progress: Progress | None) -> dict[str, Run | MlpbpError]:
    """Each run or its error, in the plan's order. Every board has a thread of its own."""
    outcomes: dict[str, dict[str, Run | MlpbpError]] = {target: {} for target in plan.jobs}
    stop = threading.Event()

    def report(name: str, done: int, epochs: int, mse: float) -> None:
        if stop.is_set():
            raise KeyboardInterrupt
        if progress:
            progress(name, done, epochs, mse)

    def drive(target: str) -> None:
        for format, job in plan.jobs[target].items():
            name = f"{target} {format}"
            try:
                outcomes[target][name] = run_job(job, target, format, partial(report, name))
            except MlpbpError as error:
                outcomes[target][name] = error
                if isinstance(error, BoardError):  # its next format would only fail alike
                    return

    if "cpython" in plan.jobs:  # alone, so that the other threads do not stretch its times
        drive("cpython")
    futures = []
    with ThreadPoolExecutor(len(plan.jobs)) as pool:
        try:
            futures = [pool.submit(drive, target) for target in plan.jobs if target != "cpython"]
            while wait(futures, timeout=0.2).not_done:  # short waits let Ctrl-C through on Windows
                pass
        except KeyboardInterrupt as interrupt:  # pass on the weights of the run that got furthest
            stop.set()
            errors = [future.exception() for future in futures]
            cut = [error for error in errors if isinstance(error, Interrupted)]
            raise max(cut, key=lambda run: run.epochs, default=interrupt) from None
        finally:
            stop.set()
    for future in futures:
        future.result()  # raises what its thread did not expect
    return {name: outcome for own in outcomes.values() for name, outcome in own.items()}


def judge(job: Job, run: Run, runs: list[Run]) -> Agreement:
    """Hold a run's weights against this computer's, which are among `runs` or are made anew."""
    if run.target == "cpython":
        return Agreement(0.0, True, "the reference")
    assert run.settings
    epochs = len(run.curve)  # the target may have stopped at its MSE an epoch before or after us
    job = replace(job, settings=replace(run.settings, target_mse=0))
    try:
        reference = _twin(run, runs) or run_job(job, "cpython", run.format, stop=epochs)
    except MlpbpError:
        return Agreement(_distance(run.model, job.model), False, "DIFFERS: the host diverged")
    difference = _distance(run.model, reference.model)
    if difference == 0:
        return Agreement(0.0, True, "bit for bit" if run.format == "q16" else "equal")
    if run.format == "f32" and difference <= TOLERANCE:
        return Agreement(difference, True, f"within {difference:.0e}")
    if run.format == "f32" and difference <= DRIFTS * _drift(job, epochs, reference.model):
        return Agreement(difference, True, f"apart by {difference:.3g}", apart=True)
    return Agreement(difference, False, f"DIFFERS by {difference:.1e}")


def _twin(run: Run, runs: list[Run]) -> Run | None:
    """This computer's run with the same format, settings and epochs."""
    for other in runs:
        alike = other.format == run.format and other.settings == run.settings
        if other.target == "cpython" and alike and len(other.curve) == len(run.curve):
            return other
    return None


def _drift(job: Job, epochs: int, reference: Model) -> float:
    """How far the reference itself moves for a rounding error: long runs can magnify those."""
    noise = np.random.default_rng(0)
    nudged = tuple(
        Layer(layer.weights + noise.normal(0, NUDGE, layer.weights.shape), layer.activation)
        for layer in job.model.layers
    )
    job = replace(job, model=replace(job.model, layers=nudged))
    return _distance(run_job(job, "cpython", "f32", stop=epochs).model, reference)


def _distance(a: Model, b: Model) -> float:
    pairs = zip(a.layers, b.layers, strict=True)
    return max(float(np.abs(p.weights - q.weights).max()) for p, q in pairs)
