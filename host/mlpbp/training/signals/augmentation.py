"""Recordings as they might have come on another day: turned, at other levels, sizes and paces."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from mlpbp.signal.arrays import Array
from mlpbp.signal.window import Cuts


@dataclass(frozen=True)
class Variety:
    """How far a copy may differ from its recording."""

    degrees: float = 0  # that the sensor is turned by
    level: float = 0  # the shift of each column, in its deviations
    size: float = 0  # as a share of the movement's own
    pace: float = 0  # likewise
    tremor: float = 0  # at rest, in deviations
    others: float = 0  # the share of movements that are scrambled, and then count as rest
    hurried: bool = False  # whether movements may follow each other closely


@dataclass(frozen=True, eq=False)
class Sensor:
    """What the recordings tell of the sensor that made them."""

    rest: Array  # each column's usual level where recordings begin and end
    deviation: Array  # each column's usual one within a recording; 0 if it never changes
    vectors: tuple[list[int], ...]  # the columns that are the x, y and z of one quantity
    origin: Array  # the readings that turning leaves as they are
    rows_a_second: float

    @classmethod
    def of(cls, recordings: Cuts, names: tuple[str, ...], pace: float | None) -> "Sensor":
        rows = recordings.rows
        ends = np.concatenate([recordings.starts, recordings.starts + recordings.lengths - 1])
        rest = np.median(rows[ends], axis=0)
        varies = np.ptp(rows, axis=0) > 0
        deviation = np.sqrt(np.mean([own.var(axis=0) for own in recordings], axis=0)) * varies
        vectors = _vectors(names, varies)
        origin = np.zeros(len(rest))
        for vector in vectors:
            deviation[vector] = np.sqrt(np.mean(deviation[vector] ** 2))
            if rows[:, vector].min() >= 0:  # a converter's counts, whose zero is unknown
                origin[vector] = rest[vector]
        return cls(rest, deviation, vectors, origin, 1 / pace if pace else USUAL_ROWS_A_SECOND)

    def on_another_day(self, rows: Array, variety: Variety, random: Generator) -> Array:
        """The rows as if the sensor had been worn at another angle, and read other levels."""
        rows = rows + variety.level * self.deviation * random.uniform(-1, 1, len(self.rest))
        turn = _rotation(np.radians(variety.degrees) * random.random() ** 0.5, random)
        for vector in self.vectors:
            origin = self.origin[vector]
            rows[:, vector] = (rows[:, vector] - origin) @ turn + origin
        return rows

    def resized(self, rows: Array, level: Array, variety: Variety, random: Generator) -> Array:
        """Larger or smaller about a level, and each column a little more or less so."""
        together = random.uniform(-1, 1)
        apart = random.uniform(-0.5, 0.5, len(level))
        return level + (rows - level) * np.exp(variety.size * (together + apart))

    def scrambled(self, rows: Array, random: Generator) -> Array:
        """A movement that is none of those recorded: the same course, in other directions."""
        columns = len(self.rest)
        mixing = np.linalg.qr(random.normal(size=(columns, columns)))[0]
        mixing *= random.choice([-1, 1], columns) * random.uniform(0.2, 1)
        course = (rows - self.rest) / np.where(self.deviation > 0, self.deviation, 1)
        return self.rest + course @ mixing * self.deviation

    def tremor(self, count: int, strength: float, random: Generator) -> Array:
        """So many rows of a hand's small, smooth sway, to add to a level."""
        slow = stretched(random.normal(size=(count // 4 + 2, len(self.rest))), count)
        return strength * self.deviation * (slow + random.normal(0, random.random(), slow.shape))


USUAL_ROWS_A_SECOND = 50  # where the recordings do not tell


def stretched(rows: Array, count: int, warp: float = 0) -> Array:
    """The same course in `count` rows. With a `warp` it hurries at first, or lingers."""
    even = np.linspace(0, 1, count)
    places = (even + warp * even * (1 - even)) * (len(rows) - 1)
    before = places.astype(int)
    after = np.minimum(before + 1, len(rows) - 1)
    return rows[before] + (rows[after] - rows[before]) * (places - before)[:, None]


def _vectors(names: tuple[str, ...], varies: Array) -> tuple[list[int], ...]:
    """Three columns on end that are named for x, y and z. Failing that, three or six or nine."""
    axes = ""
    for name in names:
        letter = re.search(r"([xyz])\d*$|^([xyz])", re.sub(r"\W*\(.*", "", name.lower()))
        axes += (letter[1] or letter[2]) if letter else "-"
    vectors = [list(range(*found.span())) for found in re.finditer("xyz", axes)]
    if not vectors and varies.sum() in (3, 6, 9):
        vectors = np.flatnonzero(varies).reshape(-1, 3).tolist()
    return tuple(vector for vector in vectors if varies[vector].all())


def _rotation(angle: float, random: Generator) -> Array:
    """Rodrigues's matrix for a turn about a random axis."""
    axis = random.normal(size=3)
    x, y, z = axis / np.linalg.norm(axis)
    cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    return np.eye(3) + np.sin(angle) * cross + (1 - np.cos(angle)) * cross @ cross
