"""The same training run on several targets at once, and whether they agree."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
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
    plan = planned.jobs
    outcomes: dict[str, Run | MlpbpError] = {}
    stop = threading.Event()

    def drive(target: str) -> None:
        for format, its_job in plan[target].items():
            name = f"{target} {format}"

            def report(done: int, epochs: int, mse: float, name: str = name) -> None:
                if stop.is_set():
                    raise KeyboardInterrupt
                if progress:
                    progress(name, done, epochs, mse)

            try:
                outcomes[name] = run_job(its_job, target, format, report)
            except MlpbpError as error:
                outcomes[name] = error
                if isinstance(error, BoardError):  # its next format would only fail alike
                    return

    if "cpython" in plan:  # alone, so that the other threads do not stretch its times
        drive("cpython")
    futures = []
    with ThreadPoolExecutor(len(plan)) as pool:
        try:
            futures = [pool.submit(drive, target) for target in plan if target != "cpython"]
            while wait(futures, timeout=0.2).not_done:  # short waits let Ctrl-C through on Windows
                pass
        except KeyboardInterrupt as interrupt:  # pass on the weights of the run that got furthest
            stop.set()
            cut = [error for f in futures if isinstance(error := f.exception(), Interrupted)]
            raise max(cut, key=lambda run: run.epochs, default=interrupt) from None
        finally:
            stop.set()
    for future in futures:
        future.result()
    names = [f"{target} {format}" for target in plan for format in plan[target]]
    ordered = {name: outcomes[name] for name in names if name in outcomes}
    runs = [outcome for outcome in ordered.values() if isinstance(outcome, Run)]
    failures = {name: error for name, error in ordered.items() if not isinstance(error, Run)}
    runs = runs and with_estimate(job, runs)
    return Comparison(runs, [judge(job, run, runs) for run in runs], failures, planned.notes)


def judge(job: Job, run: Run, runs: list[Run]) -> Agreement:
    """Hold a run's weights against this computer's, which are among `runs` or are made anew."""
    if run.target == "cpython":
        return Agreement(0.0, True, "the reference")
    assert run.settings
    epochs = len(run.curve)  # the target may have stopped at its MSE an epoch before or after us
    job = replace(job, settings=replace(run.settings, target_mse=0))
    wanted = ("cpython", run.format, run.settings, epochs)
    twin = next((r for r in runs if (r.target, r.format, r.settings, len(r.curve)) == wanted), None)
    try:
        reference = (twin or run_job(job, "cpython", run.format, stop=epochs)).model
    except MlpbpError:
        return Agreement(_distance(run.model, job.model), False, "DIFFERS: the host diverged")
    difference = _distance(run.model, reference)
    if run.format == "q16" and difference == 0:
        return Agreement(0.0, True, "bit for bit")
    if run.format == "f32" and difference <= TOLERANCE:
        return Agreement(difference, True, f"within {difference:.0e}" if difference else "equal")
    if run.format == "f32" and difference <= 30 * _drift(job, epochs, reference):
        return Agreement(difference, True, f"apart by {difference:.3g}", apart=True)
    return Agreement(difference, False, f"DIFFERS by {difference:.1e}")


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
