"""A made-up machine with three healthy speeds, and the models that learn what is normal."""

from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import mlpbp

SPEEDS = 0.3, 0.8, 1.6  # radians from row to row
ROWS = 50  # in a recording


def vibration(speed, random, fault=0.0, rows=ROWS):
    """Three axes of whole numbers. A fault adds a second, quicker shake."""
    phase = speed * np.arange(rows)[:, None] + random.uniform(0, 7) + [0, 1, 2]
    shake = 100 * speed * np.sin(phase) + 100 * fault * np.sin(2.9 * phase)
    return np.rint(np.array([0, 200, 1000]) + shake + random.normal(0, 3, (rows, 3)))


def write_healthy(folder, each=20):
    """Numbered files with no header, one speed after another."""
    random = np.random.default_rng(0)
    for number, speed in enumerate(np.repeat(SPEEDS, each)):
        np.savetxt(folder / f"{number:04}.csv", vibration(speed, random), "%d", ",")
    return folder


@cache
def machine():
    with TemporaryDirectory() as folder:
        return mlpbp.train(write_healthy(Path(folder)), task="anomaly")


def healthy_then_faulty():
    """A recording at each speed, and then a faulty one at each."""
    random = np.random.default_rng(1)
    return np.vstack([vibration(speed, random, fault) for fault in (0, 0.5) for speed in SPEEDS])
