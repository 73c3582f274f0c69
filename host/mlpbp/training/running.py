"""Training and predicting, on any target."""

import math
import time
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from mlpbp.data import Source
from mlpbp.errors import BoardError, InputError
from mlpbp.hardware.connection import using
from mlpbp.network import int8, judge
from mlpbp.network.model import Model, as_model
from mlpbp.targets import check_format, engine, kind_of
from mlpbp.targets.base import Target
from mlpbp.training import calibration, doubts, extrapolation, health
from mlpbp.training.estimate import estimating
from mlpbp.training.job import Job
from mlpbp.training.preparing import prepare
from mlpbp.training.records import Estimate, Live, Scores
from mlpbp.training.results import Run
from mlpbp.training.samples import load_for
from mlpbp.training.windows import AUTO

Progress = Callable[[int, int, float], None]  # epochs done, epochs asked for, the latest MSE

CHECKPOINT_SECONDS = 1.0
LONG_PREDICTION = 10_000  # samples, from which the C library is worth starting


class Unfinished(BoardError):
    """The board was lost in mid-training. `model` has the last weights fetched from it."""

    def __init__(self, message: str, model: Model, epochs: int) -> None:
        super().__init__(message)
        self.model, self.epochs = model, epochs


class Interrupted(KeyboardInterrupt):
    """Ctrl-C came in mid-training. `model` has the last weights fetched."""

    def __init__(self, model: Model, epochs: int) -> None:
        self.model, self.epochs = model, epochs


def train(
    data: Source,
    target: str | Target | None = None,
    format: str | None = None,
    *,
    progress: Progress | None = None,
    **options: Any,
) -> Run:
    """Train a network on one target; by default on this computer, by the chips' own C.

    `options` are the command's: model, test, label, task, inputs, ignore, window, kind, hidden,
    activation, output_activation, epochs, rate, momentum, batch, decay, seed, target_mse,
    strictness, group, movements and rest.
    """
    doubts.check_target(target)
    job = prepare(data, **options)
    if target is None:
        samples = len(job.training_set[0])
        target, notes = quickest(job.model, samples, job.settings.batch_size(samples))
        job = replace(job, notes=job.notes + notes)
    format = format or _usual_format(job.model, target, "f32", "q16")
    if isinstance(target, engine.Engine) and not job.settings.target_mse:
        with _estimating(job, job.settings.epochs) as estimate:  # meanwhile, on the other cores
            return _with(estimate, job, [run_job(job, target, format, progress)])[0]
    return with_estimate(job, [run_job(job, target, format, progress)])[0]


def with_estimate(job: Job, runs: list[Run]) -> list[Run]:
    """The runs with the job's honest score, but for those that were cut shorter than the first."""
    with _estimating(job, len(runs[0].curve)) as estimate:
        return _with(estimate, job, runs)


def _estimating(job: Job, epochs: int) -> AbstractContextManager[Callable[[], Estimate | None]]:
    """Choosing how to train may have given the estimate already, as it always has for a signal."""
    if job.estimate or job.data.cuts is not None:
        return nullcontext(lambda: job.estimate)
    return estimating(job, epochs)


def _with(estimate: Callable[[], Estimate | None], job: Job, runs: list[Run]) -> list[Run]:
    try:
        found = estimate()
    except KeyboardInterrupt:
        raise Interrupted(runs[0].model, len(runs[0].curve)) from None
    notes = job.folds.notes if found and job.model.task != "anomaly" else ()
    if found and job.continued:
        notes += ("The estimate is too kind if the saved model had learned these rows before.",)
    live = job.live
    if found and job.data.asked == AUTO and job.model.task == "classification" and not live:
        live = _live_by_rows(job.model, found)
    first, *others = (
        replace(run, live=live, _estimate=found) if run.settings == job.settings else run
        for run in runs
    )
    notes += doubts.useless(first) + doubts.missed(first)
    return [replace(first, notes=first.notes + notes), *others]


def _live_by_rows(model: Model, estimate: Estimate) -> Live | None:
    """Where single rows won, a listener answers each as the estimate did, if it is familiar."""
    if model.window:
        return None
    scores = estimate.scores
    right = np.asarray(scores.classes == scores.data.y)
    numbers = model.class_numbers(scores.outputs)
    strangeness = judge.strangeness(model, "f32", scores.data.x, numbers)
    if strangeness is not None:
        right &= strangeness <= 1
    return Live(float(right.mean()), 0)


