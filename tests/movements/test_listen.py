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


def test_rest_a_knock_and_a_slow_drift_get_none_and_endless_shaking_is_unfamiliar(model):
    rest = stream(["still"] * 5)
    rest[100, 0] += 1
    assert heard(model, rest + np.linspace(0, 0.5, len(rest))[:, None]) in ([], [None])
    shaking = np.tile(stream(["shake"])[60:-60], (30, 1))
    assert heard(model, np.vstack([shaking, rest[:60]])) == [None]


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
    assert mlpbp.predict(mlpbp.train(data, strictness=0).model, x).to_json()["familiar"] is None
