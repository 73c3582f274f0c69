"""Classifier and Regressor, in scikit-learn's own checks and tools."""

import subprocess
import sys

import numpy as np
import pytest
from sklearn.datasets import load_iris, make_regression
from sklearn.decomposition import PCA
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import check_estimator

import mlpbp

X, Y = load_iris(return_X_y=True)


@pytest.mark.parametrize("name", ["Classifier", "Regressor"])
def test_scikit_learns_checks_pass(name):
    results = check_estimator(getattr(mlpbp, name)(), on_skip=None)
    others = {result["check_name"] for result in results if result["status"] != "passed"}
    assert len(results) > 40 and others <= {"check_array_api_input"}


def test_a_search_through_a_pipeline():
    pipeline = make_pipeline(PCA(3), mlpbp.Classifier(format="q16", decay=0))
    search = GridSearchCV(pipeline, {"classifier__epochs": [0, 30]}, cv=3).fit(X, Y)
    assert search.best_params_ == {"classifier__epochs": 30} and search.best_score_ > 0.9
    assert search.best_estimator_[-1].model_.format == "q16"


def test_several_values_are_cross_validated():
    x, y = make_regression(60, 3, n_targets=2, random_state=0)
    assert cross_val_score(mlpbp.Regressor(), x, y, cv=2).min() > 0.95


@pytest.mark.parametrize(
    "labels",
    [[10, 2, -1], [1.0, 2.0, 30.0], [True, False, True], ["b", "10", "9"], ["1", "1.0", "A"]],
)
def test_labels_keep_their_type_and_their_column(labels):
    y = np.array(labels)[Y]
    classifier = mlpbp.Classifier(decay=0).fit(X, y)
    answers = classifier.predict(X)
    assert answers.dtype == y.dtype and np.mean(answers == y) > 0.9
    assert (classifier.classes_[classifier.predict_proba(X).argmax(axis=1)] == answers).all()


def test_the_model_is_the_one_that_train_makes():
    ours = mlpbp.Classifier(4, seed=7).fit(X, Y).model_
    theirs = mlpbp.train(mlpbp.Dataset(X, Y), hidden=4, seed=7).model
    assert ours.classes == theirs.classes
    assert np.array_equal(ours.layers[0].weights, theirs.layers[0].weights)


def test_all_else_works_without_scikit_learn():
    program = (
        "import sys; sys.modules['sklearn'] = None\n"
        "from mlpbp import *\n"
        "import inspect, mlpbp\n"
        "print(len(inspect.getmembers(mlpbp)), train('xor').accuracy)\n"
        "mlpbp.Classifier"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.stdout.split()[1] == "1.0" and "pip install --upgrade scikit-learn" in done.stderr
