"""Normal samples as a few clusters, and those as a model that every target runs as it is.

The network picks the nearest cluster, and the test of familiarity measures the distance from it.
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from mlpbp.network import q16
from mlpbp.network.model import Layer
from mlpbp.signal.arrays import Array
from mlpbp.signal.familiarity import UNIT, Familiar

ROUNDS = 20  # of k-means, at most
PRIOR = 10  # samples: a cluster with fewer takes its deviations mostly from the others
LEAST_DEVIATION = 0.04  # of a scaled input. Finer ones are lost in int8, and in a weight's byte.


@dataclass(frozen=True, eq=False)
class Clusters:
    centres: Array  # a row of scaled inputs for each
    deviations: Array  # likewise

    @classmethod
    def of(cls, x: Array, count: int, random: Generator) -> "Clusters":
        """By k-means. There may be fewer than `count`, if few samples differ."""
        centres = _far_apart(x, count, random)
        for _ in range(ROUNDS):
            before = centres
            centres = _means(x, _nearest(x, centres))
            if np.array_equal(centres, before):
                break
        members = np.eye(len(centres))[_nearest(x, centres)]
        squares = members.T @ (x - members @ centres) ** 2
        pooled = squares.sum(axis=0) / len(x)
        variances = (squares + PRIOR * pooled) / (members.sum(axis=0)[:, None] + PRIOR)
        deviations = np.sqrt(variances + LEAST_DEVIATION**2)
        if len(centres) == 1:  # a network needs two outputs to choose from
            return cls(centres.repeat(2, axis=0), deviations.repeat(2, axis=0))
        return cls(centres, deviations)

    def residuals(self, x: Array) -> Array:
        return x - self.centres[_nearest(x, self.centres)]

    def distances(self, x: Array) -> Array:
        """Of each sample from its nearest cluster, as the test of familiarity counts them."""
        return self.familiar(0).distances(q16.fixed(x, q16.ONE), _nearest(x, self.centres))

    def familiar(self, limit: int) -> Familiar:
        weights = np.rint(UNIT / self.deviations).clip(1, 255).astype(int)
        return Familiar(q16.fixed(self.centres, q16.ONE), weights, np.full(len(weights), limit))

    def layer(self) -> Layer:
        """|x - c|^2 is least where c.x - |c|^2 / 2 is greatest, so one linear layer finds it.

        Its weights are made as large as q16 allows, which tells close clusters apart.
        """
        biases = (self.centres**2).sum(axis=1, keepdims=True) / 2
        weights = np.hstack([biases, self.centres])
        largest = max(biases.max(), np.abs(weights).max() / 4)
        return Layer(weights * 2 / largest if largest > 0 else weights, "linear")


def input_range(familiar: Familiar) -> tuple[float, float]:
    """What int8's bytes must cover, so that one wild input alone can still raise the alarm."""
    reach = 1.1 * np.sqrt(familiar.limits)[:, None] / familiar.weights
    centres = familiar.means / q16.ONE
    return max((centres - reach).min(), -8), min((centres + reach).max(), 8)


def _nearest(x: Array, centres: Array) -> Array:
    return (x @ centres.T - (centres**2).sum(axis=1) / 2).argmax(axis=1)


def _means(x: Array, nearest: Array) -> Array:
    """A sample that is a cluster on its own is more likely a glitch than a state."""
    sizes = np.bincount(nearest)
    kept = np.flatnonzero(sizes >= min(2, sizes.max()))
    return np.array([x[nearest == cluster].mean(axis=0) for cluster in kept])


def _far_apart(x: Array, count: int, random: Generator) -> Array:
    """k-means++: a sample is the likelier to be picked, the further it is from those before."""
    picked = [x[random.integers(len(x))]]
    squares = ((x - picked[0]) ** 2).sum(axis=1)
    while len(picked) < count and squares.sum() > 0:
        picked.append(x[random.choice(len(x), p=squares / squares.sum())])
        squares = np.minimum(squares, ((x - picked[-1]) ** 2).sum(axis=1))
    return np.array(picked)
