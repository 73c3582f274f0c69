"""The floor that the robot can reach: where it may start, and how much of it a drive visits."""

from collections import deque

import numpy as np

from mlpbp.experiments.robot.geometry import nearest, to_walls
from mlpbp.experiments.robot.simulator import RADIUS
from mlpbp.network.model import Array

TILE = 0.5  # coverage counts squares of this side, in metres
CELL = 0.05  # the floor is surveyed in squares of this side, or twice it on a large map


class Leak(Exception):
    """The robot can leave the map; `where` is a point on its way out."""

    def __init__(self, where: complex) -> None:
        self.where = where


class Floor:
    """All the places to which the robot's centre can get from `start`."""

    def __init__(self, walls: Array, start: complex) -> None:
        self.walls = walls
        self.low = complex(walls.real.min(), walls.imag.min())
        self.high = complex(walls.real.max(), walls.imag.max())
        size = self.high - self.low
        self.cell = CELL if size.real * size.imag < 500 else 2 * CELL
        self.points = self._flood(start)  # the centre of each reachable cell
        self.area = len(self.points) * self.cell**2
        self._tiles, self._cells_in_tile = np.unique(self._tile(self.points), return_counts=True)

    def random_start(self, random: np.random.Generator) -> list[float]:
        """x, y and heading: anywhere that touches no wall, however near, facing any way."""
        while True:
            point = random.choice(self.points) + complex(*random.uniform(-0.5, 0.5, 2)) * self.cell
            if abs(to_walls(np.array([point]), self.walls)[0]) > RADIUS:
                return [point.real, point.imag, random.uniform(-np.pi, np.pi)]

    def coverage(self, path: Array) -> float:
        """The share of the floor that lies in the tiles which `path` enters."""
        entered = np.isin(self._tiles, self._tile(path))
        return float(self._cells_in_tile[entered].sum() / len(self.points))

    def _tile(self, points: Array) -> Array:
        place = (points - self.low) / TILE
        return np.asarray(np.floor(place.real) + 1j * np.floor(place.imag))

    def _flood(self, start: complex) -> Array:
        """Spread from cell to free cell, on a grid that has a cell's centre on the start."""
        low, high = self.low, self.high
        if not (low.real < start.real < high.real and low.imag < start.imag < high.imag):
            raise Leak(start)
        (xs, i), (ys, j) = (
            self._axis(low.real, start.real, high.real),
            self._axis(low.imag, start.imag, high.imag),
        )
        grid = xs[:, None] + 1j * ys
        free = np.ones(grid.shape, bool)
        for wall in self.walls:
            near = _around(xs, wall.real), _around(ys, wall.imag)
            free[near] &= np.abs(nearest(wall[0] - grid[near], wall[1] - grid[near])) > RADIUS
        unseen, queue = free.copy(), deque([(i, j)])
        unseen[i, j] = False
        while queue:
            i, j = queue.popleft()
            if i in (0, len(xs) - 1) or j in (0, len(ys) - 1):
                raise Leak(grid[i, j])
            for cell in ((i + 1, j), (i - 1, j), (i, j + 1), (i, j - 1)):
                if unseen[cell]:
                    unseen[cell] = False
                    queue.append(cell)
        return np.asarray(grid[free & ~unseen])

    def _axis(self, low: float, start: float, high: float) -> tuple[Array, int]:
        """The cells' coordinates, and the index of the start's."""
        before, after = int((start - low) / self.cell), int((high - start) / self.cell)
        return start + self.cell * np.arange(-before, after + 1), before


def _around(axis: Array, ends: Array) -> slice:
    """The part of a grid's axis in which a wall can matter."""
    return slice(*np.searchsorted(axis, [ends.min() - 2 * RADIUS, ends.max() + 2 * RADIUS]))
