"""From a table of readings and wheel speeds to the job of learning it."""

from dataclasses import replace

import numpy as np

from mlpbp.data import Dataset, Source
from mlpbp.data.builtin.robots import settings_for
from mlpbp.data.names import listed
from mlpbp.errors import InputError
from mlpbp.experiments.robot.simulator import REACH, TOP_SPEED
from mlpbp.experiments.robot.wiring import wheel_columns
from mlpbp.network.model import Model
from mlpbp.training.samples import load_data


def load_table(source: Source) -> Dataset:
    """Three readings and two wheel speeds a row, which the network is to see unscaled."""
    data = load_data(source, task="regression")
    cells = data.x if data.y is None else np.hstack([data.x, data.y])
    names = data.input_names + data.output_names
    if cells.shape[1] != 5:
        named = f" ({listed(names)})" if names else ""
        raise InputError(
            f"{data.name} has {cells.shape[1]} columns{named}. "
            "A robot's table has five: the sensors fs, rs and ls, then the wheels lw and rw."
        )
    if data.x.shape[1] != 3:  # as it was read, the wheels are not apart from the sensors
        wheels = [i % 5 for i in wheel_columns(names)]
        sensors = [i for i in range(5) if i not in wheels]
        inputs, outputs = (tuple(names[i] for i in p if len(names) == 5) for p in (sensors, wheels))
        x, y = cells[:, sensors], cells[:, wheels]
        data = replace(data, x=x, y=y, input_names=inputs, output_names=outputs)
    defaults = data.defaults or settings_for(len(data.x))
    return replace(data, defaults=defaults, scale=False, notes=data.notes + _doubts(data))


def check_shape(model: Model) -> None:
    if model.layers[0].inputs != 3 or model.layers[-1].units != 2 or model.classes:
        kind = "classifier" if model.classes else "network"
        raise InputError(
            f"A {model.shape} {kind} cannot drive: the robot has 3 sensors and needs 2 wheel "
            "speeds. `mlpbp robot DATA -o FILE` saves a model that can."
        )


def _doubts(data: Dataset) -> tuple[str, ...]:
    assert data.y is not None
    notes = []
    if np.mean(data.x > REACH) > 0.25:
        notes.append(f"Many readings in {data.name} are above {REACH:g}. Are they in metres?")
    if np.abs(data.y).max() > TOP_SPEED:
        notes.append(f"{data.name} asks for more than the wheels' {TOP_SPEED} m/s.")
    return tuple(notes)
