"""Reports, read back as a browser would."""

import json
from dataclasses import replace

import numpy as np
import pytest
from browser import Page
from click.testing import CliRunner

import mlpbp
from mlpbp.cli import learn
from mlpbp.pages.page import COLORS, Heading, fragment, new_figure, picture, write_page
from mlpbp.pages.table import Table
from mlpbp.training.results import Comparison
from mlpbp.training.showing import plots

pytestmark = pytest.mark.filterwarnings("error")

NAMES = ["<script>alert(1)</script>", '"><img src=x>', r"$\nope$", "_hidden", "猫 & कुत्ता", "a\x01b"]


def page_of(result):
    return Page(result._repr_html_())


def test_names_stay_plain_text_in_every_block(tmp_path):
    figure = new_figure(NAMES[1])
    figure.axes[0].barh(NAMES, range(len(NAMES)))
    blocks = [*NAMES, *map(Heading, NAMES), Table(NAMES[0], NAMES, [NAMES], NAMES), figure]
    write_page(tmp_path / "page.html", NAMES[0], blocks)
    page = Page((tmp_path / "page.html").read_text(encoding="utf-8"))
    assert "script" not in page.tags
    for name in NAMES:
        shown = name.replace("\x01", "?")
        assert page.text.count(shown) >= 5
        assert shown in page.plots[NAMES[1]]
    assert picture(figure, "png").startswith(b"\x89PNG")


def test_a_logarithmic_axis_has_readable_labels():
    page = Page(fragment([plots.mse_curves({"run": [1, 0.01, 0.0001]})]))
    assert {"1", "0.01", "0.0001"} <= set(page.plots["MSE while learning"])


def test_class_names_reach_the_legend_and_the_confusion_matrix():
    classes = [r"$\nope$", "_hidden", "<b>猫"]
    data = mlpbp.Dataset(np.array([[0.0, 0], [0, 1], [1, 0]]), np.array(classes), ("$a$", "b"))
    plots = page_of(mlpbp.train(data, epochs=2)).plots
    assert {*classes, "$a$"} <= set(plots["Decision surface"])
    assert set(classes) <= set(plots["Confusion matrix, 3 samples"])


def test_the_surface_shows_the_true_regions_in_the_users_units():
    x = np.random.default_rng(0).uniform((100, -5), (200, 5), (60, 2))
    data = mlpbp.Dataset(x, np.where((x[:, 0] > 150) & (x[:, 1] > 0), "in", "out"))
    image = plots.surfaces([mlpbp.train(data, epochs=60, rate=2)]).axes[0].images[0]
    left, right, bottom, top = image.get_extent()
    assert image.origin == "lower"
    for across, up, index in [(190, 4, 0), (110, 4, 1), (190, -4, 1), (110, -4, 1)]:
        row, column = (up - bottom) / (top - bottom), (across - left) / (right - left)
        pixel = image.get_array()[int(row * plots.GRID), int(column * plots.GRID)]
        assert "#" + bytes(round(255 * part) for part in pixel[:3]).hex() == COLORS[index]


def test_the_confusion_matrix_has_true_classes_down_the_side():
    always_a = mlpbp.Layer(np.array([[5.0, 0]]), "sigmoid")
    model = mlpbp.Model((always_a,), classes=("a", "b"))
    run = mlpbp.predict(model, mlpbp.Dataset(np.zeros((4, 1)), np.array(["a", "b", "b", "b"])))
    (axes,) = plots.confusion_matrices([run])[0].axes
    assert {text.get_position(): text.get_text() for text in axes.texts} == {
        (0, 0): "1",
        (0, 1): "3",
    }
    assert axes.get_ylabel() == "true class"


def test_only_a_microcontrollers_time_is_called_the_chips():
    host = mlpbp.train("xor", epochs=2)
    emulated = replace(host, target="micropython", virtual=True)
    chip = replace(host, target="avr", virtual=True, host_timed=False, cycles=host.us)
    titles = [axes.get_title() for axes in plots.module_times([host, emulated, chip]).axes]
    assert ["this computer" in title for title in titles] == [True, True, False]


def test_a_regression_plots_each_output_against_the_truth():
    run = mlpbp.train("robot1", epochs=2)
    for column, axes in enumerate(plots.predicted_against_true([run]).axes):
        expected = zip(run.data.y[:, column], run.outputs[:, column], strict=True)
        assert sorted(map(tuple, axes.lines[0].get_xydata())) == sorted(expected)
    assert "Decision surface" not in page_of(run).plots


def test_runs_without_a_curve_or_without_labels_have_reports():
    untrained = mlpbp.train("xor", epochs=0)
    assert list(page_of(untrained).plots) == ["Decision surface", "Confusion matrix, 4 samples"]
    prediction = mlpbp.predict(untrained.model, mlpbp.Dataset(np.zeros((1, 2))))
    plots = page_of(prediction).plots
    assert list(plots) == ["Time in each module, µs per sample", "Decision surface"]


def test_a_large_run_makes_a_small_page():
    x = np.random.default_rng(0).normal(size=(50_000, 2))
    run = mlpbp.train(mlpbp.Dataset(x, np.tile(x, 10)), epochs=1, batch=0)
    assert len(run._repr_html_()) < 3_000_000


def test_a_comparison_names_its_failures():
    comparison = mlpbp.compare("xor", ["cpython"], epochs=2)
    failures = {"avr@COM3 f32": mlpbp.BoardError("The port is busy.")}
    page = page_of(replace(comparison, failures=failures))
    assert "avr@COM3 f32 failed: The port is busy." in page.text
    assert "MSE while learning" in page.plots
    assert "The port is busy." in page_of(Comparison([], [], failures)).text


def test_compare_reports_on_every_target_and_keeps_stdout_for_json(tmp_path):
    path = tmp_path / "xor.html"
    done = CliRunner().invoke(learn.compare, ["xor", "--epochs=5", "--json", f"--report={path}"])
    assert len(json.loads(done.stdout)["runs"]) == 6
    plots = Page(path.read_text(encoding="utf-8")).plots
    assert {"cpython f32", "pico q16 (virtual)", "the chip's time"} < {*plots["Time for one epoch"]}
    times = plots["Time in each module, µs per epoch"]
    clocks = {times[i - 1]: text for i, text in enumerate(times) if text.endswith("'s time")}
    assert clocks == {
        "cpython f32": "this computer's time",
        "micropython f32 (virtual)": "this computer's time",
        "avr f32 (virtual)": "the chip's time",
        "avr q16 (virtual)": "the chip's time",
        "pico f32 (virtual)": "the chip's time",
        "pico q16 (virtual)": "the chip's time",
    }


def test_train_reports_held_out_results_but_never_over_the_users_data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    readings = "<i>,b,kind\n0,0,<u>\n0,1,up\n1,0,up\n"
    (tmp_path / "data.csv").write_text(readings)
    train = ["data.csv", "--test=data.csv", "--epochs=2", "--report"]
    for _ in range(2):  # a report may replace a report
        assert CliRunner().invoke(learn.train, [*train, "page"]).exit_code == 0
    page = Page((tmp_path / "page").read_text(encoding="utf-8"))
    assert "held-out accuracy" in page.text
    assert "<u>" in page.plots["Confusion matrix, 3 held-out samples"]
    assert not {"i", "u"} & page.tags
    assert "not a report" in str(CliRunner().invoke(learn.train, [*train, "data.csv"]).exception)
    assert (tmp_path / "data.csv").read_text() == readings
