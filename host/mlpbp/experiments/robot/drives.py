"""What the robots did on one map, steered by one target."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from mlpbp.experiments.robot.map_file import Map
from mlpbp.experiments.robot.simulator import STEP
from mlpbp.experiments.robot.wiring import Wiring
from mlpbp.network.model import Array
from mlpbp.training.records import Placed

# A robot that stays this near to one place for this long is spinning, or else it is stuck.
SPOT_METRES, SPOT_SECONDS = 0.5, 10


@dataclass(frozen=True, eq=False, repr=False)
class RobotRun(Placed):
    """Each figure is a mean over the starts. The times are per decision."""

    map: Map
    wiring: Wiring
    poses: Array  # x, y and heading, by start and by step, beginning with the start
    touching: Array  # whether the body met a wall, by start and by step
    notes: tuple[str, ...] = ()
    mse: float | None = None  # on the training table

    @property
    def collision_free(self) -> float:
        """The share of the starts from which the robot never touched a wall."""
        return float(np.mean(self.each["collisions"] == 0))

    @property
    def collisions(self) -> float:
        """How often it came into contact. One long scrape counts once."""
        return float(self.each["collisions"].mean())

    @property
    def distance(self) -> float:
        return float(self.each["distance"].mean())

    @property
    def mean_speed(self) -> float:
        """Net forward, in m/s: reversing counts against it, and slipping wheels count nothing."""
        return float(self.each["mean_speed"].mean())

    @property
    def coverage(self) -> float:
        """The share of the floor that one robot visited."""
        return float(self.each["coverage"].mean())

    @property
    def least_coverage(self) -> float:
        return float(self.each["coverage"].min())

    @property
    def scraping(self) -> float:
        """The share of the time in contact with a wall."""
        return float(self.touching.mean())

    @property
    def spinning(self) -> float:
        """The share of the time spent on one spot, making full turns."""
        stays, turns = self._spots
        return float(np.mean(stays & turns))

    @property
    def stuck(self) -> float:
        """The share of the time spent on one spot, without a full turn."""
        stays, turns = self._spots
        return float(np.mean(stays & ~turns))

    @cached_property
    def impacts(self) -> Array:
        """Whether a collision began, by start and by step: a contact after a second without."""
        second = round(1 / STEP)
        so_far = np.pad(self.touching, [(0, 0), (second + 1, 0)]).cumsum(axis=1)
        lately = so_far[:, second:-1] - so_far[:, : -second - 1]
        return np.asarray(self.touching & (lately == 0))

    @cached_property
    def each(self) -> dict[str, Array]:
        """The figures of each start."""
        x, y, heading = np.moveaxis(self.poses, 2, 0)
        moves = np.diff(x + 1j * y)
        forward = (moves * np.exp(-0.5j * (heading[:, 1:] + heading[:, :-1]))).real
        return {
            "collisions": self.impacts.sum(axis=1),
            "distance": np.abs(moves).sum(axis=1),
            "mean_speed": forward.mean(axis=1) / STEP,
            "coverage": np.array([self.map.floor.coverage(path) for path in x + 1j * y]),
        }

    @cached_property
    def _spots(self) -> tuple[Array, Array]:
        """For each start and each spell of SPOT_SECONDS: did it stay, and did it turn round?"""
        spell = round(SPOT_SECONDS / STEP)
        if not (spells := self.touching.shape[1] // spell):  # too short a drive to tell
            return np.array([False]), np.array([False])
        poses = self.poses[:, : spells * spell].reshape(len(self.poses), spells, spell, 3)
        width, height, turn = np.moveaxis(np.ptp(poses, axis=2), 2, 0)
        return np.maximum(width, height) < SPOT_METRES, turn > 2 * np.pi

    def to_json(self) -> dict[str, Any]:
        names = (
            "target format virtual port wiring mse collision_free collisions distance mean_speed "
            "coverage least_coverage scraping spinning stuck cycles us host_timed"
        )
        starts = [
            {"start": poses[0].tolist(), "end": poses[-1].tolist()}
            | {name: values[i].item() for name, values in self.each.items()}
            for i, poses in enumerate(self.poses)
        ]
        figures = {name: getattr(self, name) for name in names.split()}
        return {"map": self.map.name, **figures, "starts": starts}

    def __repr__(self) -> str:
        return (
            f"<RobotRun {self.label} in {self.map.name}: collision_free={self.collision_free:.2f}, "
            f"mean_speed={self.mean_speed:.2f}, coverage={self.coverage:.2f}>"
        )
