"""The learner's scaling, and the distances between scaled samples.

An input is a value's distance from its centre, in units of its spread within a class. So a value
that is steady within each class counts for much, and one that is only noise for little. All is in
whole numbers, so that C gets the same.
"""

from array import array

from umlp.q16_primitives import distance

FINE = 16  # means and spreads are in 16ths of a value's unit
ENOUGH_TO_TRIM = 8  # lessons of a class
GAIN_BITS = 5  # a gain's fractional bits
SPREAD_X = 1024  # one spread as an input: a quarter, in q16
STEPS_WEIGHT = 128  # makes a spread 32 steps of a distance, whose terms stop at 8 spreads
FAR = 0x3FFFFFFF  # the distance from no lesson at all


class Scaling:
    """Fitted to the lessons' values, class by class. Each class must have some."""

    def __init__(self, classes: list[list[list[int]]]) -> None:
        self.centres: list[int] = []
        self.gains: list[int] = []
        for i in range(len(classes[0][0])):
            self._fit([[values[i] for values in lessons] for lessons in classes])
        self.weights = bytes([STEPS_WEIGHT] * len(self.gains))

    def _fit(self, classes: list[list[int]]) -> None:
        means, within = [], 0
        for values in classes:
            mean, spread = _mean_and_spread(values)
            means.append(mean)
            within += spread
        centre = sum(means) // len(means)
        between = sum([abs(mean - centre) for mean in means])

        # A few lessons may agree by chance. So a quarter of the spread between the classes counts
        # too, and one unit of the value itself.
        spread = (within + between // 4) // len(means) + FINE
        self.centres.append((centre + FINE // 2) // FINE)
        self.gains.append(max((SPREAD_X * FINE << GAIN_BITS) // spread, 1))

    def scaled(self, values: list[int]) -> "array[int]":
        """The inputs in q16."""
        x = array("h", self.weights + self.weights)
        for i, value in enumerate(values):
            gap = value - self.centres[i]
            size = abs(gap) * self.gains[i] >> GAIN_BITS
            if size > 32767:
                size = 32767
            x[i] = size if gap > 0 else -size
        return x

    def nearest(self, x: "array[int]", lessons: "list[array[int]]") -> int:
        """The distance of `x` from the nearest of these scaled lessons, other than itself."""
        least, packed_x, count = FAR, packed(x), len(x)
        for lesson in lessons:
            if lesson is not x:
                least = min(least, distance(packed_x, lesson, self.weights, count))
        return least


def packed(x: "array[int]") -> "array[int]":
    """With 0x8000 added, as the q16 primitives keep every number."""
    return array("H", [value + 0x8000 for value in x])


def _mean_and_spread(values: list[int]) -> tuple[int, int]:
    """The spread is the mean distance from the mean.

    The least and the greatest are left out where there are enough, so that one faulty reading does
    not spoil the scaling.
    """
    if len(values) >= ENOUGH_TO_TRIM:
        values = sorted(values)[1:-1]
    mean = FINE * sum(values) // len(values)
    gaps = 0
    for value in values:
        gaps += abs(FINE * value - mean)
    return mean, gaps // len(values)
