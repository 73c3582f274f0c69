"""The same training run on several targets at once, and whether they agree."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from typing import Any

import numpy as np

from mlpbp.data import Source
from mlpbp.errors import BoardError, MlpbpError
from mlpbp.network.model import Layer, Model
from mlpbp.targets import check_format, formats_of, parse
from mlpbp.training.job import Job, prepare
from mlpbp.training.records import Agreement
from mlpbp.training.results import Comparison, Run
from mlpbp.training.running import Interrupted, run_job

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

    Without a `format`, each target runs f32, and a Mega runs q16 as well.
    """
    plan = _plan([targets] if isinstance(targets, str) else targets, format)
    job = prepare(data, **options)
    outcomes: dict[str, Run | MlpbpError] = {}
    stop = threading.Event()

    def drive(target: str) -> None:
        for format in plan[target]:
            name = f"{target} {format}"

            def report(done: int, epochs: int, mse: float, name: str = name) -> None:
                if stop.is_set():
                    raise KeyboardInterrupt
                if progress:
                    progress(name, done, epochs, mse)

            try:
                outcomes[name] = run_job(job, target, format, report)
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
    return Comparison(runs, [_judge(job, run, runs) for run in runs], failures)


def _plan(targets: Sequence[str], format: str | None) -> dict[str, list[str]]:
    """The formats to run on each target."""
    if not targets:
        everywhere = ("cpython", "micropython", "avr")
        targets = [t for t in everywhere if t == "cpython" or (format or "f32") in formats_of(t)]
    for target in targets:
        check_format(target, format or "f32")
    return {
        target: [format] if format else ["f32", "q16"] if parse(target)[0] == "avr" else ["f32"]
        for target in targets
    }


def _judge(job: Job, run: Run, runs: list[Run]) -> Agreement:
    if run.target == "cpython":
        return Agreement(0.0, True, "the reference")
    job = replace(job, settings=replace(job.settings, epochs=len(run.curve), target_mse=0))
    wanted = ("cpython", run.format, len(run.curve))
    twin = next((r for r in runs if (r.target, r.format, len(r.curve)) == wanted), None)
    try:
        reference = (twin or run_job(job, "cpython", run.format)).model
    except MlpbpError:
        return Agreement(_distance(run.model, job.model), False, "DIFFERS: the host diverged")
    difference = _distance(run.model, reference)
    if run.format == "q16" and difference == 0:
        return Agreement(0.0, True, "bit for bit")
    if run.format == "f32" and difference <= TOLERANCE:
        return Agreement(difference, True, f"within {difference:.0e}" if difference else "equal")
    if run.format == "f32" and difference <= 30 * _drift(job, reference):
        return Agreement(difference, True, f"{difference:.0e}, as rounding alone gives")
    return Agreement(difference, False, f"DIFFERS by {difference:.1e}")


def _drift(job: Job, reference: Model) -> float:
    """How far the reference itself moves for a rounding error: long runs can magnify those."""
    noise = np.random.default_rng(0)
    nudged = tuple(
        Layer(layer.weights + noise.normal(0, NUDGE, layer.weights.shape), layer.activation)
        for layer in job.model.layers
    )
    job = replace(job, model=replace(job.model, layers=nudged))
    return _distance(run_job(job, "cpython", "f32").model, reference)


def _distance(a: Model, b: Model) -> float:
    pairs = zip(a.layers, b.layers, strict=True)
    return max(float(np.abs(p.weights - q.weights).max()) for p, q in pairs)
