"""The NumPy reference against finite differences and scikit-learn, and q16 against float."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from networks import distance, models, samples, seeds
from scipy.special import expit, softmax
from sklearn.metrics import log_loss
from sklearn.neural_network import MLPRegressor

import mlpbp
from mlpbp import Layer
from mlpbp.network import q16
from mlpbp.network.prng import Random


def assert_descends(model, stepped, loss):
    """That a step at rate 0.01 went down the finite-difference gradient of `loss()`."""
    for before, after in zip(model.layers, stepped.layers, strict=True):
        for place in np.ndindex(before.weights.shape):
            weight, sides = before.weights[place], []
            for nudge in (1e-6, -1e-6):
                before.weights[place] = weight + nudge
                sides.append(loss())
            before.weights[place] = weight
            slope = (sides[0] - sides[1]) / 2e-6
            assert (weight - after.weights[place]) / 0.01 == pytest.approx(slope, abs=1e-6)


@given(models(widest=4), seeds)
@settings(max_examples=25)
def test_a_step_follows_the_finite_difference_gradient(model, seed):
    noise = np.random.default_rng(seed)  # moves every sum off ReLU's kink
    for layer in model.layers:
        layer.weights[:] += noise.normal(0, 0.1, layer.weights.shape)
    data = samples(model, seed)
    stepped = mlpbp.train(
        data, "cpython", model=model, epochs=1, batch=0, rate=0.01, momentum=0
    ).model
    assert_descends(model, stepped, lambda: mlpbp.predict(model, data).mse)


@pytest.mark.parametrize("activation", ["sigmoid", "tanh", "relu", "linear"])
def test_training_with_momentum_equals_scikit_learns(activation):
    random = np.random.default_rng(0)
    data = mlpbp.Dataset(random.normal(size=(20, 3)), random.normal(size=(20, 2)), scale=False)
    shape = {"hidden": (5, 4), "activation": activation, "output_activation": "linear"}
    start = mlpbp.train(data, **shape, epochs=0).model
    theirs = MLPRegressor(
        hidden_layer_sizes=(5, 4),
        activation={"sigmoid": "logistic", "linear": "identity"}.get(activation, activation),
        solver="sgd",
        alpha=0,
        learning_rate_init=0.02,
        momentum=0.8,
        nesterovs_momentum=False,
    )
    theirs.partial_fit(data.x, data.y)
    del theirs._optimizer  # which holds the momentum of that first step
    theirs.coefs_ = [layer.weights[:, 1:].T.copy() for layer in start.layers]
    theirs.intercepts_ = [-layer.weights[:, 0] for layer in start.layers]
    for _ in range(30):
        theirs.partial_fit(data.x, data.y)
    ours = mlpbp.train(data, "cpython", **shape, epochs=30, batch=0, rate=0.02, momentum=0.8).model
    assert distance(ours.layers, start.layers) > 0.1
    assert mlpbp.predict(ours, data).outputs == pytest.approx(theirs.predict(data.x), abs=1e-9)


@pytest.mark.parametrize("format", ["f32", "q16"])
def test_xor_converges_for_19_of_20_seeds(format):
    runs = [mlpbp.train("xor", format=format, seed=seed) for seed in range(20)]
    assert sum(run.mse < 0.001 and run.accuracy == 1 for run in runs) >= 19


def test_training_stops_at_the_target_mse():
    curve = mlpbp.train("xor", target_mse=0.01).curve
    assert curve[-1] < 0.01 <= min(curve[:-1])


def test_training_goes_on_from_a_model():
    options = {"target": "cpython", "batch": 0, "momentum": 0, "rate": 2}
    half = mlpbp.train("xor", epochs=10, **options).model
    resumed = mlpbp.train("xor", model=half, epochs=10, **options).model
    whole = mlpbp.train("xor", epochs=20, **options).model
    assert distance(resumed.layers, whole.layers) < 1e-12


@given(models(size=0.5), seeds)
@settings(max_examples=40)
def test_q16_follows_float(model, seed):
    smooth = [replace(k, activation=k.activation.replace("relu", "tanh")) for k in model.layers]
    options = {"target": "cpython", "epochs": 2, "rate": 0.05, "momentum": 0.5, "batch": 3}
    exact, fixed = (
        mlpbp.train(samples(model, seed), model=mlpbp.Model(tuple(smooth)), format=f, **options)
        for f in ("f32", "q16")
    )
    assert distance(exact.model.layers, fixed.model.layers) < 0.004
    assert fixed.curve == pytest.approx(exact.curve, rel=0.01, abs=1e-3)


def test_q16_curves_are_close_to_the_true_ones_everywhere():
    z = np.arange(-32768, 32768)
    assert q16.activate(z, "sigmoid") / 4096 == pytest.approx(1 / (1 + np.exp(-z / 4096)), abs=3e-4)
    assert q16.activate(z, "tanh") / 4096 == pytest.approx(np.tanh(z / 4096), abs=7e-4)


def test_permutations_are_uniform_and_the_state_stays_small():
    random, counts = Random(1), np.zeros((5, 5))
    for _ in range(5000):
        order = random.permutation(5)
        counts[range(5), order] += 1
        assert sorted(order) == [0, 1, 2, 3, 4]
        assert random.state < 2**30
    assert counts == pytest.approx(1000, abs=110)


@pytest.mark.parametrize("units", [1, 2, 5])
def test_a_softmax_step_follows_the_gradient_of_cross_entropy(units):
    random, classes = np.random.default_rng(units), tuple("abcde"[: max(units, 2)])
    layers = (
        Layer(random.normal(size=(4, 4)), "tanh"),
        Layer(random.normal(size=(units, 5)), "softmax"),
    )
    model = mlpbp.Model(layers, classes=classes)
    data = mlpbp.Dataset(random.normal(size=(10, 3)), np.resize(classes, 10))

    def loss():
        y = mlpbp.predict(model, data).outputs
        return log_loss(data.y, y if units > 1 else y[:, 0])

    stepped = mlpbp.train(data, "cpython", model=model, epochs=1, batch=0, rate=0.01).model
    assert_descends(model, stepped, loss)


def test_a_falling_rate_is_one_epoch_at_each_of_its_steps():
    model = mlpbp.train("iris", epochs=0).model
    options = {"target": "cpython", "output_activation": "softmax", "batch": 0}
    whole = mlpbp.train("iris", model=model, epochs=4, rate=0.4, **options).model
    for rate in (0.4, 0.3, 0.2, 0.1):
        model = mlpbp.train("iris", model=model, epochs=1, rate=rate, **options).model
    assert distance(model.layers, whole.layers) < 1e-12


@pytest.mark.parametrize("reach", [300, 3000, 32767])
@pytest.mark.parametrize("units", [1, 3, 26])
def test_q16s_softmax_is_close_to_scipys_over_its_whole_range(units, reach):
    z = np.random.default_rng(0).integers(-reach - 1, reach, (units, 2000), endpoint=True)
    true = softmax(z / 256, axis=0) if units > 1 else expit(z / 256)
    assert q16.softmax(z) / 4096 == pytest.approx(true, abs=6e-4)
