"""Scores that can be trusted: logs, weak classes, and what the terminal leads with."""

import json
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from sklearn import datasets, metrics

import mlpbp
from mlpbp.cli.learn import predict, train

FILES = Path(__file__).parents[1] / "fixtures/scores"


def is_log(run):
    return any("stretches of time" in note for note in run.notes)


def test_a_log_whose_labels_mean_nothing_is_not_flattered():
    run = mlpbp.train(FILES / "drifting_log.csv")
    assert run.estimate < 0.7 < 0.75 < run.accuracy and is_log(run)


@pytest.mark.parametrize("order", ["class", "column", "target"])
def test_a_sorted_table_is_no_log(order):
    x, y = datasets.load_iris(return_X_y=True)
    y = x[:, 3:] if order == "target" else y
    rows = np.argsort({"class": y, "column": x[:, 2], "target": x[:, 3]}[order], kind="stable")
    assert not is_log(mlpbp.train(mlpbp.Dataset(x[rows, :3], y[rows]), epochs=1))


def test_a_curve_on_a_grid_is_no_log():
    x = np.mgrid[:20, :20].reshape(2, -1).T / 10
    assert not is_log(mlpbp.train(mlpbp.Dataset(x, np.sin(x[:, :1] * x[:, 1:])), epochs=1))


def test_confusion_is_from_the_rows_of_the_most_honest_score():
    run = mlpbp.train(FILES / "rare.csv")
    found = run.to_json()["confusion"]
    assert sum(found["fault"].values()) == 34 and found["fault"]["fine"] > 17
    assert (found["fault"]["fault"] + found["fine"]["fine"]) / 600 == pytest.approx(run.estimate)
    assert any("Mostly missed: 'fault'" in note for note in run.notes)
    tested = mlpbp.train("iris", epochs=2)
    expected = metrics.confusion_matrix(tested.data.test.y, tested.classes).tolist()
    assert [list(row.values()) for row in tested.confusion.values()] == expected
    assert mlpbp.predict(tested.model, tested.data.x).to_json()["confusion"] is None


def test_the_terminal_leads_with_scores_and_keeps_times_for_a_named_target(tmp_path):
    def said(command, *arguments):
        return CliRunner().invoke(command, [*map(str, arguments)], catch_exceptions=False).stdout

    data, model = FILES / "rare.csv", tmp_path / "m.json"
    text = said(train, data, "-o", model)
    assert "mistaken for" in text and "bytes" in text and "Next: mlpbp export" in text
    assert "FFM" not in text + said(predict, model, data)
    assert "FFM-2" in said(train, data, "--epochs", 1, "--target", "cpython")
    assert "BPM-2" in json.loads(said(train, data, "--json"))["runs"][0]["us"]
