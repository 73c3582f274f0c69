"""One answer for each movement, none at rest, and "none of these"."""

import json
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from signals import KNOWN, stream, write_movements
from sklearn import datasets

import mlpbp
from mlpbp.cli.record import listen as command
from mlpbp.network.judge import listener_for

FILES = Path(__file__).parents[1] / "fixtures/movements"


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    write_movements(folder := tmp_path_factory.mktemp("takes"))
    return mlpbp.train(folder).model


def heard(*arguments, **options):
    return [answer.name for answer in mlpbp.listen(*arguments, **options)]


def test_the_command_on_a_file(tmp_path):
    mlpbp.train(FILES / "hand_timed").model.save(path := tmp_path / "m.json")
    lines = (FILES / "stream.csv").read_text().splitlines()
    (gappy := tmp_path / "gappy.csv").write_text("\n".join([*lines[:9], "nan,0,1", *lines[10:]]))
    assert [*mlpbp.listen(path, gappy)] == [*mlpbp.listen(path, FILES / "stream.csv")]
    result = CliRunner().invoke(command, [str(path), str(FILES / "stream.csv"), "--json"])
    answers = [json.loads(line) for line in result.stdout.splitlines()]
    assert [answer["class"] for answer in answers] == ["shake", "lift", "left", None, "lift"]
    assert list(answers[0]) == ["row", "class", "score", "strangeness"] and not result.stderr


@pytest.mark.parametrize("format", ["f32", "q16", "int8"])
def test_each_movement_gets_one_answer(model, format):
    names = [*KNOWN * 10, "other"]
    answers = heard(model, stream(names), format=format)
    assert len(answers) == len(names) and answers[-1] is None
    assert all(answer in (name, None) for answer, name in zip(answers, names, strict=True))
    assert answers.count(None) <= 4


def test_rest_and_a_slow_drift_get_no_answer_but_a_note(model):
    rest, notes = stream(["still"] * 5), []
    drift = np.linspace(0, 0.5, len(rest))[:, None]
    assert heard(model, rest + drift, note=notes.append) == []
    assert notes == ["No movement has been heard. Move as you did for the recordings."]


def test_a_knock_is_never_named(model):
    rest = stream(["still"] * 5)
    rest[100, 0] += 1
    assert not any(heard(model, rest))


def test_a_sensor_that_never_rests_is_unfamiliar_and_gets_a_note(model):
    shaking, notes = np.tile(stream(["shake"])[60:-60], (30, 1)), []
    assert heard(model, shaking, note=notes.append) == [None]
    assert len(notes) == 1 and "has not come to rest" in notes[0]


@pytest.mark.parametrize(("factor", "word"), [(0.02, "smaller"), (1000, "larger")])
def test_readings_in_other_units_get_a_note(model, factor, word):
    notes = []
    assert not any(heard(model, stream(KNOWN) * factor, note=notes.append))
    assert any(f"far {word} than the recordings" in note for note in notes)


def test_rows_one_by_one_get_the_same_answers_as_all_at_once(model):
    rows, listener = stream([*KNOWN, "other"]), listener_for(model, "q16")
    one_by_one = [answer for row in rows.tolist() if (answer := listener.add(row))]
    assert len(one_by_one) == 4 and one_by_one == list(mlpbp.listen(model, rows, format="q16"))


def test_states_are_answered_by_the_window_and_tables_by_the_row():
    states = mlpbp.train(FILES / "pace_10ms", window=50).model
    rows = [answer.row for answer in mlpbp.listen(states, FILES / "pace_10ms/fast.csv")]
    assert rows[:3] == [50, 100, 150]
    run = mlpbp.train("iris")
    expected = np.where(run.familiar, run.classes, None).tolist()
    assert heard(run.model, run.data.test.x) == expected
    with pytest.raises(mlpbp.InputError, match="with classes"):
        mlpbp.listen(mlpbp.train(mlpbp.Dataset([[0], [1]], [[0.5], [1.5]])).model, [[1]])


def test_a_missing_class_and_far_readings_are_unfamiliar_until_they_are_taught():
    x, y = datasets.load_wine(return_X_y=True)
    known, held_out = (y < 2) & (np.arange(len(y)) % 3 > 0), (y < 2) & (np.arange(len(y)) % 3 == 0)
    data = mlpbp.Dataset(x[known], y[known])

    def share(model, rows):
        return np.mean(mlpbp.predict(model, rows).to_json()["familiar"])

    usual, strict, loose = (mlpbp.train(data, strictness=s).model for s in (None, 1.5, 0.5))
    assert share(usual, x[held_out]) >= 0.9 and share(usual, x[y == 2]) < 0.5
    assert share(strict, x) < share(usual, x) < share(loose, x)
    assert share(usual, x * 5) == share(usual, x + 40 * x.std(axis=0) * np.eye(13)[6]) == 0
    taught = mlpbp.train(mlpbp.Dataset(x, np.minimum(y, 1)), model=usual).model
    assert share(taught, x[y == 2]) >= 0.85
    relaxed, off = (mlpbp.train(data, model=usual, strictness=s).model for s in (0.5, 0))
    assert (relaxed.familiar.limits >= 4 * usual.familiar.limits).all() and not off.familiar
    wild = mlpbp.Dataset([x[0], x[0] + 32767 * np.eye(13)[3], x[70]], [0, 0, 1])
    assert share(mlpbp.train(wild, model=usual, epochs=1).model, x * 5) == 0
    assert mlpbp.predict(mlpbp.train(data, strictness=0).model, x).to_json()["familiar"] is None
