"""A model that scores well works in a stream, and its live score is the one that it gets there."""

import json
import shutil
from dataclasses import replace
from functools import cache
from itertools import groupby
from pathlib import Path

import numpy as np
import pytest
import streams
from damage import damaged
from signals import KNOWN, movement, stream

import mlpbp
from mlpbp.data import progress
from mlpbp.network.model import to_document
from mlpbp.training.preparing import prepare
from mlpbp.training.records import Live
from mlpbp.training.remarks import on_listening
from mlpbp.training.signals.kinds import Wishes

FIXTURES = Path(__file__).parents[1] / "fixtures"
LIVE = FIXTURES / "live"


@cache
def trained(folder):
    return mlpbp.train(FIXTURES / folder, format="q16")


def heard(model, source, **options):
    return [answer.name for answer in mlpbp.listen(model, source, **options)]


def without_repeats(names):
    return [name for name, _ in groupby(names)]


@pytest.mark.parametrize(
    ("folder", "file", "expected"),
    [
        ("movements/hand_timed", "tilted.csv", ["shake", "lift", "left", None, "lift"]),
        ("live/tight/data", "tight/stream.csv", ["lift", "shake", "swipe"]),
        ("live/constant/data", "constant/at26.csv", ["lift", "shake", "swipe"] * 2),
        ("live/cut/data", "cut/new_swipes.csv", ["swipe"] * 4),
    ],
)
def test_each_movement_is_named_once(folder, file, expected):
    assert heard(trained(folder).model, LIVE / file) == expected


def test_a_column_that_never_changed_is_named():
    assert any("ignores 'c3'" in note for note in trained("live/constant/data").notes)


def test_readings_in_other_units_get_a_note():
    notes = []
    assert not heard(
        trained("live/units/data").model, LIVE / "units/stream_g.csv", note=notes.append
    )
    assert len(notes) == 1 and "far smaller" in notes[0]


def test_movements_and_states_share_a_model():
    run = trained("live/mixed/data")
    names = heard(run.model, LIVE / "mixed/stream.csv")
    expected = ["still", "punch", "still", "walk", "still", "twist", "punch", "still"]
    assert [name for name in names if name in ("punch", "twist")] == ["punch", "twist", "punch"]
    assert without_repeats(names) in (expected, [*expected[:6], "still", *expected[6:]])
    assert names.count("walk") > 20
    assert run.live.right > 0.9 and len(mlpbp.predict(run.model, LIVE / "mixed/data").classes) == 32


def test_a_fan_that_is_on_or_off_is_two_states():
    names = heard(trained("live/on_off/data").model, LIVE / "on_off/stream.csv")
    assert without_repeats(names) == ["on", "off"]


def test_a_log_becomes_windows_only_where_rows_do_clearly_worse():
    run = trained("live/long")
    assert run.model.window and run.live.right >= 0.95
    assert mlpbp.train(LIVE / "long", window=1).model.window is None


def test_a_table_that_is_sorted_by_class_stays_a_table(tmp_path):
    random = np.random.default_rng(0)
    for name, level in (("ripe", 0), ("green", 0.6)):  # windows of these would score far better
        np.savetxt(tmp_path / f"{name}.csv", random.normal(level, 1, (300, 2)), "%.3f", ",")
    run = mlpbp.train(tmp_path)
    assert run.model.window is None and run.to_json()["live"] is None


def labelled_log(count, seed):
    """Movements that follow each other with hardly a pause. The class "-" lies between them."""
    random, parts, spans = np.random.default_rng(seed), [], []
    for name in random.choice(KNOWN, count).tolist():
        parts.append(movement("still", random, random.integers(4, 9)))
        start = sum(map(len, parts))
        parts.append(movement(name, random))
        spans.append((name, start, start + len(parts[-1])))
    rows = np.vstack(parts)
    labels = np.full(len(rows), "-", object)
    for name, start, end in spans:
        labels[start:end] = name
    return rows, labels.astype(str), spans


