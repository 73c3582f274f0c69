"""What the default recipe chooses for a table, judged on rows that it never saw."""

import numpy as np
import pytest
from sklearn.datasets import make_classification

import mlpbp
from mlpbp.data import progress
from mlpbp.training import estimate


def table(x, y):
    return mlpbp.Dataset(np.reshape(x, (len(x), -1)), np.reshape(y, (len(y), 1)), ["raw"])


def answers(model, x):
    return mlpbp.predict(model, np.reshape(x, (-1, 1))).outputs[:, 0]


def load_cell(grams):
    return 8000 + 420 * np.asarray(grams, float)


def thermistor(celsius):
    """A 10-bit reading of a divider."""
    ratio = np.exp(3950 * (1 / (celsius + 273.15) - 1 / 298.15))
    return 1023 * ratio / (ratio + 1)


def noisy(seed=0):
    x, y = make_classification(2150, 20, n_clusters_per_class=1, flip_y=0.25, random_state=seed)
    return mlpbp.Dataset(x[:150], y[:150]), mlpbp.Dataset(x[150:], y[150:])


def test_decay_gains_on_a_small_noisy_table():
    gains = []
    for data, test in map(noisy, range(3)):
        chosen, without = (mlpbp.train(data, test=test, decay=decay) for decay in (None, 0))
        assert chosen.estimate is None and chosen.settings.decay > 0 == without.settings.decay
        gains.append(chosen.accuracy - without.accuracy)
    assert np.mean(gains) > 0.03


def test_a_table_without_noise_is_held_more_loosely():
    x = np.random.default_rng(0).normal(size=(150, 2))
    clean = mlpbp.train(mlpbp.Dataset(x, x[:, 0] * x[:, 1] > 0))
    assert clean.settings.decay < mlpbp.train(noisy()[0]).settings.decay / 10


def test_the_chosen_decay_repeats_the_run_and_its_estimate_is_made_once(monkeypatch):
    loads, load = [], estimate.engine.Engine.load
    monkeypatch.setattr(estimate.engine.Engine, "load", lambda *a: loads.append(load(*a)))
    steps, data = [], noisy()[0]
    with progress.shown_by(lambda *step: steps.append(step)):
        run = mlpbp.train(data)
    assert len(loads) == 3 * 5 + 1 and steps[-1][1:] == (3, 3)
    again = mlpbp.train(data, decay=run.settings.decay)
    assert (again.curve, again.estimate) == (run.curve, run.estimate)


@pytest.mark.parametrize(
    "options",
    [{"rate": 0.5}, {"output_activation": "softmax", "rate": 0.02}, {"target_mse": 0.001}],
)
def test_tuned_options_get_no_decay(options):
    assert mlpbp.train(noisy()[0], epochs=2, **options).settings.decay == 0


@pytest.mark.parametrize("format", ["f32", "q16"])
@pytest.mark.parametrize("rows", [2, 3, 5, 12])
def test_a_straight_calibration_stays_straight_beyond_its_ends(rows, format):
    grams = np.linspace(100, 1000, rows)
    noise = np.random.default_rng(0).normal(0, 0.3, rows)
    run = mlpbp.train(table(load_cell(grams + noise), grams), format=format)
    assert run.model.shape == "1-1" and (run.estimate is None) == (rows < 10)
    assert answers(run.model, load_cell([0, 2000])) == pytest.approx([0, 2000], abs=4)


def test_given_options_are_kept_and_no_epochs_give_the_chosen_shape():
    grams = np.linspace(100, 1000, 5)
    data = table(load_cell(grams), grams)
    assert mlpbp.train(data, hidden=4, epochs=7).model.shape == "1-4-1"
    assert len(mlpbp.train(data, epochs=7).curve) == 7
    first = mlpbp.train(data, epochs=0)
    assert first.model.shape == "1-1" and not first.curve


@pytest.mark.parametrize(("format", "bound"), [("f32", 0.3), ("q16", 0.5)])
def test_a_smooth_calibration_learns_until_it_fits(format, bound):
    points, between = np.linspace(0, 100, 11), np.linspace(0, 100, 99)
    model = mlpbp.train(table(thermistor(points).round(), points), format=format).model
    assert np.mean((answers(model, thermistor(between)) - between) ** 2) ** 0.5 < bound


def test_a_curve_from_a_single_group_stays_a_curve():
    x = np.linspace(0, 6, 30)[:, None]
    run = mlpbp.train(mlpbp.Dataset(x, np.sin(x), groups=np.zeros(30)), epochs=100)
    assert run.model.shape == "1-16-1" and run.estimate is None


def test_predict_says_when_readings_lie_outside_those_learned_from(tmp_path):
    grams = np.array([100, 400, 1000])
    mlpbp.train(table(load_cell(grams), grams)).model.save(file := tmp_path / "cell.json")
    assert not mlpbp.predict(file, [[50_000], [428_000]]).notes
    (note,) = mlpbp.predict(file, [[60_000], [848_000]]).notes
    assert "1 of 2 rows, first in row 2 ('raw' ran from 50000 to 428000)" in note
    further = mlpbp.train(table(load_cell([1500, 2000]), [1500, 2000]), model=file).model
    assert not mlpbp.predict(further, [[60_000], [848_000]]).notes


@pytest.mark.parametrize("labels", [np.array([0, 1]), [0, 1]])
def test_arrays_given_as_to_scikit_learn_are_told_what_to_write(labels):
    with pytest.raises(mlpbp.InputError, match=r"mlpbp.Dataset\(X, y\)"):
        mlpbp.train(np.eye(2), labels)
