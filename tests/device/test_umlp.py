"""umlp's public API, as installed on each interpreter."""

import json
from pathlib import Path

import numpy as np
import pytest
from float_cases import distance, taught

import mlpbp
from mlpbp.network.f32 import FloatNetwork
from mlpbp.network.model import Columns, Layer, computed, to_document
from mlpbp.network.settings import Settings
from mlpbp.signal.features import features
from mlpbp.signal.window import Window

XOR = "[[0, 0], [0, 1], [1, 0], [1, 1]]"
XOR_SETTINGS = "rate=2.0, momentum=0.9, batch=0"
# The models of version 3 have recorded answers, and a program of their own in tests/release.
MODELS = sorted(Path(__file__).parents[1].glob("release/*/files/v[12]-*.json"))
SCALED = Columns((), np.zeros(2), np.array([0.5, 0.5]))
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
        ("umlp.Model([2, 3, 1], 'softmax')", "softmax"),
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
        assert (again.format, again.window) == (model.format, model.window)
        assert (again.inputs.names, again.outputs.names) == (
            model.inputs.names,
            model.outputs.names,
        )
        found = mlpbp.predict(again, x, format="f32").outputs
        np.testing.assert_allclose(found, outputs, rtol=1e-4, atol=1e-5)


@both_back_ends
def test_training_goes_on_from_a_file_as_on_the_host(python, ulab, tmp_path):
    path = MODELS[0].with_name("v1-regression.json")
    model, random = mlpbp.Model.load(path), np.random.default_rng(2)
    x = random.uniform(-1, 1, (6, model.layers[0].inputs))
    y = x[:, [0] * model.layers[-1].units]
    python.put("test-model.json", path.read_text("utf-8"))
    python.run(f"model = umlp.load('test-model.json', ulab={ulab}, seed=5)")
    python(f"model.train({x.tolist()}, {y.tolist()}, epochs=3, rate=0.01, batch=4)")
    options = {"epochs": 3, "rate": 0.01, "batch": 4, "momentum": 0, "seed": 5}
    expected = mlpbp.train(mlpbp.Dataset(x, y), model=model, **options).model
    assert distance(fetch(python, tmp_path), expected) < 1e-4 < distance(model, expected)


@pytest.mark.parametrize("way", ["ulab=True", "ulab=False", "format='q16'"])
@pytest.mark.parametrize(
    ("last", "units", "facts", "options"),
    [
        ("softmax", 3, {}, {}),
        ("softmax", 3, {"inputs": SCALED}, {"rate": 2.0, "momentum": 0.5, "batch": 5}),
        ("softmax", 1, {"inputs": SCALED, "rate": 0.03}, {"rate": 0.5, "batch": 2}),
        ("linear", 2, {"inputs": SCALED, "rate": 0.01}, {"rate": 0.004}),
        ("tanh", 3, {"softmax": True}, {"rate": 0.5}),
    ],
)
def test_a_saved_model_learns_on_at_its_steady_rate_as_on_the_host(
    python, way, tmp_path, last, units, facts, options
):
    random = np.random.default_rng(3)
    layers = (
        Layer(random.uniform(-0.5, 0.5, (4, 3)), "relu"),
        Layer(random.uniform(-0.5, 0.5, (units, 5)), last),
    )
    model = mlpbp.Model(layers, **facts)
    x, d = random.integers(-8, 8, (6, 2)) / 2, np.eye(3)[random.integers(0, 3, 6), :units]
    x[:3, 1] = 30  # long inputs lower the rate, or are clipped
    python.put("test-model.json", json.dumps(to_document(model)))
    python.run(f"model = umlp.load('test-model.json', {way})")
    python(f"model.train({x.tolist()}, {d.tolist()}, epochs=3, **{options})")

    format, again = python("model.format"), fetch(python, tmp_path)
    expected = mlpbp.train(mlpbp.Dataset(x, d), format=format, model=model, epochs=3, **options)
    assert distance(again, expected.model) < 1e-5 < 1e-3 < distance(model, again)
    for fact in ("softmax", "cross_entropy", "rate", "format"):
        assert getattr(again, fact) == pytest.approx(getattr(expected.model, fact))


