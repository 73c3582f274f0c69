"""The estimate against fresh data, and the note on a model that has learned nothing."""

from contextlib import nullcontext

import numpy as np
import pytest
from sklearn import datasets

import mlpbp
from mlpbp.training import estimate, running

USELESS = "no better than always giving"


def says(run, text):
    return any(text in note for note in run.notes)


@pytest.mark.parametrize("options", [{}, {"rate": 0.05, "momentum": 0.8, "batch": 7}])
@pytest.mark.parametrize("task", ["classification", "regression"])
def test_the_estimate_foretells_the_score_on_fresh_rows(task, options):
    if task == "regression":
        x, y = datasets.make_friedman1(3000, 5, noise=2, random_state=0)
    else:
        x, y = datasets.make_classification(3000, 8, n_informative=5, n_classes=3, random_state=0)
    run = mlpbp.train(mlpbp.Dataset(x[:400], y[:400]), epochs=20, **options)
    fresh = mlpbp.predict(run.model, mlpbp.Dataset(x[400:], y[400:])).to_json()
    assert run.to_json()["estimate"] == pytest.approx(fresh["rmse"] or fresh["accuracy"], rel=0.1)
    assert not says(run, USELESS)


@pytest.mark.parametrize("enough", [estimate.ENOUGH_ROWS, 40])
def test_noise_is_learned_by_heart_and_called_so(monkeypatch, enough):
    monkeypatch.setattr(estimate, "ENOUGH_ROWS", enough)
    random = np.random.default_rng(0)
    noise = mlpbp.Dataset(random.normal(size=(100, 20)), random.random(100) < 0.5)
    run = mlpbp.train(noise, epochs=60, decay=0)
    assert run.accuracy > 0.95 and run.estimate < 0.7
    assert says(run, f"{USELESS} the commonest answer")
    values = mlpbp.Dataset(random.normal(size=(100, 20)), random.normal(size=100))
    assert says(mlpbp.train(values, epochs=20), f"{USELESS} the mean")


def test_a_group_is_held_out_whole():
    random = np.random.default_rng(0)
    x, y = random.normal(size=(30, 20)).repeat(5, axis=0), (random.random(30) < 0.5).repeat(5)
    order = random.permutation(150)
    apart = mlpbp.train(mlpbp.Dataset(x[order], y[order]), epochs=20)
    together = mlpbp.train(mlpbp.Dataset(x, y, groups=np.arange(150) // 5), epochs=20)
    assert together.estimate < 0.75 < 0.95 < apart.estimate


def test_there_is_none_with_a_test_set_or_few_rows_and_the_model_learns_from_all():
    assert mlpbp.train("iris", epochs=1).estimate is None
    assert mlpbp.train("xor", epochs=1).estimate is None
    data = mlpbp.Dataset(*datasets.load_iris(return_X_y=True))
    alone, tested = (mlpbp.train(data, test=test, epochs=2) for test in (None, data))
    assert alone.estimate and alone.curve == tested.curve


def test_ctrl_c_during_the_estimate_keeps_the_weights(monkeypatch):
    def interrupt():
        raise KeyboardInterrupt

    monkeypatch.setattr(running, "estimating", lambda *_: nullcontext(interrupt))
    with pytest.raises(KeyboardInterrupt) as stop:
        mlpbp.train("xor", epochs=3)
    assert (stop.value.epochs, stop.value.model.shape) == (3, "2-8-1")


def test_one_wild_target_does_not_make_a_model_useless():
    x = np.random.default_rng(0).normal(size=(100, 2))
    assert not says(mlpbp.train(mlpbp.Dataset(x, np.append(x[:-1, 0], 1e6)), epochs=5), USELESS)
