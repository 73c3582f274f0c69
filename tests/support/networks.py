"""Random networks and data for property tests, and ways to compare results."""

from itertools import pairwise

import numpy as np
from hypothesis import strategies as st

import mlpbp
from mlpbp.network.settings import ACTIVATIONS

seeds = st.integers(0, 65535)
activations = st.sampled_from(ACTIVATIONS)


@st.composite
def models(draw, widest=9, size=1.0):
    """With weights within +-size, of which some are exactly that."""
    widths = draw(st.lists(st.integers(1, widest), min_size=2, max_size=5))
    random = np.random.default_rng(draw(seeds))
    return mlpbp.Model(
        tuple(
            mlpbp.Layer(values(random, (units, inputs + 1), size), draw(activations))
            for inputs, units in pairwise(widths)
        )
    )


def with_softmax(model):
    *hidden, last = model.layers
    return mlpbp.Model((*hidden, mlpbp.Layer(last.weights, "softmax")))


def values(random, shape, size):
    """Within +-size, with some at the limits and some zeros."""
    return np.clip(random.uniform(-1.2, 1.2, shape), -1, 1) * size * (random.random(shape) > 0.15)


def samples(model, seed, count=7, size=1.0):
    random = np.random.default_rng(seed)
    x = values(random, (count, model.layers[0].inputs), size)
    return mlpbp.Dataset(x, values(random, (count, model.layers[-1].units), size), scale=False)


def distance(a, b):
    """The largest difference between two lists of layers."""
    return max(np.abs(p.weights - q.weights).max() for p, q in zip(a, b, strict=True))
