"""The C library in WebAssembly, against the NumPy reference."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from networks import distance, models, samples, seeds, with_softmax
from sklearn.datasets import make_classification

import mlpbp
from mlpbp.network.settings import Settings
from mlpbp.targets import engine
from mlpbp.targets.cpython import CPython


def work(target, model, data, format, settings):
    target.load(model, format, settings)
    curve = [mse for some in target.train(data.x, data.y) for mse in some]
    return target.layers(), curve, target.predict(data.x).tolist()


@given(models(size=16), seeds, st.sampled_from([1, 3, 0]), st.sampled_from([0, 0.5]), st.booleans())
def test_q16_is_the_same_bit_for_bit(model, seed, batch, momentum, softmax):
    model = with_softmax(model) if softmax else model
    settings = Settings(epochs=3, momentum=momentum, batch=batch, seed=seed, falling=softmax)
    (ours, *results), (theirs, *expected) = (
        work(target, model, samples(model, seed), "q16", settings)
        for target in (engine.Engine(), CPython())
    )
    assert distance(ours, theirs) == 0 and results == expected


@pytest.mark.parametrize(("format", "tolerance"), [("q16", 0), ("f32", 1e-3)])
def test_more_samples_than_a_chip_can_count_in_pieces(monkeypatch, format, tolerance):
    monkeypatch.setattr(engine, "WORK_AT_ONCE", 1_000_003)
    data = mlpbp.Dataset(*make_classification(66_000, 4, random_state=0))
    options = {"format": format, "hidden": 2, "epochs": 1, "batch": 40, "test": data}
    ours, theirs = (mlpbp.train(data, target, **options) for target in (None, "cpython"))
    assert (ours.to_json()["engine"], theirs.to_json()["engine"]) == ("c", "numpy")
    assert distance(ours.model.layers, theirs.model.layers) <= tolerance
    assert ours.curve == pytest.approx(theirs.curve, abs=tolerance)
    assert list(ours.us) == list(theirs.us) and min(ours.us.values()) > 0
    ours, theirs = (mlpbp.predict(ours.model, data, target) for target in (None, "cpython"))
    assert ours.engine == "c" and np.abs(ours.outputs - theirs.outputs).max() <= tolerance


def test_numpy_takes_over_with_a_note(monkeypatch, tmp_path):
    large = mlpbp.train("xor", hidden=(300, 300), epochs=1)
    assert large.engine == "numpy" and "at most 65,535 weights" in large.notes[0]
    monkeypatch.setattr(engine, "BUILT", tmp_path)
    monkeypatch.setattr(engine, "_compiled", engine._compiled.__wrapped__)
    run = mlpbp.train(mlpbp.Dataset(*make_classification(50, 4, random_state=0)), epochs=5)
    assert run.engine == "numpy" and run.estimate and "could not be loaded" in run.notes[0]


def test_a_million_steps_at_the_steady_rate_do_not_wreck_a_softmax():
    """Many classes that overlap, so that the losers' small errors are always being rounded away."""
    shape = {"n_informative": 8, "n_redundant": 0, "n_classes": 24, "n_clusters_per_class": 1}
    data = mlpbp.Dataset(*make_classification(5000, 8, class_sep=2, random_state=0, **shape))
    data = replace(data, y=data.y.ravel().astype(str))
    start = mlpbp.train(data, format="q16", test=data)
    *hidden, last = start.model.layers  # as after a long creep: all logits near their limit
    crept = replace(start.model, layers=(*hidden, mlpbp.Layer(last.weights + 4, last.activation)))
    d = (data.y[:, None] == np.array(crept.classes)).astype(float)
    scaled = mlpbp.Dataset(crept.inputs.scaled(data.x), d)
    settings = Settings(epochs=200, rate=crept.rate)
    *_, y = work(engine.Engine(), crept, scaled, "q16", settings)
    assert np.mean(np.argmax(y, axis=1) == d.argmax(axis=1)) > start.accuracy - 0.1