def test_a_classifier_that_gives_logits_learns_with_a_softmax(python):
    model = mlpbp.Model((Layer(np.array([[0, 9.0], [0, -9.0]]), "linear"),), cross_entropy=True)
    python.put("test-model.json", json.dumps(to_document(model)))
    python.run("model = umlp.load('test-model.json')")
    assert python("model.predict([1])") == [9, -9]
    assert python("model.train([[1], [-1]], [[1, 0], [0, 1]], epochs=2)") < 1e-9


@pytest.mark.parametrize("activation", ["sigmoid", "relu"])
def test_a_new_softmax_model_learns_at_its_default_rate(python, activation):
    answers = ["same", "differ", "differ", "same"]
    python.run(f"model = umlp.Model([2, 8, 2], {activation!r}, 'softmax', classes={answers[:2]})")
    python(f"model.train({XOR}, {answers}, epochs=300)")
    assert python(f"[model.classify(row) for row in {XOR}]") == answers


def test_a_new_softmax_model_takes_its_rate_literally(python, tmp_path):
    python.run("model = umlp.Model([2, 4, 2], 'tanh', 'softmax', classes=['same', 'differ'])")
    start = computed(fetch(python, tmp_path))
    python(f"model.train({XOR}, ['same', 'differ', 'differ', 'same'], epochs=20, rate=0.3)")
    network = FloatNetwork(start, Settings(epochs=20, rate=0.3, falling=True))
    expected, _ = taught(network, np.array(json.loads(XOR)), np.eye(2)[[0, 1, 1, 0]])
    assert distance(fetch(python, tmp_path), expected) < 1e-4


@both_back_ends
def test_no_lesson_with_a_nan_or_an_infinity_changes_a_model(python, ulab, tmp_path):
    columns = Columns((), np.zeros(1), np.array([1e30]))
    model = mlpbp.Model((Layer(np.array([[0.5, 1.0]]), "linear"),), columns, columns, rate=0.02)
    python.put("test-model.json", json.dumps(to_document(model)))
    python.run(f"model = umlp.load('test-model.json', ulab={ulab})")
    overflows = "(1e30 if 1 + 1e-10 == 1 else 1e300)"  # once it is scaled
    for bad in ("float('nan')", "-float('inf')", overflows, "10**400"):
        for lessons in (f"[[0], [{bad}]], [0, 0]", f"[[0], [0]], [0, {bad}]"):
            assert "must be finite" in python.error_of(f"model.train({lessons})")
    assert distance(fetch(python, tmp_path), model) == 0


def test_a_window_gives_the_host_s_features_and_learns_from_them(python, tmp_path):
    signal = np.random.default_rng(4).integers(-40, 40, (21, 2))
    expected = features(signal.reshape(3, 7, 2) / [8, 1] + [101325, 0])
    inputs = Columns((), expected.mean(0), np.full(10, 0.3))
    layers, window = (Layer(np.zeros((3, 11)), "softmax"),), Window(7, ("pressure", "tilt"))
    model = mlpbp.Model(layers, inputs, classes=("a", "b", "c"), window=window)
    python.put("test-model.json", json.dumps(to_document(model)))
    python.run("model = umlp.load('test-model.json'); model.window.add([9, 9])")
    assert "finite" in python.error_of("model.window.add([1, float('nan')])")
    assert "2 readings" in python.error_of("model.window.add([1])")
    python.run("model.window.clear()")
    python.run(f"found = [model.window.add([101325 + a / 8, b]) for a, b in {signal.tolist()}]")
    assert python("[i for i in range(21) if found[i]]") == [6, 13, 20]
    np.testing.assert_allclose(python("found[6::7]"), expected, rtol=2e-6)

    python("model.train(found[6::7], ['a', 'b', 'c'], epochs=10)")
    assert python("[model.classify(row) for row in found[6::7]]") == ["a", "b", "c"]
    assert fetch(python, tmp_path).window == window
    assert json.loads(python.get("test-model.json"))["version"] == 2
    assert python("umlp.Model([2, 1]).window") is None


