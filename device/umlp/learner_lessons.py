"""A sample as a few bytes, and each class's share of them.

A lesson needs no scaling to be read, so it never has to be written again. For each column:

    a row       the reading (2 bytes)
    a state     the mean (2), then the deviation and three bands as logarithms (1 each)
    a movement  the mean (2), the deviation's logarithm (1), then eight parts (half a byte each)
"""

from math import floor

from umlp.learner_scaling import Scaling

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

FEWEST, MOST = 5, 32  # lessons of a class that a learner may have room for
COLUMN_BYTES = {"rows": 2, "states": 6, "movements": 7}
SIZE_FEATURES, BANDS, PARTS = 5, 5, 8
QUICK_BANDS = 3  # a window holds so few of the slower bands' pairs that they are noise

# Features are rounded up from a little under a half. Sums of whole readings often give exactly a
# half, where the last digit of a float would decide, and C and umlp would part ways.
ROUNDING = 0.5137


def encoded(kind: str, sample: "Sequence[Any]") -> bytes:
    """From a row, or from the features of a state or a movement."""
    lesson: list[int] = []
    if kind == "rows":
        for reading in sample:
            lesson += _level(reading)
        return bytes(lesson)
    count = SIZE_FEATURES + (BANDS if kind == "states" else PARTS)
    for start in range(0, len(sample), count):
        mean, deviation = sample[start], sample[start + 1]
        others = sample[start + SIZE_FEATURES : start + count]
        lesson += _level(floor(mean + ROUNDING))
        lesson.append(_logarithm(deviation))
        if kind == "states":
            lesson += [_logarithm(band) for band in others[:QUICK_BANDS]]
        else:
            parts = [_part(part, mean, deviation) for part in others]
            lesson += [parts[i] + 16 * parts[i + 1] for i in range(0, PARTS, 2)]
    return bytes(lesson)


def _level(level: int) -> list[int]:
    """With 32,768 added, so that no value is negative."""
    value = min(max(level + 0x8000, 0), 0xFFFF)
    return [value & 255, value >> 8]


def _logarithm(size: float) -> int:
    """16 more for each doubling of a size, from 0 for none to 240 for 65,535."""
    eighths, logarithm = int(8 * size + ROUNDING) + 16, 0
    while eighths >= 32:
        eighths //= 2
        logarithm += 16
    return logarithm + eighths - 16


def _part(part: float, mean: float, deviation: float) -> int:
    """In quarters of a deviation from the mean: from 0 to 15, with 8 at the mean."""
    quarters = (part - mean) * 4 / max(deviation, 1.0) + (8 + ROUNDING)
    return min(max(int(quarters), 0), 15)


def values_of(kind: str, lesson: bytes) -> list[int]:
    """A value for each of the network's inputs."""
    values, count = [], COLUMN_BYTES[kind]
    for start in range(0, len(lesson), count):
        values.append(lesson[start] + 256 * lesson[start + 1])
        for i in range(2, count):
            byte = lesson[start + i]
            if kind == "movements" and i > 2:
                values += [byte & 15, byte >> 4]
            else:
                values.append(byte)
    return values


class Lessons:
    """Each class's are kept sorted, so the order of teaching leaves no trace."""

    def __init__(self, kind: str, classes: int, room: int) -> None:
        self.kind, self.room = kind, room
        self.by_class: list[list[bytes]] = [[] for _ in range(classes)]
        self._spare: Spare | None = None

    def add(self, index: int, lesson: bytes) -> bool:
        """Offer a lesson to a class. False if it has to be refused.

        Each movement is made on purpose, so none is dropped for another. Rows and states come in
        floods: a full class takes one that adds more than its spare lesson does, and so covers all
        that it has met.
        """
        own = self.by_class[index]
        if lesson in own:
            return True
        if len(own) >= self.room:
            if self.kind == "movements":
                return False
            if not (self._spare and self._spare.index == index):
                self._spare = Spare(index, [values_of(self.kind, each) for each in own])
            if not self._spare.is_outdone_by(values_of(self.kind, lesson)):
                return True
            del own[self._spare.number]
        own.append(lesson)
        own.sort()
        self._spare = None
        return True


class Spare:
    """The lesson that a class would miss least: the one that is most like another."""

    def __init__(self, index: int, lessons: list[list[int]]) -> None:
        self.index = index  # of the class
        self.scaling = Scaling([lessons])
        self.lessons = [self.scaling.scaled(values) for values in lessons]
        distances = [self.scaling.nearest(x, self.lessons) for x in self.lessons]
        self.distance = min(distances)
        self.number = distances.index(self.distance)

    def is_outdone_by(self, values: list[int]) -> bool:
        return self.scaling.nearest(self.scaling.scaled(values), self.lessons) > self.distance