def test_a_labelled_log_teaches_a_listener_that_needs_no_pause():
    rows, labels, _ = labelled_log(60, seed=0)
    run = mlpbp.train(mlpbp.Dataset(rows, labels), window="auto", kind="movements")
    later, _, spans = labelled_log(60, seed=1)
    true = streams.score(run.model, later, spans, late=20)
    assert run.model.window.sliding and "-" not in heard(run.model, later)
    assert true.named >= 0.9 and true.extra <= 0.1 and abs(run.live.right - true.named) <= 0.1
    assert run.to_json()["live"] == {"right": run.live.right, "extra": run.live.extra}


def test_a_live_score_far_below_the_estimate_gets_a_warning():
    job = prepare(LIVE / "on_off/data")
    assert not any("Warning" in note for note in job.notes)
    notes = on_listening(replace(job, live=Live(right=0.7, extra=0)), Wishes())
    assert any("far worse than on cut recordings" in note for note in notes)


def posture(degrees, random, rows=60):
    angle = np.radians(degrees)
    return np.array([np.sin(angle), 0, np.cos(angle)]) + random.normal(0, 0.01, (rows, 3))


@pytest.mark.parametrize("window", ["whole", "auto"])
def test_postures_that_differ_only_by_a_small_angle_are_still_learned(tmp_path, window):
    random = np.random.default_rng(0)
    takes = [(f"at{degrees}", posture(degrees, random)) for degrees in (0, 8, 16) * 8]
    model = mlpbp.train(streams.write(tmp_path / "takes", takes), window=window).model
    for degrees in (0, 8, 16):
        names = heard(model, posture(degrees, random, 600))
        assert names.count(f"at{degrees}") >= 0.9 * len(names)


def test_states_are_known_with_the_sensor_turned():
    rows = np.loadtxt(LIVE / "on_off/stream.csv", delimiter=",", skiprows=1)
    turned = streams.turned(rows, 8, np.random.default_rng(0))
    assert without_repeats(heard(trained("live/on_off/data").model, turned)) == ["on", "off"]


def test_a_class_at_rest_is_never_answered_as_a_movement(tmp_path):
    random = np.random.default_rng(0)
    takes = [(name, movement(name, random)) for name in (*KNOWN, "still") * 8]
    folder = streams.write(tmp_path / "takes", takes)
    model = mlpbp.train(folder, rest="still").model
    model.save(path := tmp_path / "m.json")
    assert heard(path, stream(KNOWN)) == list(KNOWN)
    assert json.loads(path.read_text())["version"] == 4
    with pytest.raises(mlpbp.InputError, match="no class 'calm', only 'left'"):
        mlpbp.train(folder, rest="calm")
    with pytest.raises(mlpbp.InputError, match="Choose one"):
        mlpbp.train(folder, rest="still", movements=["still", "left"])


def test_a_path_its_zip_and_its_dataset_give_one_model(tmp_path):
    folder = LIVE / "cut/data"
    expected = to_document(trained("live/cut/data").model)
    zipped = shutil.make_archive(tmp_path / "data", "zip", folder)
    for source in (zipped, mlpbp.load_data(folder)):
        assert to_document(mlpbp.train(source, format="q16").model) == expected
    first = mlpbp.train(folder, epochs=0).model
    assert first.window == trained("live/cut/data").model.window
    assert first.inputs.scale.tolist() == expected["inputs"]["scale"]


def test_a_sliding_model_goes_on_learning():
    saved = trained("live/mixed/data").model
    run = mlpbp.train(LIVE / "mixed/data", model=saved, epochs=2)
    assert run.model.window == saved.window and run.live.right > 0.9


def test_choosing_shows_its_progress():
    shown = []
    with progress.shown_by(lambda step, done, total: shown.append((done, total))):
        mlpbp.train(LIVE / "on_off/data")
    assert len(shown) > 2 and shown[0][0] == 0 and shown[-1][0] == shown[-1][1]


def test_a_damaged_sliding_model_is_refused_or_still_listens(tmp_path):
    original = to_document(replace(trained("live/mixed/data").model, familiar=None))
    path, refused = tmp_path / "m.json", 0
    for seed in range(100):
        window = original["window"] | {"sliding": damaged(original["window"]["sliding"], seed)}
        path.write_text(json.dumps(original | {"window": window}))
        try:
            heard(path, stream(["left"]))
        except mlpbp.InputError:
            refused += 1
    assert 30 < refused < 100
