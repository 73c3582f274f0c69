"""The micropython and circuitpython targets, against the reference."""

import numpy as np
import pytest
from float_cases import distance, random_case, taught
from networks import with_softmax

import mlpbp
from mlpbp.network.f32 import FloatNetwork
from mlpbp.network.model import computed
from mlpbp.network.q16 import Q16Network
from mlpbp.network.settings import Settings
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


def learn_softmax_at_a_falling_rate(target, format, seed):
    """What the target learned and its curve; then the reference's."""
    data, options = random_case(seed)
    model = with_softmax(mlpbp.train(data, epochs=0, **options).model)
    settings = Settings(epochs=4, falling=True, decay=0.05 * (seed % 2), **options | {"rate": 0.3})
    target.load(model, format, settings)
    curve = [mse for mses in target.train(data.x, data.y) for mse in mses]
    reference = (Q16Network if format == "q16" else FloatNetwork)(computed(model), settings)
    return mlpbp.Model(tuple(target.layers())), curve, *taught(reference, data.x, data.y)


@pytest.mark.parametrize("kept", [0, 10_000], ids=["streamed", "kept"])
def test_a_softmax_learns_at_a_falling_rate(target, monkeypatch, kept):
    monkeypatch.setattr(micropython, "MOST_KEPT_BYTES", kept)
    for seed in range(3):
        model, curve, expected, its_curve = learn_softmax_at_a_falling_rate(target, "f32", seed)
        assert distance(model, expected) < 1e-4 and model.softmax == expected.softmax
        np.testing.assert_allclose(curve, its_curve, atol=1e-5)


def test_q16_is_the_reference_bit_for_bit(interpreter, monkeypatch):
    monkeypatch.setattr(micropython, "ENOUGH_STEPS", 0)
    with MicroPython(interpreter) as target:
        for seed in range(12):
            monkeypatch.setattr(micropython, "MOST_KEPT_BYTES", seed % 2 * 10_000)
            model, curve, expected, its_curve = learn_softmax_at_a_falling_rate(target, "q16", seed)
            assert distance(model, expected) == 0 and curve == its_curve, seed
            data, options = random_case(seed)
            options |= {"epochs": 3, "rate": options["rate"] * 10 ** (seed % 3)}
            run, wanted = (mlpbp.train(data, t, "q16", **options) for t in (target, "cpython"))
            assert distance(run.model, wanted.model) == 0 and run.curve == wanted.curve, seed
            assert (run.outputs == wanted.outputs).all(), seed


def test_q16_stops_at_the_very_epoch_on_a_pico_that_changes_format():
    curve = mlpbp.train("xor", format="q16", epochs=120).curve
    with mlpbp.connect("pico") as pico:
        assert mlpbp.train("xor", pico, epochs=1).format == "f32"
        for target_mse in (curve[100], np.nextafter(curve[100], 1)):
            run = mlpbp.train("xor", pico, "q16", target_mse=target_mse)
            assert run.curve == curve[: 102 if target_mse == curve[100] else 101]


def test_the_pico_is_virtual_and_has_a_chip_s_time():
    run = mlpbp.train("xor", "pico", "q16", hidden=8, epochs=50).to_json()
    assert [run[key] for key in ("target", "virtual", "host_timed", "port")] == [
        "pico",
        True,
        False,
        None,
    ]
    assert 100 < run["us"]["epoch"] < 600
    with mlpbp.virtual_board("pico") as board:
        for kind in ("pico", "micropython"):
            with mlpbp.connect(f"{kind}@{board.port}") as target:
                assert (target.name, target.virtual, target.host_timed) == (kind, True, False)


def test_a_network_that_nearly_fills_a_pico_s_heap_is_trained_and_fetched():
    """Its weights and their changes take 160 of the 228 KB, in 8,000 scattered floats."""
    x = np.random.default_rng(1).random((2, 64))
    data = mlpbp.Dataset(x, x[:, :10], scale=False)
    options = {"hidden": 54, "epochs": 1, "rate": 0.5, "momentum": 0.5}
    run, expected = (mlpbp.train(data, target, **options) for target in ("pico", "cpython"))
    assert distance(run.model, expected.model) < 1e-5


def test_weights_come_in_smaller_parts_when_a_reply_does_not_fit():
    with mlpbp.connect("pico") as pico:
        model = mlpbp.train("xor", pico, "q16", hidden=200, epochs=0).model
        pico._repl.run("full = session.weights")
        pico._repl.run(
            "session.weights = lambda k, i, n: full(k, i, n) if n < 50 else bytes(10**6)"
        )
        assert distance(mlpbp.Model(tuple(pico.layers())), model) == 0


def test_lists_can_be_asked_for_where_there_is_ulab():
    for name, back_end in (("micropython", b"Ulab"), ("micropython+lists", b"List")):
        with mlpbp.connect(name) as target:
            assert mlpbp.train("xor", target, epochs=1).target == name
            assert back_end in target._repl.call("type(session.network)")
    with pytest.raises(mlpbp.InputError, match="for boards with MicroPython"):
        mlpbp.connect("avr+lists")


def test_firmware_that_cannot_run_q16_says_why():
    with mlpbp.connect("pico") as pico:
        pico._repl.run("def int(text): raise OverflowError")  # as without long integers
        with pytest.raises(mlpbp.InputError, match=r"q16 needs long integers.*Use f32"):
            mlpbp.train("xor", pico, "q16")
        assert mlpbp.train("xor", pico, epochs=1).curve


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
