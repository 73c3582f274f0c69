"""`mlpbp paper` runs once on the virtual Mega, and its four outputs are checked against each other,
against runs made here, and against figures that the paper states in its text."""

import csv
import json
import subprocess
import sys
from statistics import correlation, linear_regression

import pytest
from browser import Page
from click.testing import CliRunner

import mlpbp
from mlpbp.cli.paper import paper

FORMATS = ("f32", "q16")
MODULES = ("IRPM", "FFM-1", "FFM-2", "EM", "BPM-1", "BPM-2")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("paper")


@pytest.fixture(scope="module")
def result(folder):
    files = ["--report", "paper.html", "--csv", "times.csv", "--vcd", "probe.vcd"]
    command = [sys.executable, "-m", "mlpbp", "paper", "--json", *files]
    return json.loads(subprocess.check_output(command, cwd=folder))


def times_of(result, source):
    return {row["hidden"]: row["ms"] for row in result["times"] if row["source"] == source}


def test_the_papers_table_adds_up_to_the_figures_in_its_text(result):
    ms = times_of(result, "paper")[38]
    assert ms["FFM-1"] + ms["FFM-2"] == pytest.approx(42.91)
    assert ms["epoch"] - ms["EM"] == pytest.approx(69.88)
    assert ms["BPM-1"] > ms["BPM-2"]  # the hidden layer has three times the weights


@pytest.mark.parametrize("format", FORMATS)
def test_the_times_are_the_chips(result, mega, format):
    times = times_of(result, format)
    assert list(times) == [*range(2, 39, 2), 100]
    run = mlpbp.train("xor", mega, format, hidden=14, epochs=20)
    assert times[14] == pytest.approx({k: n / 16_000 for k, n in run.cycles.items()}, abs=1e-4)


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("module", ["FFM-1", "FFM-2", "BPM-1", "BPM-2", "epoch"])
def test_a_line_predicts_a_measurement_that_it_never_saw(result, format, module):
    (line,) = (it for it in result["lines"] if (it["source"], it["module"]) == (format, module))
    ms = {hidden: row[module] for hidden, row in times_of(result, format).items()}
    assert line["measured"] == ms.pop(100)
    points = list(ms), list(ms.values())
    assert (line["slope"], line["intercept"]) == pytest.approx(linear_regression(*points))
    assert line["r2"] == pytest.approx(correlation(*points) ** 2)
    assert line["predicted"] == pytest.approx(line["measured"], rel=0.05)


def test_each_curve_stops_where_it_converges(result):
    runs = result["convergence"]
    assert [(r["format"], r["hidden"]) for r in runs] == [
        (format, hidden) for format in FORMATS for hidden in (2, 20, 38)
    ]
    for run in runs:
        assert run["converged"]
        assert run["curve"][-1] < 0.001 <= min(run["curve"][:-1])
        epoch = times_of(result, run["format"])[run["hidden"]]["epoch"]
        assert run["seconds"] == pytest.approx(len(run["curve"]) * epoch / 1000, rel=0.1)


def test_the_largest_network_trains_and_the_next_is_refused(result, mega):
    assert len(result["memory"]) == 2
    for size in result["memory"]:
        assert size["network_bytes"] < size["arena_bytes"] < 8192 - size["static_bytes"]
        mlpbp.train("xor", mega, size["format"], hidden=size["largest"], epochs=1)
        with pytest.raises(mlpbp.InputError, match="does not fit"):
            mlpbp.train("xor", mega, size["format"], hidden=size["largest"] + 1, epochs=1)


@pytest.mark.parametrize("format", FORMATS)
def test_each_wire_of_the_vcd_is_high_for_as_long_as_the_firmware_counts(
    result, folder, mega, format
):
    head, changes = (folder / "probe.vcd").read_text().split("$enddefinitions $end")
    assert "$timescale 10 ns $end" in head
    names = dict(line.split()[3:5] for line in head.splitlines() if line.startswith("$var"))
    now, cycles = 0, dict.fromkeys(names.values(), 0)
    for word in changes.split():
        if word[0] == "#":
            now = int(word[1:]) * 0.16
        elif word[0] in "01":
            cycles[names[word[1:]]] += now if word[0] == "0" else -now
    counted = mlpbp.train("xor", mega, format, hidden=38, epochs=1).cycles
    wires = {"epoch": "probe"} | {module: module.replace("-", "_") for module in MODULES}
    for module, wire in wires.items():
        assert cycles[f"{format}_{wire}"] == pytest.approx(counted[module], rel=0.01, abs=30)


def test_the_csv_has_the_numbers_of_the_json(result, folder):
    rows = csv.DictReader((folder / "times.csv").read_text().splitlines())
    for row, timing in zip(rows, result["times"], strict=True):
        assert (row["source"], int(row["H"])) == (timing["source"], timing["hidden"])
        assert {name: float(row[f"{name} ms"]) for name in timing["ms"]} == timing["ms"]


def test_the_page_has_every_experiment(result, folder):
    page = Page((folder / "paper.html").read_text(encoding="utf-8"))
    assert len(page.plots) == 4
    assert set(MODULES) <= set(page.plots["The probe pin over one epoch, H=38"])
    speed_up = 69.94 / times_of(result, "q16")[38]["epoch"]
    largest = str(result["memory"][1]["largest"])
    for text in (f"{speed_up:.1f}x", largest, "emulated", "6,672", *result["disagreements"]):
        assert text in page.text


@pytest.mark.parametrize("target", ["cpython", "micropython"])
def test_this_computer_is_never_raced_against_the_papers_chip(target, tmp_path):
    files = ["--csv", tmp_path / "times.csv", "--report", tmp_path / "paper.html"]
    done = CliRunner().invoke(paper, ["--target", target, "--format", "f32", *map(str, files)])
    assert done.exit_code == 0
    page = Page((tmp_path / "paper.html").read_text(encoding="utf-8"))
    for text in (done.stdout, page.text):
        assert "this computer's, not a microcontroller's" in text
        assert "speed-up" not in text
        assert "At a glance" not in text
    assert "f32, on this computer" in page.plots["One training epoch of XOR, 2-H-1"]
    rows = csv.DictReader((tmp_path / "times.csv").read_text().splitlines())
    assert {(row["source"], row["host_timed"]) for row in rows} == {("paper", "0"), ("f32", "1")}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--target cpython --vcd probe.vcd", "Only the Mega has a probe pin"),
        ("--target micropython --format int8", "does not run int8"),
        ("--csv out --report ./out", "its own name"),
        ("--csv missing/times.csv", "no folder missing"),
    ],
)
def test_bad_options_are_refused_before_any_work(arguments, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(mlpbp.InputError, match=cause):
        CliRunner().invoke(paper, arguments, catch_exceptions=False)
    assert not list(tmp_path.iterdir())
