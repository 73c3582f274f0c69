"""Learning from normal data alone."""

import json

import numpy as np
import pytest
import soundfile
from anomalies import ROWS, SPEEDS, healthy_then_faulty, machine, vibration
from signals import movement, stream
from sklearn.datasets import load_wine
from sklearn.metrics import pairwise_distances_argmin, roc_auc_score
from sounds import RATE, hum

import mlpbp
from mlpbp.network.q16 import ONE

CORNERS = np.array([[0, 0, 5], [10, 0, 5], [0, 1000, 5], [10, 1000, 5]])


def states(count, seed=0):
    """Four states, one after another. The last column never changes."""
    noise = np.random.default_rng(seed).normal(size=(4 * count, 3)) * [0.3, 30, 0]
    return CORNERS.repeat(count, axis=0) + noise


@pytest.fixture(scope="module")
def run():
    return mlpbp.train(states(150), task="anomaly")


@pytest.mark.parametrize("format", ["f32", "q16", "int8"])
def test_every_state_is_normal_but_not_what_lies_between_or_beyond(run, format):
    normal = mlpbp.predict(run.model, states(100, seed=1), format=format)
    assert set(normal.classes) == {"normal"} and normal.familiar.mean() > 0.98
    strange = [[5, 500, 5], [5, 0, 5], [1e6, 0, 5], [0, -1e9, 5], [0, 0, 5.5]]
    assert (mlpbp.predict(run.model, np.array(strange), format=format).strangeness > 1).all()


def test_the_network_picks_the_nearest_cluster(run):
    x = states(50, seed=2)
    nearest = pairwise_distances_argmin(run.model.inputs.scaled(x), run.model.familiar.means / ONE)
    assert np.mean(mlpbp.predict(run.model, x).outputs.argmax(axis=1) == nearest) > 0.98


def test_one_wild_input_among_many_raises_the_alarm():
    x = np.random.default_rng(0).normal(size=(400, 60))
    model = mlpbp.train(x, task="anomaly").model
    x[:10, 7] = 1000
    for format in ("q16", "int8"):
        familiar = mlpbp.predict(model, x[:20], format=format).familiar
        assert familiar.tolist() == [False] * 10 + [True] * 10


def test_strictness_scales_the_strangeness(run):
    strict = mlpbp.train(states(150), task="anomaly", strictness=2)
    assert strict.strangeness == pytest.approx(2 * run.strangeness, rel=0.01)
    assert strict.estimate < run.estimate


def test_a_class_that_was_held_back_is_the_strangest():
    x, y = load_wine(return_X_y=True)
    model = mlpbp.train(mlpbp.Dataset(x[y < 2][::2], y[y < 2][::2]), task="anomaly").model
    assert roc_auc_score(y[1::2] == 2, mlpbp.predict(model, x[1::2]).strangeness) > 0.95


def test_a_table_needs_no_label_and_one_that_it_has_is_no_input(tmp_path):
    lines = [",".join(f"{value:.2f}" for value in row) for row in states(20)]
    (tmp_path / "bare.csv").write_text("\n".join(["a,b,c", *lines]))
    (tmp_path / "named.csv").write_text("\n".join(["a,b,c,state", *(f"{s},ok" for s in lines)]))
    for name in ("bare.csv", "named.csv"):
        run = mlpbp.train(tmp_path / name, task="anomaly")
        assert run.inputs == ["a", "b", "c"] and run.model.window is None
        document = json.loads(
            json.dumps(mlpbp.predict(run.model, tmp_path / "named.csv").to_json())
        )
        assert document["task"] == "anomaly" and len(document["strangeness"]) == 80


def test_a_folder_of_recordings_finds_a_fault_at_every_speed(tmp_path):
    machine().model.save(tmp_path / "model.json")
    assert json.loads((tmp_path / "model.json").read_text())["version"] == 4
    answers = list(mlpbp.listen(tmp_path / "model.json", healthy_then_faulty()))
    assert [answer.row for answer in answers] == list(range(ROWS, 7 * ROWS, ROWS))
    assert [answer.name for answer in answers] == ["normal"] * 3 + [None] * 3
    machine().report(tmp_path / "report.html")
    assert "false alarms" in (tmp_path / "report.html").read_text("utf-8")


def test_a_quick_log_of_one_speed_after_another_becomes_windows(tmp_path):
    random = np.random.default_rng(0)
    rows = np.vstack([vibration(speed, random, rows=1500) for speed in SPEEDS])
    table = np.column_stack([np.arange(len(rows)) * 10, rows])
    np.savetxt(tmp_path / "log.csv", table, "%d", ",", header="time_ms,x,y,z", comments="")
    model = mlpbp.train(tmp_path / "log.csv", task="anomaly").model
    later = np.vstack([vibration(0.8, random, fault, 128) for fault in (0, 0.5)])
    assert [answer.name for answer in mlpbp.listen(model, later)] == ["normal"] * 2 + [None] * 2


def test_a_movement_is_judged_once(tmp_path):
    random = np.random.default_rng(0)
    for take in range(12):
        np.savetxt(tmp_path / f"left.{take}.csv", movement("left", random), delimiter=",")
    model = mlpbp.train(tmp_path, task="anomaly", kind="movements").model
    answers = mlpbp.listen(model, stream(["left", "shake", "left"]))
    assert [answer.name for answer in answers] == ["normal", None, "normal"]


def test_a_hum_at_another_pitch_is_strange_at_any_loudness(tmp_path):
    random = np.random.default_rng(0)
    soundfile.write(tmp_path / "healthy.wav", hum(300, 20, random), RATE)
    model = mlpbp.train(tmp_path / "healthy.wav", task="anomaly").model
    later = 512 + 200 * np.concatenate([hum(300, 2.048, random), hum(450, 2.048, random)])
    soundfile.write(tmp_path / "later.wav", later.astype(np.int16), RATE)
    answers = mlpbp.listen(model, tmp_path / "later.wav")
    assert [answer.name for answer in answers] == ["normal"] * 2 + [None] * 2


def test_rows_that_are_all_the_same_are_normal():
    model = mlpbp.train(np.tile([1.0, 0.0], (9, 1)), task="anomaly").model
    assert mlpbp.predict(model, [[1, 0], [1, 1], [2, 0]]).familiar.tolist() == [True, False, False]


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        (1, {}, "4 of the 5 samples"),
        (9, {"strictness": 0}, "never be an alarm"),
        (9, {"hidden": (8, 8)}, "number of clusters"),
        (9, {"rest": "idle"}, "no classes for --rest"),
        (9, {"model": "model.json"}, "cannot go on from a saved one"),
    ],
)
def test_what_cannot_work_is_refused(rows, options, message):
    with pytest.raises(mlpbp.InputError, match=message):
        mlpbp.train(states(rows), task="anomaly", **options)