@pytest.mark.parametrize("format", ["f32", "q16"])
def test_a_column_of_words_is_one_reading(python, format, tmp_path):
    words = {"sky😀": ("clear", "1", "☔😀"), "door": ("open", "shut")}
    names = ("sky😀=clear", "sky😀=1", "sky😀=☔😀", "heat", "door=open", "door=shut")
    mirror = Layer(np.eye(7)[1:], "linear")
    inputs = Columns(names, np.zeros(6), np.full(6, 2.0))
    model = mlpbp.Model((mirror,), inputs, format=format, words=words)
    python.put("test-model.json", json.dumps(to_document(model)))
    python.run("model = umlp.load('test-model.json')")
    for row, expected in [
        ("0, 3, 1", [2, 0, 0, 6, 0, 2]),
        ("'☔😀', 3, 'open'", [0, 0, 2, 6, 2, 0]),
        ("'1', 3, 1.0", [0, 2, 0, 6, 0, 2]),
        ("'fog', 3, 2", [0, 0, 0, 6, 0, 0]),
        ("-1, 3, 0.5", [0, 0, 0, 6, 0, 0]),
    ]:
        assert python(f"model.predict([{row}])") == expected
    assert "3 readings, not 6" in python.error_of("model.predict([0] * 6)")
    for row in ("0, 'hot', 0", "None, 0, 0", "float('nan'), 0, 0"):
        assert "finite numbers" in python.error_of(f"model.predict([{row}])")

    python("model.train([['1', 0, 'ajar']], [[1] * 6], epochs=1, rate=0.01)")
    again = fetch(python, tmp_path)
    changed = (again.layers[0].weights != mirror.weights).any(axis=0)
    assert again.words == words and changed.tolist() == [True, False, True] + [False] * 4


def test_a_damaged_or_newer_file_is_refused_by_name(python):
    layer = {"activation": "tanh", "weights": [[0, 1]]}
    good = {"version": 1, "layers": [layer]}
    for text, cause in [
        (json.dumps(good)[:-5], "is damaged"),
        ("[]", "not a JSON object"),
        (json.dumps(good | {"version": 5}), "version 5"),
        (json.dumps(good | {"version": 3, "words": {"sky": ["clear"]}}), "words"),
        (json.dumps(good | {"version": 3, "words": {"sky": []}}), "words"),
        (json.dumps(good | {"steady_rate": 0}), "rate"),
        (
            json.dumps(good | {"version": 2, "window": {"rows": 9, "features": ["median"]}}),
            "features",
        ),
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


def test_a_file_that_notepad_saved_loads(python):
    python.put("test-model.json", "\ufeff" + MODELS[0].read_text("utf-8").replace("\n", "\r\n"))
    assert python("umlp.load('test-model.json').classes") == list(
        mlpbp.Model.load(MODELS[0]).classes
    )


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


@pytest.mark.parametrize("format", ["f32", "q16"])
def test_each_call_of_train_starts_at_its_own_rate(python, format, tmp_path):
    python.run(f"model = umlp.Model([2, 2], 'tanh', 'softmax', format={format!r})")
    expected, data = fetch(python, tmp_path), mlpbp.Dataset(np.ones((1, 2)), np.eye(2)[:1])
    for epochs, rate in ((1, 0.02), (1, 0.02), (4, 0.02), (1, 0.02), (1, 0.005)):
        python(f"model.train([[1, 1]], [[1, 0]], epochs={epochs}, rate={rate})")
        expected = mlpbp.train(data, model=expected, epochs=epochs, rate=rate).model
    assert distance(fetch(python, tmp_path), expected) < 1e-5
