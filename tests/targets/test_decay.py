"""Weight decay is the same on every target, and is what its definition says."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from networks import distance, models, samples, seeds

import mlpbp
from mlpbp.network.settings import Settings
from mlpbp.targets.avr_link import INVALID, Command
from mlpbp.targets.cpython import CPython
from mlpbp.targets.engine import Engine


def learned(target, model, data, format, settings):
    target.load(model, format, settings)
    curve = [mse for some in target.train(data.x, data.y) for mse in some]
    return target.layers(), curve


@pytest.mark.parametrize("target", [CPython, Engine])
@pytest.mark.parametrize(("format", "tolerance"), [("f32", 1e-4), ("q16", 1 / 2048)])
def test_weights_shrink_as_the_rate_falls_and_biases_stay(target, format, tolerance):
    model = mlpbp.Model((mlpbp.Layer(np.array([[0.0, 8, -16], [3, 0.5, 1]]), "linear"),))
    nothing_to_learn = mlpbp.Dataset(np.zeros((1, 2)), np.array([[0.0, -3]]))
    settings = Settings(epochs=2, decay=0.2, falling=True)
    (layer,), _ = learned(target(), model, nothing_to_learn, format, settings)
    expected = model.layers[0].weights * [1, 0.8 * 0.9, 0.8 * 0.9]
    assert np.abs(layer.weights - expected).max() <= 4 * tolerance


@given(models(size=8), seeds, st.floats(0, 0.9), st.booleans(), st.sampled_from([1, 300]))
def test_c_and_numpy_agree_bit_for_bit(model, seed, decay, falling, reports):
    settings = Settings(epochs=3, seed=seed, decay=decay, falling=falling)
    data = samples(model, seed)
    ours, curve = learned(Engine(reports), model, data, "q16", settings)
    theirs, expected = learned(CPython(), model, data, "q16", settings)
    assert distance(ours, theirs) == 0 and curve == expected


@pytest.mark.parametrize("firmware", ["current", "without the command"])
@pytest.mark.parametrize(
    ("format", "rows", "tolerance"), [("q16", 150, 0), ("q16", 700, 0), ("f32", 100, 1e-4)]
)
def test_the_mega_agrees(mega, monkeypatch, firmware, format, rows, tolerance):
    """The fewer rows take more than one request an epoch, and the 700 are streamed."""
    statuses, call = [], mega.link.call

    def noting(command, data=b"", **options):
        if command != Command.DECAY:
            return call(command, data, **options)
        status, reply = call(command if firmware == "current" else 99, data)
        statuses.append(status)
        return status, reply

    monkeypatch.setattr(mega.link, "call", noting)
    x = np.random.default_rng(0).normal(size=(rows, 6))
    data = mlpbp.Dataset(x, x[:, 0] * x[:, 1] > 0)
    data = replace(data, test=data)
    options = {"hidden": 12 if rows < 700 else 3, "epochs": 2, "decay": 0.3}
    ours, theirs = (mlpbp.train(data, target, format, **options) for target in (mega, None))
    assert distance(ours.model.layers, theirs.model.layers) <= tolerance
    assert statuses == [0 if firmware == "current" else INVALID] * 2
