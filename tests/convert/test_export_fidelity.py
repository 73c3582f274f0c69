"""No export is silently worse than its model: it is right, or says so, or is refused."""

from dataclasses import replace

import numpy as np
import pytest
from exports import built, network, on_a_board, readings, typed
from sklearn.neural_network import MLPClassifier

import mlpbp
from mlpbp import Dataset, InputError, Layer, Model
from mlpbp.network.model import Columns

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")

X = readings(300)


def raw_import(y, activation="relu"):
    peer = MLPClassifier((16, 8), activation, max_iter=100, learning_rate_init=0.01, random_state=0)
    return mlpbp.from_sklearn(peer.fit(X, y))


@pytest.mark.parametrize(
    ("y", "activation"),
    [(X[:, 0] > X[:, 2], "relu"), (X.argmax(axis=1), "relu"), (X.argmax(axis=1), "tanh")],
)
def test_q16_is_right_for_readings_of_unknown_size(tmp_path, y, activation):
    model = raw_import(y, activation)
    assert "computed in floats" in mlpbp.export(model, "c", tmp_path, "q16")[1]
    run = built(tmp_path)
    for x in (X, X / 128):  # too large as they come, and only in a hidden layer
        names = [line.split(":")[0] for line in run(typed(x))]
        assert np.mean(names == mlpbp.predict(model, x).classes) > 0.98
    wrong = min(set(model.classes) - {str(y[0])})
    assert run([f"{typed(X)[0]} = {wrong}"] * 50 + typed(X))[50:] == run(typed(X))


def test_so_is_a_sketch(tmp_path):
    model = raw_import(X.argmax(axis=1))
    printed = on_a_board(tmp_path, model, "q16", "uno", typed(X[:9]))
    assert [line[0] for line in printed] == mlpbp.predict(model, X[:9]).classes.tolist()


def line(weight, scale=1.0, **more):
    inputs = Columns(("time",), np.zeros(1), np.array([scale]))
    return Model((Layer(np.array([[0, weight]]), "linear"),), **{"inputs": inputs} | more)


def steep(factor):
    """The same function as a sound network, with its hidden layer scaled."""
    model = network((3, 8, 3), "relu softmax", classes=("a", "b", "c"))
    first, second = (layer.weights for layer in model.layers)
    second = np.hstack([second[:, :1], second[:, 1:] / factor])
    layers = Layer(first * factor, "relu"), Layer(second, "linear")
    return replace(model, layers=layers, ranges=None)


def calibrated(model, x=X):
    return replace(mlpbp.quantize(model, x), format="f32")


@pytest.mark.parametrize("to", ["c", "micropython"])
@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: calibrated(raw_import(X.argmax(axis=1))), "inputs within ±8, but they reach 102"),
        (lambda: steep(100), "weights within ±16"),
        (lambda: steep(1e-4), "weights within ±16"),
        (lambda: calibrated(steep(100)), "layer 1's outputs within ±8"),
        (lambda: line(15, 0.1), "moves this model's outputs"),
        (lambda: line(1e-4, 0.1), "moves this model's outputs"),
        (lambda: line(1e-4, inputs=Columns()), "moves this model's outputs|has no scaling"),
    ],
)
def test_what_q16_would_spoil_is_refused(tmp_path, to, make, cause):
    with pytest.raises(InputError, match=f"({cause}).*Export it in f32"):
        mlpbp.export(make(), to, tmp_path, "q16")
    assert not any(tmp_path.iterdir())


def test_int8_with_a_wild_reading_in_its_calibration(tmp_path):
    model = calibrated(steep(1), np.vstack([X, [1e6, 0, 0]]))
    with pytest.raises(InputError, match=r"int8 changes up to \d+% of this model's answers"):
        mlpbp.export(model, "c", tmp_path, "int8")
    assert "int8 changes up to" in mlpbp.export(replace(model, format="int8"), "c", tmp_path)[1]


@pytest.mark.parametrize(
    ("model", "to", "format", "note"),
    [
        (steep(1), "c", "q16", "does not say whether its values stay within"),
        (replace(steep(100), format="q16"), "micropython", "f32", "f32 changes up to"),
        (line(1, inputs=Columns(), ranges=np.array([[0, 510]] * 2)), "c", "int8", "steps of 2,"),
        (line(1, inputs=Columns(), ranges=np.array([[1e9, 2e9]] * 2)), "c", "f32", "7 digits"),
        (
            line(1, inputs=Columns(("t",), np.array([2e9]), np.ones(1))),
            "micropython",
            "f32",
            "how 't' varies",
        ),
        (
            line(1, outputs=Columns(("t",), np.array([2e9]), np.ones(1))),
            "c",
            "f32",
            "how 't' varies",
        ),
    ],
)
def test_what_may_be_lost_is_noted(tmp_path, model, to, format, note):
    assert note in " ".join(mlpbp.export(model, to, tmp_path, format))


@pytest.mark.parametrize("to", ["c", "micropython"])
def test_a_number_beyond_floats_is_refused(tmp_path, to):
    with pytest.raises(InputError, match="too large for a board's floats"):
        mlpbp.export(line(1e39), to, tmp_path)


@pytest.mark.parametrize("y", [X.argmax(axis=1).astype(str), X[:, 0] * X[:, 1]])
def test_a_model_trained_here_needs_no_warning(tmp_path, y):
    model = mlpbp.train(Dataset(X, y), epochs=10).model
    assert [len(mlpbp.export(model, "c", tmp_path, f)) for f in ("f32", "q16", "int8")] == [1] * 3


def test_a_sketch_shows_outputs_in_small_units(tmp_path):
    model = line(1, outputs=Columns((), np.zeros(1), np.array([1e9])))
    assert float(*on_a_board(tmp_path, model, "f32", "uno", ["1.234"])) == pytest.approx(
        1.234e-9, 1e-3, 0
    )
