"""The model file. Those in tests/release never change: every release must open them."""

import json
import os
from math import exp, tanh
from pathlib import Path

import numpy as np
import pytest
from damage import damaged
from hypothesis import given, settings
from hypothesis import strategies as st

import mlpbp
from mlpbp import InputError, Layer, Model
from mlpbp.network import int8
from mlpbp.signal.features import FEATURES

RELEASES = Path(__file__).parents[1] / "release"
MODELS = RELEASES / "2e0f588/files"


def sigmoid(z):
    return 1 / (1 + exp(-z))


# Worked by hand. The readings 28 and 564 scale to 1 and 0.5, so the hidden sums are 0.375 and 2.
SOFTMAX = [exp(z) / (exp(-1.5) + exp(1.6875) + exp(0.625)) for z in (-1.5, 1.6875, 0.625)]
FAN, HEATER = -0.25 + 2 * tanh(0.375) - tanh(2), 0.5 * tanh(0.375) + 0.75 * tanh(2)
VERSION_1 = {
    "minimal": ([1, 0.5], [sigmoid(0.25)], None),
    "two-classes-q16": ([28, 564], [sigmoid(-0.25 + 2 * sigmoid(0.375) - sigmoid(2))], "open"),
    "regression": ([28, 564], [FAN / 0.5 + 100, HEATER / 4 - 5], None),
    "softmax": ([1, 0.5], SOFTMAX, "b"),
    "int8": ([28, 564], SOFTMAX, "b"),
}


@pytest.mark.parametrize("kind", VERSION_1)
def test_version_1_still_means_the_same(kind):
    readings, outputs, name = VERSION_1[kind]
    for format, tolerance in (("f32", 1e-12), (None, 0.02)):
        run = mlpbp.predict(MODELS / f"v1-{kind}.json", [readings], format=format)
        assert run.outputs[0] == pytest.approx(outputs, abs=tolerance)
        assert name == (None if run.classes is None else run.classes[0])


def test_version_2_still_means_the_same():
    """The window 1, 3, 1, 3 has mean 2, deviation 1, least 1, greatest 3 and step 2."""
    run = mlpbp.predict(RELEASES / "d37caff/files/v2-window.json", [[1], [3], [1], [3]])
    assert run.outputs[0] == pytest.approx([sigmoid(-0.5 + 0.2 - 0.2 + 0.3 - 1.2 + 1)], abs=1e-12)


def test_only_a_window_needs_version_2_and_a_softmax_is_kept_as_version_1_knows_it(tmp_path):
    for units, last, key in ((1, "sigmoid", "cross_entropy"), (3, "linear", "softmax")):
        Model((Layer(np.ones((units, 3)), "softmax"),)).save(tmp_path / "m.json")
        document = json.loads((tmp_path / "m.json").read_text())
        assert (document["version"], document["layers"][0]["activation"]) == (1, last)
        assert document[key] is True


@pytest.mark.parametrize("name", ["v1-int8", "v1-regression", "v2-window"])
def test_a_damaged_file_gives_a_result_or_an_input_error(tmp_path, name):
    original, refused = json.loads(next(RELEASES.glob(f"*/files/{name}.json")).read_text()), 0
    for seed in range(200):
        (tmp_path / "m.json").write_text(json.dumps(damaged(original, seed)))
        try:
            model = Model.load(tmp_path / "m.json")
            columns = model.layers[0].inputs // (5 if model.window else 1)
            assert np.isfinite(mlpbp.predict(model, np.ones((4, columns))).outputs).all()
        except InputError:
            refused += 1
    assert 50 < refused < 200


def test_keys_that_a_user_added_to_version_1_are_still_ignored(tmp_path):
    document = json.loads((MODELS / "v1-minimal.json").read_text())
    (tmp_path / "m.json").write_text(json.dumps(document | {"rate": 50, "window": "kitchen"}))
    model = Model.load(tmp_path / "m.json")
    assert (model.rate, model.window) == (None, None)


