"""Train a network or take one, and let each target steer with it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from mlpbp.data import Source
from mlpbp.errors import InputError, MlpbpError
from mlpbp.experiments.robot.course import Course, Progress
from mlpbp.experiments.robot.drives import RobotRun
from mlpbp.experiments.robot.map_file import BUILT_IN, MapSource, load_map
from mlpbp.experiments.robot.table import check_shape, load_table
from mlpbp.experiments.robot.trial import Trial
from mlpbp.experiments.robot.wiring import wirings
from mlpbp.hardware.connection import using
from mlpbp.network.model import Model, as_model
from mlpbp.targets import check_format, kind_of
from mlpbp.targets.base import Target
from mlpbp.training.preparing import prepare
from mlpbp.training.running import predict, run_job


def robot(
    data: Source | None = None,
    targets: str | Target | Sequence[str | Target] = (),
    format: str | None = None,
    *,
    maps: MapSource | Sequence[MapSource] = (),
    starts: int = 1,
    seconds: float = 120,
    noise: float = 0,
    wiring: str | Sequence[str] | None = None,
    model: Model | str | Path | None = None,
    train_on_board: bool = False,
    seed: int | None = None,
    progress: Progress | None = None,
    **settings: Any,
) -> Trial:
    """Drive a simulated robot on each map, steered by a network on each target (by default avr).

    The network learns `data`, by default the generated table "robot", with the `settings` of
    `train`; or else it is `model`. docs/robot.md explains the rest.
    """
    places = _as_list(targets) or ["avr"]
    chosen_maps = [load_map(source) for source in _as_list(maps) or BUILT_IN]
    given = [name for name, value in settings.items() if value is not None]
    if train_on_board:
        given.append("train_on_board")
    if model is not None and given:
        raise InputError(
            f"A model drives as it is. Leave out --{given[0].replace('_', '-')}, "
            "or first go on training it with `mlpbp train --model`."
        )
    table = None if data is None and model else load_table("robot" if data is None else data)
    job = prepare(table, seed=seed, **settings) if table and model is None else None
    start = job.model if job else as_model(model or "")
    check_shape(start)
    formats = [_format(place, format, "q16" if job else start.format) for place in places]
    tried = wirings(wiring, start.inputs.names, table.name if table else "")
    course = Course(chosen_maps, tried, starts, seconds, noise, 1 if seed is None else seed)

    training = own = None
    if job and not train_on_board:
        learning = "q16" if "q16" in formats else "f32"
        training = run_job(job, "cpython", learning, _stage(progress, "training"))
    elif table and not job:
        training = predict(start, table, format="q16" if start.format == "q16" else "f32")

    runs: list[RobotRun] = []
    failures: dict[str, MlpbpError] = {}
    for place, its_format in zip(places, formats, strict=True):
        name = f"{place if isinstance(place, str) else place.name} {its_format}"
        try:
            if job and train_on_board:
                with using(place) as opened:
                    own = run_job(job, opened, its_format, _stage(progress, f"training, {name}"))
                    driven = course.drive(opened, own.model, its_format, _stage(progress, name))
            else:
                own, network = training, training.model if training else start
                driven = course.drive(place, network, its_format, _stage(progress, name))
        except MlpbpError as error:  # one board's failure does not lose the others' results
            failures[name] = error
            continue
        training = training or own
        port = None if place == driven[0].target else driven[0].port
        runs += [replace(run, port=port, mse=own.mse if own else None) for run in driven]
    if not runs:
        raise next(iter(failures.values()))
    return Trial(runs, training.model if training else start, failures, course, training)


def _stage(progress: Progress | None, name: str) -> Progress | None:
    return partial(progress, name) if progress else None


def _as_list(given: Any) -> list[Any]:
    """One thing or several, without repeats."""
    several = list(given) if isinstance(given, list | tuple) else [given]
    return [item for i, item in enumerate(several) if item not in several[:i]]


def _format(target: str | Target, asked: str | None, preferred: str) -> str:
    format = asked or (preferred if preferred in kind_of(target).usual_formats else "f32")
    check_format(target, format)
    return format
