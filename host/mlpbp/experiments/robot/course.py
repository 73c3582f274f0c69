"""The loop: sensors, target, wheels, ten times in each simulated second."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from numbers import Integral, Real

import numpy as np

from mlpbp.errors import InputError
from mlpbp.experiments.robot.drives import RobotRun
from mlpbp.experiments.robot.map_file import Map
from mlpbp.experiments.robot.simulator import REACH, SENSORS, STEP, Fleet
from mlpbp.experiments.robot.wiring import Wiring, wheel_outputs
from mlpbp.hardware.connection import using
from mlpbp.network import int8
from mlpbp.network.model import Array, Model
from mlpbp.targets.base import Target
from mlpbp.training import calibration, health

Progress = Callable[..., None]  # steps done, steps in all, and in training the latest MSE

MAX_DECISIONS = 5_000_000  # each leaves a pose to remember
ALL_READINGS = np.array(list(product(np.linspace(0, REACH, 7), repeat=len(SENSORS))))


@dataclass(frozen=True)
class Course:
    """What every target has to drive: the same maps, starts and noise."""

    maps: list[Map]
    wirings: list[Wiring]
    starts: int
    seconds: float
    noise: float
    seed: int

    def __post_init__(self) -> None:
        for name, kind, low, high in [
            ("starts", Integral, 1, 1000),
            ("seconds", Real, STEP, 3600),
            ("noise", Real, 0, 1),
            ("seed", Integral, 0, 65535),
        ]:
            value = getattr(self, name)
            if not (isinstance(value, kind) and low <= float(value) <= high):
                number = "a whole number" if kind is Integral else "a number"
                raise InputError(f"{name} must be {number} from {low} to {high}, not {value!r}.")
        decisions = len(self.maps) * len(self.wirings) * self.starts * self.steps
        if decisions > MAX_DECISIONS:
            raise InputError(
                f"That makes {decisions:,} decisions; the limit is {MAX_DECISIONS:,}. "
                "Use fewer starts, seconds or maps."
            )

    @property
    def steps(self) -> int:
        return round(self.seconds / STEP)

    def drive(
        self, target: str | Target, model: Model, format: str, progress: Progress | None
    ) -> list[RobotRun]:
        """All the robots drive at once, so that one exchange with the target serves a step."""
        cases = list(product(self.wirings, self.maps))
        fleets = [self._fleet(map) for _, map in cases]
        plugs = [[list(SENSORS).index(name) for name in wiring] for wiring, _ in cases]
        motors = wheel_outputs(model.outputs.names)
        if format == "int8" and model.ranges is None:
            model = calibration.calibrated(model, ALL_READINGS)
        with using(target, int8.block(model) if format == "int8" else b"") as opened:
            opened.load(model, format)
            for step in range(1, self.steps + 1):
                readings = [f.read_sensors()[:, p] for f, p in zip(fleets, plugs, strict=True)]
                wheels = _decide(opened, model, np.concatenate(readings))[:, motors]
                for fleet, speeds in zip(fleets, np.split(wheels, len(fleets)), strict=True):
                    fleet.turn_wheels(speeds)
                if progress:
                    progress(step, self.steps)
            times = opened.times().per_sample(self.steps * self.starts * len(fleets))
        place = opened.name, format, opened.virtual, opened.host_timed, opened.port
        driver = *place, times.us, times.cycles
        notes = health.warnings(model, format, model.inputs.scaled(ALL_READINGS))
        return [
            RobotRun(*driver, map, wiring, fleet.poses(), np.array(fleet.touching).T, notes)
            for (wiring, map), fleet in zip(cases, fleets, strict=True)
        ]

    def _fleet(self, map: Map) -> Fleet:
        random = np.random.default_rng(self.seed)
        return Fleet(map.walls, map.starts(self.starts, random), self.noise, random)


def _decide(target: Target, model: Model, readings: Array) -> Array:
    outputs = model.decode(target.predict(model.inputs.scaled(readings)))
    if not np.isfinite(outputs).all():
        raise InputError("The model's outputs overflow. Check that it takes readings in metres.")
    return outputs
