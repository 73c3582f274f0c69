"""What `model_learn` makes of bad lessons, of old rates, and of imported classifiers."""

from dataclasses import replace

import numpy as np
import pytest
from exports import built, network, readings, typed
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler

import mlpbp
from mlpbp import Dataset, Layer

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")

# Two lessons with each fault, and two sound ones. It prints how many were taken, and any effect.
LESSONS = """
#include <math.h>
#include <stdio.h>
#include <string.h>
#include "model.h"

int main(void) {
    const float faults[] = {NAN, INFINITY, -INFINITY, 0}, x[] = {500, 400, 300};
    model_begin();
    for (int i = 0; i < 4; i++) {
        float faulty[] = {500, 400, 300}, before[MODEL_OUTPUTS], after[MODEL_OUTPUTS];
        model_predict(x, before);
        faulty[i % 3] += faults[i];
#ifdef MODEL_CLASSES
        const int learned = model_learn(faulty, 1) + model_learn(x, (int[]){-1, 3, 99, 1}[i]);
#else
        const int learned = model_learn(faulty, x) + model_learn(x, faulty);
#endif
        model_predict(x, after);
        printf("%d %d\\n", learned, memcmp(before, after, sizeof before) != 0);
    }
}
"""


@pytest.mark.parametrize("format", ["f32", "q16"])
@pytest.mark.parametrize(
    "model",
    [
        network((3, 5, 3), "relu softmax", classes=("a", "b", "c"), rate=0.04),
        network((3, 5, 3), "tanh linear"),
    ],
    ids=["classes", "values"],
)
def test_a_lesson_that_is_not_finite_is_refused(tmp_path, model, format):
    mlpbp.export(model, "c", tmp_path, format)
    assert built(tmp_path, LESSONS)() == ["0 0", "0 0", "0 0", "2 1"]


X = readings(300)
LARGEST = np.array(list("abc"))[X.argmax(axis=1)]
SIDE = np.where(X[:, 0] > X[:, 2], "left", "right")


def accuracies(folder, model, format, y, epochs=3, rate=None, first=()):
    """Before any lessons, and after each pass through them."""
    mlpbp.export(model, "c", folder, format)
    example = (folder / "example.c").read_text()
    if rate:
        example = example.replace("    open_console();", f"open_console(); model_rate = {rate};")
    lessons = [f"{line} = {name}" for line, name in zip(typed(X), y, strict=True)]
    printed = built(folder, example)([*first, *typed(X), *(lessons + typed(X)) * epochs])
    names = np.array([line.split(":")[0] for line in printed[len(first) :]]).reshape(-1, len(X))
    return (names[::2] == y).mean(axis=1)


@pytest.mark.parametrize("rate", [None, 0.5])
@pytest.mark.parametrize("format", ["f32", "q16"])
def test_the_best_recipe_learns_new_answers_despite_an_old_rate_or_a_wild_reading(
    tmp_path, format, rate
):
    model = mlpbp.train(Dataset(X, LARGEST), epochs=10).model
    swapped = np.array(list("bca"))[X.argmax(axis=1)]
    before, *after = accuracies(tmp_path, model, format, swapped, 4, rate, ["1e9, 0, 0 = b"])
    assert before < 0.1 and min(after[1:]) > 0.9


def fitted(y, *scalers, **options):
    options = {"hidden_layer_sizes": (16,), "max_iter": 150, "learning_rate_init": 0.01} | options
    network = MLPClassifier(random_state=0, **options)
    return mlpbp.from_sklearn(make_pipeline(*scalers, network).fit(X, y))


@pytest.mark.parametrize("y", [LARGEST, SIDE], ids=["softmax", "logistic"])
def test_an_import_with_raw_inputs_gets_better(tmp_path, y):
    before, *after = accuracies(tmp_path, fitted(y, max_iter=8), "f32", y, 8, rate=0.5)
    assert before < min(after) and after[-1] > before + 0.03


@pytest.mark.parametrize("format", ["f32", "q16"])
@pytest.mark.parametrize("kind", ["softmax", "logits", "logistic"])
def test_a_steep_import_stays_good(tmp_path, kind, format):
    y = SIDE if kind == "logistic" else LARGEST
    model = fitted(y, MinMaxScaler(), hidden_layer_sizes=(16, 16), learning_rate_init=0.03)
    if kind == "logits":
        model = replace(model, softmax=False, cross_entropy=True)
    assert min(accuracies(tmp_path, model, format, y)[1:]) > 0.96


def test_a_softmax_after_a_curve_learns_by_cross_entropy(tmp_path):
    """One step, against the gradient by finite differences."""
    model = network((3, 3), "tanh", classes=("a", "b", "c"), softmax=True)
    weights, x = model.layers[0].weights, X[:1]

    def outputs(weights):
        return mlpbp.predict(replace(model, layers=(Layer(weights, "tanh"),)), x).outputs[0]

    nudges = 1e-6 * np.eye(weights.size).reshape(-1, *weights.shape)
    slopes = [np.log(outputs(weights + n)[1] / outputs(weights)[1]) / 1e-6 for n in nudges]
    expected = outputs(weights + 0.02 * np.reshape(slopes, weights.shape))
    mlpbp.export(model, "c", tmp_path)
    (line,) = built(tmp_path)([typed(x)[0] + " = b"])
    assert np.array(line[3:].split(", "), float) == pytest.approx(expected, abs=1e-5)
    assert expected[1] > outputs(weights)[1] + 1e-4
