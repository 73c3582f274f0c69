"""Training and predicting, on any target."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from mlpbp.data import Source
from mlpbp.errors import BoardError, InputError
from mlpbp.hardware.connection import using
from mlpbp.movements.samples import load_for
from mlpbp.network import int8
from mlpbp.network.model import Model, as_model
from mlpbp.targets import check_format, formats_of
from mlpbp.targets.base import Target
from mlpbp.training import calibration, health
from mlpbp.training.estimate import doubts, estimate
from mlpbp.training.job import Job, prepare
from mlpbp.training.records import Scores
from mlpbp.training.results import Run

Progress = Callable[[int, int, float], None]  # epochs done, epochs asked for, the latest MSE

CHECKPOINT_SECONDS = 1.0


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
    target: str | Target = "cpython",
    format: str | None = None,
    *,
    progress: Progress | None = None,
    **options: Any,
) -> Run:
    """Train a network on one target.

    `options` are the command's: model, test, label, task, inputs, ignore, window, hidden,
    activation, output_activation, epochs, rate, momentum, batch, seed and target_mse.
    """
    job = prepare(data, **options)
    run = run_job(job, target, format or _usual_format(job.model, target, "f32", "q16"), progress)
    return with_estimate(job, [run])[0]


def with_estimate(job: Job, runs: list[Run]) -> list[Run]:
    """The runs with the job's honest score, but for those that were cut shorter than the first."""
    try:
        figure = estimate(job, len(runs[0].curve))
    except KeyboardInterrupt:
        raise Interrupted(runs[0].model, len(runs[0].curve)) from None
    caveat = ("The estimate is too kind if the saved model had learned these rows before.",)
    notes = caveat * (job.continued and figure is not None)
    scored = [
        replace(run, estimate=figure) if run.settings == job.settings else run for run in runs
    ]
    first = replace(scored[0], notes=scored[0].notes + notes + doubts(scored[0]))
    return [first, *scored[1:]]


def run_job(
    job: Job, target: str | Target, format: str, progress: Progress | None = None, stop: int = 0
) -> Run:
    """Train, to the end or until a target has told of `stop` epochs."""
    check_format(target, format)
    if format == "int8":
        raise InputError("int8 cannot learn. Train in f32 or q16, then quantise the model.")
    model, settings = replace(job.model, format=format), job.settings
    x, d = job.lessons()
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
    place = _place(target, opened, format)
    return Run(*place, times.us, times.cycles, model, job.data, scores, settings, curve, notes)


def predict(
    model: Model | str | Path,
    data: Source,
    target: str | Target = "cpython",
    format: str | None = None,
    *,
    label: str | Sequence[str] = (),
) -> Run:
    """Run a model on raw readings, by default in the format that it was saved in."""
    model = as_model(model)
    format = format or _usual_format(model, target, model.format)
    check_format(target, format)
    samples = load_for(model, data, label)
    notes = samples.notes
    if format == "int8" and model.ranges is None:
        model = calibration.calibrated(model, samples.x)
        notes += ("int8 was calibrated on these samples. `mlpbp quantize` does it once for all.",)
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
    return Run(
        *_place(target, opened, format), times.us, times.cycles, model, samples, scores, notes=notes
    )


def _cost(exact: Scores, quantized: Scores) -> str:
    if exact.accuracy is None:
        return f"Quantising took the RMS error from {exact.rmse:.4g} to {quantized.rmse:.4g}."
    return f"Quantising took the accuracy from {exact.accuracy:.1%} to {quantized.accuracy:.1%}."


def usual_formats(target: str | Target) -> tuple[str, ...]:
    """Those that it runs unasked. Only on a Pico is a Python board sure to be quick in q16."""
    name = target if isinstance(target, str) else target.name
    return ("f32",) if name.startswith(("micropython", "circuitpython")) else formats_of(target)


def _usual_format(model: Model, target: str | Target, *allowed: str) -> str:
    """The model's own format, where that is possible."""
    return (
        model.format if model.format in allowed and model.format in usual_formats(target) else "f32"
    )


def _place(
    asked: str | Target, opened: Target, format: str
) -> tuple[str, str, bool, bool, str | None]:
    port = None if asked == opened.name else opened.port
    return opened.name, format, opened.virtual, opened.host_timed, port
