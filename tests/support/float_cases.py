"""Seeded networks, data and settings on which a float target must agree with the reference."""

import networks
import numpy as np

import mlpbp
from mlpbp.network.settings import ACTIVATIONS


def random_case(seed):
    """Data, and the options for `mlpbp.train` without `epochs`."""
    random = np.random.default_rng(seed)
    samples, inputs, outputs = (int(random.integers(1, most + 1)) for most in (11, 5, 3))
    hidden = random.integers(1, 8, seed % 4).tolist()
    x, d = random.uniform(-1, 1, (samples, inputs)), random.uniform(0, 1, (samples, outputs))
    return mlpbp.Dataset(x, d, scale=False), {
        "hidden": hidden,
        "activation": tuple(random.choice(ACTIVATIONS, len(hidden)).tolist()),
        "output_activation": ACTIVATIONS[seed // 4 % 4],
        "rate": float(random.uniform(0.01, 0.05)),
        "momentum": float(random.choice([0, 0.5, 0.7])),
        "batch": int(random.choice([0, 1, 2, 3, 5])),
        "seed": seed,
    }


def taught(network, x, d):
    """The model that a reference network becomes, and its MSE in each epoch."""
    curve = []
    for epoch in range(network.settings.epochs):
        network.share = network.settings.share(epoch)
        if network.settings.decay:
            network.decay(network.settings.shrinking(epoch))
        curve.append(network.epoch(x, d))
    return mlpbp.Model(tuple(network.layers())), curve


def distance(model, other):
    """The largest difference between two models' weights."""
    return networks.distance(model.layers, other.layers)
