"""Whether a sample resembles those that a class was learned from. Every target judges alike."""

from dataclasses import dataclass

import numpy as np

from mlpbp.signal.arrays import Array

UNIT = 8  # a deviation, in the steps that a distance is counted in
NO_LIMIT = (1 << 30) - 1


@dataclass(frozen=True, eq=False)
class Familiar:
    """Whole numbers, with a row for each class. Inputs are as q16 has them: 4096 stands for 1."""

    means: Array
    weights: Array  # about UNIT / each input's deviation, from 1 to 255
    limits: Array  # the greatest distance that is still familiar

    def distances(self, x: Array, classes: Array) -> Array:
        """The squared distance of each row from its class's mean, in that class's deviations."""
        steps = np.minimum(np.abs(x - self.means[classes]) * self.weights[classes] >> 12, 255)
        return (steps * steps).sum(axis=1)

    def strangeness(self, x: Array, classes: Array) -> Array:
        """How far each row is from its class's mean, where 1 is as far as is still familiar."""
        return np.sqrt(self.distances(x, classes) / np.maximum(self.limits[classes], 1))
