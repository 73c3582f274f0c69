"""A model of the made-up movements, with the features that a test asks for."""

from functools import cache

import numpy as np
from signals import KNOWN, movement

import mlpbp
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
