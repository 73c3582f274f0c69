"""Models of the made-up movements, with the features and the listener that a test asks for."""

from dataclasses import replace
from functools import cache

import numpy as np
from signals import KNOWN, movement

import mlpbp
from mlpbp.network.model import Columns, Layer
from mlpbp.network.q16 import fixed
from mlpbp.signal import sliding
from mlpbp.signal.familiarity import Familiar
from mlpbp.signal.features import SETS
from mlpbp.signal.trigger import Trigger, Watch
from mlpbp.signal.window import Cuts, Window
from mlpbp.training.samples import Samples


@cache
def movement_model(names=SETS[2], unit=1):
    """Its readings are `unit` times the signals'."""
    random, recordings = np.random.default_rng(1), []
    trigger = Trigger((0.1005 * unit,) * 3, grace=4, patience=10, fewest=3, longest=80)
    for name in KNOWN * 20:
        rows = [movement("still", random, 2), movement(name, random), movement("still", random, 9)]
        recordings.append(
            np.array([*filter(Watch(trigger).add, (np.vstack(rows) * unit).tolist())])
        )
    window = Window(40, features=names, whole=True, trigger=trigger)
    data = Samples(Cuts.of(recordings).features(names), np.array(KNOWN * 20), window=window)
    return mlpbp.train(data, hidden=4, epochs=20).model


def sliding_window(block, agree=2, movements=(0, 1), **more):
    own = sliding.Sliding(block, agree, movements)
    return Window(8 * block, features=sliding.NAMES, sliding=own, **more)


@cache
def sliding_model():
    """Left and right happen once, shaking lasts, and stillness is never answered."""
    random, names = np.random.default_rng(1), (*KNOWN, "still") * 40
    window, samples = sliding_window(5, silent=3), []
    for name in names:
        rows = np.vstack([movement(n, random, 30) for n in ("still", name, "still")])
        samples.append(rows[random.integers(18, 33) :][:40])
    data = mlpbp.Dataset(window.inputs(Cuts.of(samples)), np.array(names))
    return replace(mlpbp.train(data, hidden=6, epochs=30, strictness=0.5).model, window=window)


def nearest_mean_model(x, labels, classes, window=None):
    """Made by hand, with an output for each label. Nine in ten of its samples are familiar."""
    inputs = Columns((), x.mean(axis=0), 1 / (4 * x.std(axis=0) + 1e-3))
    x = inputs.scaled(x)
    means = np.array([x[labels == label].mean(axis=0) for label in range(labels.max() + 1)])
    layer = Layer(np.column_stack([(means**2).sum(axis=1) / 2, means]) / 4, "linear")
    weights = np.full(means.shape, 60)
    familiar = Familiar(fixed(means, 4096), weights, np.zeros(len(means), int))
    limit = int(np.quantile(familiar.distances(fixed(x, 4096), labels), 0.9))
    familiar = replace(familiar, limits=np.full(len(means), limit))
    return mlpbp.Model((layer,), inputs, classes=classes, window=window, familiar=familiar)