def test_a_board_flashed_with_version_1_still_holds_that_model():
    block = bytes.fromhex((MODELS / "v1-int8-block.hex").read_text())
    assert int8.block(Model.load(MODELS / "v1-int8.json")) == block


@pytest.mark.parametrize("kind", [*list(VERSION_1)[1:], "window"])
def test_saving_keeps_every_key(tmp_path, kind):
    (original,) = RELEASES.glob(f"*/files/v?-{kind}.json")
    Model.load(original).save(tmp_path / "copy.json")
    assert json.loads((tmp_path / "copy.json").read_text()) == json.loads(original.read_text())


@settings(derandomize=True, deadline=None, max_examples=30, database=None)
@given(
    st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=2, max_size=9),
    st.lists(st.text(), min_size=2, max_size=2, unique=True),
)
def test_weights_and_names_survive_exactly(tmp_path_factory, weights, classes):
    path = tmp_path_factory.getbasetemp() / "exact.json"
    Model((Layer(np.array([weights]), "relu"),), classes=tuple(classes)).save(path)
    loaded = Model.load(path)
    assert loaded.layers[0].weights.tobytes() == np.array(weights).tobytes()
    assert loaded.classes == tuple(classes)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 5}, "version 5 model file, newer"),
        ({"version": True}, '"version"'),
        ({"layers": []}, '"layers"'),
        ({"layers": [{"activation": "gelu", "weights": [[1, 2]]}]}, "'gelu'"),
        ({"layers": [{"activation": "relu", "weights": [[1, 2], [3]]}]}, "equal rows"),
        ({"layers": [{"activation": "relu", "weights": [[1, "2"]]}]}, "finite numbers"),
        ({"layers": [{"activation": "relu", "weights": [[1, float("nan")]]}]}, "finite numbers"),
        ({"layers": [{"activation": "relu", "weights": [[1, 2, 3]]}] * 2}, "layer 2 takes 2"),
        ({"classes": ["a", "b"]}, "2 classes for 3 outputs"),
        ({"classes": ["a", "a", "b"]}, "repeat"),
        ({"inputs": {"offset": [0, 0], "scale": [1, 0]}}, "other than 0"),
        ({"inputs": {"names": ["a"]}}, "1 names for 2 inputs"),
        ({"steady_rate": "fast"}, '"steady_rate"'),
        ({"cross_entropy": 1}, '"cross_entropy"'),
        ({"version": 2, "window": {"rows": 1}}, "2 to 65,535 rows"),
        ({"version": 2, "window": {"rows": 9, "features": ["median"]}}, "unknown features"),
        ({"version": 2, "window": {"rows": 9, "features": FEATURES}}, "does not suit the inputs"),
        ({"format": "f16"}, '"format"'),
        ({"ranges": [[0, 1]]}, '"ranges"'),
    ],
)
def test_a_damaged_or_newer_file_is_refused_by_name(tmp_path, change, message):
    document = json.loads((MODELS / "v1-int8.json").read_text()) | change
    (tmp_path / "door.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match=f"door.json.*{message}"):
        Model.load(tmp_path / "door.json")


def test_a_file_cut_short_anywhere_is_refused(tmp_path):
    content = (MODELS / "v1-int8.json").read_bytes().strip()
    for length in range(len(content)):
        (tmp_path / "door.json").write_bytes(content[:length])
        with pytest.raises(InputError, match=r"door\.json is damaged"):
            Model.load(tmp_path / "door.json")


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "door.json"
    old = (MODELS / "v1-regression.json").read_text()
    path.write_text(old)
    with pytest.raises(InputError, match="would not load again"):
        Model((Layer(np.array([[1, np.inf]]), "relu"),)).save(path)
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(InputError, match="No space left"):
        Model.load(MODELS / "v1-minimal.json").save(path)
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_text() == old
