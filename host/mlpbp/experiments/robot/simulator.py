"""A two-wheeled robot the size of an iRobot Create. Lengths are in metres, angles in radians.

Arrays have one row per robot. The robots share the walls, and never meet each other.
"""

import numpy as np
from numpy.random import Generator

from mlpbp.experiments.robot.geometry import nearest, to_walls, within_beam
from mlpbp.network.model import Array

RADIUS = 0.165
WHEEL_BASE = 0.258
TOP_SPEED = 0.5  # of each wheel, in m/s
STEP = 0.1  # seconds from one decision to the next

# Three wide-beam sonars on a mast at the centre, each turned this far to the left.
SENSORS = {"front": 0.0, "right": -np.pi / 4, "left": np.pi / 4}
BEAM = np.pi / 4
REACH = 3.0


def sense(walls: Array, position: Array, heading: Array) -> Array:
    """The gap from the robot's rim to the nearest wall in each beam; it may be infinite."""
    turn_back = np.exp(-1j * (heading[:, None] + list(SENSORS.values())))[:, :, None]
    a, b = ((end - position[:, None])[:, None, :] * turn_back for end in walls.T)
    return np.asarray(within_beam(a, b, BEAM).min(axis=2) - RADIUS)


def move(
    walls: Array, position: Array, heading: Array, wheels: Array
) -> tuple[Array, Array, Array]:
    """The position and the heading one step later, and who touched a wall on the way."""
    left, right = wheels.T
    turn = (right - left) / WHEEL_BASE * STEP
    chord = (left + right) / 2 * STEP * np.sinc(turn / (2 * np.pi))  # of the arc that it drives
    goal = position + chord * np.exp(1j * (heading + turn / 2))

    to_wall = to_walls(goal, walls)
    blocked = np.abs(to_wall) < RADIUS
    ends = walls.ravel()  # the end of a wall can be brushed in mid-step, too
    brushed = np.abs(nearest(position[:, None] - ends, goal[:, None] - ends)).min(axis=1) < RADIUS
    if blocked.any():  # slide along the wall; in a corner, stay
        push = to_wall[blocked]
        slid = goal[blocked] + push - push / np.abs(push) * (RADIUS + 1e-9)
        wedged = np.abs(to_walls(slid, walls)) < RADIUS
        goal[blocked] = np.where(wedged, position[blocked], slid)
    return goal, heading + turn, blocked | brushed


class Fleet:
    """Robots on one map, and their past. `noise` is the sensors' standard deviation."""

    def __init__(self, walls: Array, starts: Array, noise: float, random: Generator) -> None:
        self.walls, self.noise, self.random = walls, noise, random
        x, y, heading = starts.T
        self.positions, self.headings = [x + 1j * y], [heading]
        self.touching: list[Array] = []

    def read_sensors(self) -> Array:
        """One column for each of SENSORS, in whole millimetres."""
        gaps = sense(self.walls, self.positions[-1], self.headings[-1])
        gaps += self.random.normal(0, self.noise, gaps.shape)
        return np.asarray(np.clip(gaps, 0, REACH).round(3))

    def turn_wheels(self, wheels: Array) -> None:
        """Drive for one STEP at these left and right speeds. A Create takes whole mm/s."""
        wheels = np.clip(wheels, -TOP_SPEED, TOP_SPEED).round(3)
        position, heading, touched = move(self.walls, self.positions[-1], self.headings[-1], wheels)
        self.positions.append(position)
        self.headings.append(heading)
        self.touching.append(touched)

    def poses(self) -> Array:
        """x, y and heading, by robot and by step, beginning with the start."""
        positions = np.array(self.positions)
        return np.array([positions.real, positions.imag, self.headings]).T
