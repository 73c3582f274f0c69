"""umlp's public API, as installed on each interpreter."""

import json
from pathlib import Path

import numpy as np
import pytest
from float_cases import distance

import mlpbp

XOR = "[[0, 0], [0, 1], [1, 0], [1, 1]]"
XOR_SETTINGS = "rate=2.0, momentum=0.9, batch=0"
MODELS = sorted(Path(__file__).parents[1].glob("fixtures/models/*.json"))
both_back_ends = pytest.mark.parametrize("ulab", [True, False], ids=["ulab", "lists"])


def fetch(python, tmp_path):
    """The board's `model`, as the host loads it."""
    python.run("model.save('test-model.json')")
    (tmp_path / "saved.json").write_text(python.get("test-model.json"), "utf-8")
    return mlpbp.Model.load(tmp_path / "saved.json")


@both_back_ends
def test_it_learns_xor_as_the_reference_does(python, ulab):
    python.run(f"model, curve = umlp.Model([2, 8, 1], ulab={ulab}, timed=True), []")
    progress = "lambda epoch, mse: curve.append(mse)"
    mse = python(
        f"model.train({XOR}, [0, 1, 1, 0], epochs=60, {XOR_SETTINGS}, progress={progress})"
    )
    expected = mlpbp.train("xor", epochs=60)
    np.testing.assert_allclose(python("curve[::6]"), expected.curve[::6], atol=1e-4)
    assert mse == pytest.approx(expected.curve[-1], abs=1e-4)
    outputs = python(f"[model.predict(row) for row in {XOR}]")
    np.testing.assert_allclose(outputs, expected.outputs, atol=2e-3)
    assert [name for name, _ in python("model.times")] == list(expected.us)[:-1]


def test_it_learns_named_classes_from_pins_and_stops_at_a_target(python):
    python.run("model = umlp.Model([2, 4, 3], 'tanh', classes=['none', 'one', 'both'])")
    pins, names = [[False, False], [False, True], [True, True]], ["none", "one", "both"]
    assert 0.015 < python(f"model.train({pins}, {names}, epochs=5000, target_mse=0.02)") < 0.02
    assert python(f"[model.classify(row) for row in {pins}]") == names


def test_a_mistake_is_named(python):
    python.run("model = umlp.Model([2, 1], output_activation='linear')")
    for statement, cause in [
        ("umlp.Model([2])", "widths"),
        ("umlp.Model([2, 0, 1])", "widths"),
        ("umlp.Model([2, 3, 1], 'sine')", "sine"),
        ("umlp.Model([2, 3, 1], ['tanh', 'tanh'])", "one per hidden layer"),
        ("umlp.Model([2, 1], seed=-1)", "seed"),
        ("umlp.Model([2, 3], classes=['a', 'b'])", "its own class"),
        ("model.predict([1])", "2 readings, not 1"),
        ("model.predict([1, 'x'])", "finite numbers"),
        ("model.predict([1, float('nan')])", "finite numbers"),
        ("model.classify([1, 2])", "no classes"),
        ("model.train([], [])", "one answer for each row"),
        ("model.train([[1, 2]], [[1, 2]])", "1 outputs, not 2"),
        ("model.train([[1, 2]], [1], rate=0)", "rate"),
        ("model.train([[1, 2]], [1], momentum=1)", "momentum"),
        ("model.train([[1, 2]], [1], epochs=0.5)", "epochs"),
        ("model.train([[9, 9]], [1], rate=100)", "diverged"),
        ("umlp.Model([1, 1], classes=['a', 'b']).train([[1]], ['c'])", "is not one of"),
    ]:
        error = python.error_of(statement)
        assert error.startswith("ValueError") and cause in error, statement


@both_back_ends
def test_model_files_from_every_release_give_the_host_s_outputs(python, ulab, tmp_path):
    assert MODELS
    for path in MODELS:
        model = mlpbp.Model.load(path)
        x = np.random.default_rng(1).uniform(-2, 2, (5, model.layers[0].inputs))
        expected = mlpbp.predict(model, x, format="f32")
        python.put("test-model.json", path.read_text("utf-8"))
        python.run(f"model, x = umlp.load('test-model.json', ulab={ulab}), {x.tolist()}")
        outputs = python("[model.predict(row) for row in x]")
        np.testing.assert_allclose(outputs, expected.outputs, rtol=1e-4, atol=1e-5)
        if model.classes:
            assert python("[model.classify(row) for row in x]") == list(expected.classes)

        again = fetch(python, tmp_path)
        assert (again.classes, again.softmax) == (model.classes, model.softmax)
        assert (again.inputs.names, again.outputs.names) == (
            model.inputs.names,
            model.outputs.names,
        )
        np.testing.assert_allclose(mlpbp.predict(again, x).outputs, outputs, rtol=1e-4, atol=1e-5)


@both_back_ends
@pytest.mark.parametrize("name", ["v1-regression.json", "v1-softmax.json"])
def test_training_goes_on_from_a_file_as_on_the_host(python, ulab, name, tmp_path):
    path = MODELS[0].with_name(name)
    model, random = mlpbp.Model.load(path), np.random.default_rng(2)
    x = random.uniform(-1, 1, (6, model.layers[0].inputs))
    y = random.choice(model.classes, 6) if model.classes else x[:, [0] * model.layers[-1].units]
    python.put("test-model.json", path.read_text("utf-8"))
    python.run(f"model = umlp.load('test-model.json', ulab={ulab}, seed=5)")
    python(f"model.train({x.tolist()}, {y.tolist()}, epochs=3, rate=0.01, batch=4)")
    options = {"epochs": 3, "rate": 0.01, "batch": 4, "momentum": 0, "seed": 5}
    expected = mlpbp.train(mlpbp.Dataset(x, y), model=model, **options).model
    assert distance(fetch(python, tmp_path), expected) < 1e-4 < distance(model, expected)


def test_a_damaged_or_newer_file_is_refused_by_name(python):
    layer = {"activation": "tanh", "weights": [[0, 1]]}
    good = {"version": 1, "layers": [layer]}
    for text, cause in [
        (json.dumps(good)[:-5], "is damaged"),
        ("[]", "not a JSON object"),
        (json.dumps(good | {"version": 2}), "version 2"),
        (json.dumps(good | {"layers": []}), "layers"),
        (json.dumps(good | {"layers": [layer | {"activation": "sine"}]}), "activation"),
        (json.dumps(good | {"layers": [layer, layer | {"weights": [[0, 1, 2]]}]}), "length"),
        (json.dumps(good | {"layers": [layer | {"weights": [[0, "1"]]}]}), "not a number"),
        (json.dumps(good | {"classes": ["a", "b", "c"]}), "classes"),
        (json.dumps(good | {"inputs": {"offset": [0], "scale": [0]}}), "scale is 0"),
    ]:
        python.put("test-model.json", text)
        error = python.error_of("umlp.load('test-model.json')")
        assert error.startswith("ValueError") and "test-model.json" in error and cause in error


def test_a_failed_save_leaves_the_old_file(python):
    python.run(
        "model = umlp.Model([1, 1], output_activation='linear'); model.save('test-model.json')"
    )
    before = python.get("test-model.json")
    for _ in range(40):  # until the weights overflow
        python.error_of("model.train([[1e5]], [1], rate=1e6)")
    assert "diverged" in python.error_of("model.save('test-model.json')")
    assert python.get("test-model.json") == before
    python.run("def refuse(*_): raise OSError(30)\numlp.model_file.open = refuse")
    assert "storage.remount" in python.error_of("model.save('test-model.json')")
