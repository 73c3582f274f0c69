"""Which recipe a run gets, and that each learns: new, continued, and with a wild reading."""

import numpy as np
import pytest
from sklearn import datasets
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import mlpbp
from mlpbp.training.preparing import prepare


def halves(x, y):
    return mlpbp.Dataset(x[::2], y[::2]), mlpbp.Dataset(x[1::2], y[1::2])


WINE, WINE_TEST = halves(*datasets.load_wine(return_X_y=True))
CURVE, CURVE_TEST = halves(*datasets.make_friedman1(300, 5, random_state=0))


@pytest.mark.parametrize(
    ("data", "options", "activations"),
    [
        (WINE, {}, ("relu", "softmax")),
        (WINE, {"hidden": 4, "epochs": 3, "seed": 2}, ("relu", "softmax")),
        (WINE, {"rate": 0.1, "output_activation": "softmax"}, ("relu", "softmax")),
        ("iris", {}, ("relu", "softmax")),
        ("iris", {"rate": 0.5}, ("sigmoid", "sigmoid")),
        (WINE, {"momentum": 0}, ("sigmoid", "sigmoid")),
        (WINE, {"batch": 1}, ("sigmoid", "sigmoid")),
        (WINE, {"activation": "relu"}, ("relu", "sigmoid")),
        (WINE, {"output_activation": "linear"}, ("sigmoid", "linear")),
        ("xor", {}, ("sigmoid", "sigmoid")),
        ("robot1", {}, ("tanh", "linear")),
    ],
)
def test_a_tuned_setting_keeps_the_papers_recipe(data, options, activations):
    settings = prepare(data, **options).settings
    assert settings.activations == activations
    assert settings.falling == (activations[-1] == "softmax")


def test_two_classes_share_one_output_unless_a_softmax_is_named():
    data = mlpbp.Dataset(WINE.x, WINE.y == "0")
    assert mlpbp.train(data, epochs=1).outputs.shape[1] == 1
    outputs = mlpbp.train(data, epochs=1, output_activation="softmax").outputs
    assert outputs.sum(axis=1) == pytest.approx(1) and outputs.shape[1] == 2


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_the_defaults_keep_up_with_scikit_learn():
    data, test = halves(
        *datasets.make_classification(
            600, 12, n_informative=6, n_classes=6, class_sep=2, random_state=0
        )
    )
    peer = make_pipeline(StandardScaler(), MLPClassifier((16,), max_iter=500, random_state=0))
    theirs = peer.fit(data.x, data.y).score(test.x, test.y)
    assert mlpbp.train(data, format="q16", test=test).accuracy > theirs - 0.03


@pytest.mark.parametrize("format", ["f32", "q16"])
def test_wild_readings_neither_flatten_their_column_nor_wreck_training(format):
    x, y = CURVE.x.copy(), CURVE.y.copy()
    x[3:6, 0], y[7] = 1e6, -1e9
    clean, wild = (
        mlpbp.train(data, format=format, test=CURVE_TEST, epochs=60)
        for data in (CURVE, mlpbp.Dataset(x, y))
    )
    assert wild.model.inputs.scale == pytest.approx(clean.model.inputs.scale, rel=0.05)
    assert wild.scores.rmse < 1.3 * clean.scores.rmse < 0.7 * CURVE_TEST.y.std()
    assert any("(4 of them)" in note for note in wild.notes)


@pytest.mark.parametrize("options", [{}, {"rate": 2}, {"rate": 0.5, "momentum": 0.9, "batch": 8}])
@pytest.mark.parametrize(("data", "test"), [(WINE, WINE_TEST), (CURVE, CURVE_TEST)])
def test_a_rate_tuned_for_sigmoids_does_not_unsettle_a_saved_model(data, test, options, tmp_path):
    first = mlpbp.train(data, test=test, epochs=20)
    first.model.save(tmp_path / "m.json")
    later = mlpbp.train(data, model=tmp_path / "m.json", test=test, epochs=20, **options)
    assert later.scores.mse < first.scores.mse + 0.005
    assert any("is held to" in note for note in later.notes) == bool(options)


def test_large_unscaled_inputs_get_a_lower_rate():
    data = mlpbp.Dataset(CURVE.x * 1000, CURVE.y / 20, scale=False)
    run = mlpbp.train(data, epochs=5)
    assert run.settings.rate < 1e-5 and run.curve[-1] < run.curve[0]


def test_a_rare_class_may_be_told_by_its_wild_readings():
    x = np.random.default_rng(0).normal(size=(1000, 3))
    x[:8, 0] += 100
    run = mlpbp.train(mlpbp.Dataset(x, np.arange(1000) < 8), format="q16", epochs=5)
    assert run.accuracy == 1
