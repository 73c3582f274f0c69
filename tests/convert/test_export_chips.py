"""The calls that a user's program makes: their answers and their cycles, on each kind of chip."""

from dataclasses import replace

import numpy as np
import pytest
from exports import network, readings
from timed_calls import timed

import mlpbp
from mlpbp import Layer

STRICT = "-std=c99", "-Os", "-Wall", "-Wextra", "-Wpedantic", "-Werror"


def classifier(shape, activations="relu softmax"):
    return network(shape, activations, classes=tuple(map(str, range(max(2, shape[-1])))))


@pytest.mark.parametrize("format", ["q16", "int8"])
@pytest.mark.parametrize(
    ("shape", "activations"),
    [
        ((3, 10, 3), "relu softmax"),
        ((100, 9, 1), "relu softmax"),
        ((21, 5, 1), "tanh sigmoid"),
        ((9, 10), "softmax"),
    ],
)
def test_what_classifying_adds_to_the_network_on_a_mega(tmp_path, shape, activations, format):
    model, x = classifier(shape, activations), readings(12, shape[0])
    mlpbp.export(model, "c", tmp_path, format)
    run = mlpbp.predict(model, x, "avr", format)
    assert len(set(run.classes)) > 1
    for call, kind, each in ("model_classify", "f", 160), ("model_classify_whole", "h", 70):
        cycles, found = timed("mega", tmp_path, f"*result = {call}(row);", x.astype(kind))
        assert found.ravel().astype(str).tolist() == run.classes.tolist()
        assert cycles.mean() - run.cycles["sample"] < 300 + each * shape[0]


def test_classes_whose_scores_tie_are_chosen_as_on_the_host(tmp_path):
    model, x = classifier((3, 40), "softmax"), readings(60)
    model = replace(model, layers=(Layer(model.layers[0].weights / 20, "softmax"),), format="q16")
    mlpbp.export(model, "c", tmp_path)
    run = mlpbp.predict(model, x)
    assert (np.sum(run.outputs == run.outputs.max(axis=1)[:, None], axis=1) > 1).any()
    found = timed("cortex", tmp_path, "*result = model_classify_whole(row);", x.astype("h"))[1]
    assert found.ravel().astype(str).tolist() == run.classes.tolist()