def quickest(model: Model, samples: int, batch: int = 1) -> tuple[str | Target, tuple[str, ...]]:
    """This computer's C engine, or else NumPy and a note."""
    if obstacle := engine.obstacle(model, samples, batch):
        return "cpython", (f"NumPy did the arithmetic, which is slower: {obstacle}.",)
    return engine.Engine(), ()


def run_job(
    job: Job, target: str | Target, format: str, progress: Progress | None = None, stop: int = 0
) -> Run:
    """Train, to the end or until a target has told of `stop` epochs."""
    check_format(target, format)
    if format == "int8":
        raise InputError("int8 cannot learn. Train in f32 or q16, then quantise the model.")
    model, settings = replace(job.model, format=format), job.settings
    x, d = job.training_set
    notes = job.notes + health.warnings(model, format, x, settings)
    with using(target) as opened:
        opened.load(model, format, settings)
        notes += opened.notes
        curve: list[float] = []
        saved_epochs, saved_at = 0, time.monotonic()
        scored = job.test or job.data
        try:
            for mses in opened.train(x, d):
                curve += mses
                health.check_curve(mses, len(curve), settings)
                if time.monotonic() - saved_at > CHECKPOINT_SECONDS:
                    model = replace(model, layers=tuple(opened.layers()))
                    saved_epochs, saved_at = len(curve), time.monotonic()
                if progress:
                    progress(len(curve), settings.epochs, curve[-1] if curve else math.nan)
                if 0 < stop <= len(curve):
                    break
            model, saved_epochs = replace(model, layers=tuple(opened.layers())), len(curve)
            times = opened.times().per_epoch(len(curve))
            y = opened.predict(model.inputs.scaled(scored.x))
        except BoardError as error:
            raise Unfinished(str(error), model, saved_epochs) from None
        except KeyboardInterrupt:
            raise Interrupted(model, saved_epochs) from None
    health.check_result(model, y, curve, settings)
    if curve and times.us["IRPM"] == 0:
        notes += ("Data that a board cannot hold is streamed, and this computer does its IRPM.",)
    model = replace(model, ranges=calibration.ranges(model, x))  # ready for int8
    scores = Scores.of(model, scored, y)
    place = *_place(target, opened, format), times.us, times.cycles
    return Run(*place, model, job.data, scores, settings, curve, notes, opened.engine)


def predict(
    model: Model | str | Path,
    data: Source,
    target: str | Target | None = None,
    format: str | None = None,
    *,
    label: str | Sequence[str] = (),
) -> Run:
    """Run a model on raw readings, by default in the format that it was saved in."""
    model = as_model(model)
    format = format or _usual_format(model, target or "cpython", model.format)
    check_format(target or "cpython", format)
    samples = load_for(model, data, label)
    notes: tuple[str, ...] = ()
    if target is None and format != "int8" and len(samples.x) >= LONG_PREDICTION:
        target, notes = quickest(model, 0)  # which takes the samples a few at a time
    target, notes = target or "cpython", samples.notes + notes
    if format == "int8" and model.ranges is None:
        model = calibration.calibrated(model, samples.x)
        notes += ("int8 was calibrated on these samples. `mlpbp quantize` does it once for all.",)
    notes += extrapolation.notes(model, samples.x)
    x = model.inputs.scaled(samples.x)
    notes += health.warnings(model, format, x)
    with using(target, int8.block(model) if format == "int8" else b"") as opened:
        opened.load(model, format)
        notes += opened.notes
        y = opened.predict(x)
        times = opened.times().per_sample(len(x))
    if not np.isfinite(y).all():
        raise InputError("The outputs overflow. Check that the readings are in the model's units.")
    scores = Scores.of(model, samples, y)
    if format == "int8" and samples.y is not None:
        notes += (_cost(predict(model, samples, format="f32").scores, scores),)
    place = *_place(target, opened, format), times.us, times.cycles
    run = Run(*place, model, samples, scores, engine=opened.engine)
    return replace(run, notes=notes + doubts.missed(run))


def _cost(exact: Scores, quantized: Scores) -> str:
    if exact.accuracy is None:
        return f"Quantising took the RMS error from {exact.rmse:.4g} to {quantized.rmse:.4g}."
    return f"Quantising took the accuracy from {exact.accuracy:.1%} to {quantized.accuracy:.1%}."


def _usual_format(model: Model, target: str | Target, *allowed: str) -> str:
    """The model's own format, where that is possible."""
    if model.format in allowed and model.format in kind_of(target).usual_formats:
        return model.format
    return "f32"


def _place(
    asked: str | Target, opened: Target, format: str
) -> tuple[str, str, bool, bool, str | None]:
    port = None if asked == opened.name else opened.port
    return opened.name, format, opened.virtual, opened.host_timed, port
