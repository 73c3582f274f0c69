"""The micropython and circuitpython targets, against the reference."""

import numpy as np
import pytest
from float_cases import distance, random_case

import mlpbp
from mlpbp.targets import micropython
from mlpbp.targets.micropython import MicroPython, probe


@pytest.fixture(params=["ulab", "lists"])
def target(interpreter, request, monkeypatch):
    """Where there is no ulab, asking for it tests the fall-back."""
    monkeypatch.setattr(micropython, "ENOUGH_STEPS", 0)  # no waiting for a coarse clock
    with MicroPython(interpreter, ulab=request.param == "ulab") as target:
        yield target


def test_one_step_agrees_within_1e_4(target):
    for seed in range(16):
        data, options = random_case(seed)
        options |= {"epochs": 1, "batch": 0, "rate": 0.5}
        run, expected = mlpbp.train(data, target, **options), mlpbp.train(data, **options)
        assert distance(run.model, expected.model) < 1e-4, seed


def test_twenty_epochs_agree_within_2e_3(target):
    for seed in range(16, 32):
        data, options = random_case(seed)
        run, expected = (mlpbp.train(data, t, epochs=20, **options) for t in (target, "cpython"))
        assert distance(run.model, expected.model) < 2e-3, seed
        np.testing.assert_allclose(run.curve, expected.curve, atol=1e-4)
        np.testing.assert_allclose(run.outputs, expected.outputs, atol=2e-3)


def test_xor_stops_at_its_target(target):
    run, expected = (mlpbp.train("xor", t, target_mse=0.01) for t in (target, "cpython"))
    assert len(run.curve) == len(expected.curve) < 500


def test_each_module_has_a_time_even_in_a_run_shorter_than_the_clock_s_step(interpreter):
    run = mlpbp.train("xor", f"micropython@{interpreter}", epochs=1)
    assert list(run.us) == ["IRPM", "FFM-1", "FFM-2", "EM", "BPM-1", "BPM-2", "epoch"]
    assert min(run.us.values()) > 0


@pytest.mark.parametrize("batch", [1, 7, 0])
def test_streaming_gives_the_very_same_result(target, monkeypatch, batch):
    x = np.random.default_rng(1).uniform(-1, 1, (30, 2))
    options = {"hidden": 24, "epochs": 3, "batch": batch, "momentum": 0.5}
    data = mlpbp.Dataset(x, x[:, :1] * x[:, 1:])
    kept = mlpbp.train(data, target, **options)
    assert target._repl.call("len(session.kept)") == b"30"
    monkeypatch.setattr(micropython, "MOST_KEPT_BYTES", 0)
    streamed = mlpbp.train(data, target, **options)
    assert target._repl.call("len(session.kept)") == b"0"
    assert distance(kept.model, streamed.model) == 0
    assert kept.curve == streamed.curve
    assert distance(kept.model, mlpbp.train(data, **options).model) < 1e-4


def test_extreme_readings_saturate_without_an_error(target):
    layers = tuple(mlpbp.Layer(np.array([[0.0, 1e3]]), name) for name in ("tanh", "sigmoid"))
    outputs = mlpbp.predict(mlpbp.Model(layers), [[1e6], [-1e6]], target).outputs
    np.testing.assert_allclose(outputs, [[1], [0]], atol=1e-6)


def test_divergence_is_named(target):
    with pytest.raises(mlpbp.MlpbpError, match="diverged"):
        mlpbp.train("xor", target, activation="linear", output_activation="linear", rate=50)


def test_a_probe_describes_the_firmware(interpreter):
    facts = probe(interpreter)
    assert facts["firmware"] in ("micropython", "circuitpython")
    assert facts["free"] > 10_000
    with mlpbp.connect(f"circuitpython@{interpreter}") as target:
        assert (target.name, target.virtual) == (facts["firmware"], facts["virtual"])
