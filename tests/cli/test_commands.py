"""The commands as a user runs them: their output, their JSON and their errors."""

import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import click
import numpy as np
import pytest
from processes import children, is_running, wait_until

import mlpbp
from mlpbp import cli
from mlpbp.network import q16
from mlpbp.targets.avr import Avr

MODULES = ["IRPM", "FFM-1", "FFM-2", "EM", "BPM-1", "BPM-2"]


@pytest.fixture
def command(capsys, monkeypatch, tmp_path):
    """Runs a command line in this process. Gives the exit status, stdout and stderr."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(signal, "signal", lambda *_: None)

    def run(line):
        monkeypatch.setattr(sys, "argv", ["mlpbp", *line.split()])
        with pytest.raises(SystemExit) as stop:
            cli.main()
        return stop.value.code, *capsys.readouterr()

    return run


def test_compare_runs_six_networks_that_agree(command):
    status, out, _ = command("compare xor --epochs 20 --json")
    runs = json.loads(out)["runs"]
    assert status == 0
    assert [(r["target"], r["format"], r["virtual"], r["agrees"]) for r in runs] == [
        ("cpython", "f32", False, True),
        ("micropython", "f32", True, True),
        ("avr", "f32", True, True),
        ("avr", "q16", True, True),
        ("pico", "f32", True, True),
        ("pico", "q16", True, True),
    ]
    assert [run["host_timed"] for run in runs] == [True] * 2 + [False] * 4
    for run in runs:
        assert list(run["us"]) == [*MODULES, "epoch"]
        assert run["us"]["epoch"] == pytest.approx(sum(run["us"][m] for m in MODULES), abs=0.01)
        assert run["mse"] == pytest.approx(runs[0]["mse"], abs=1e-3)
        if run["target"] == "avr":
            assert run["cycles"]["epoch"] == pytest.approx(16 * run["us"]["epoch"], abs=1)
        else:
            assert run["cycles"] is None


def test_the_table_marks_virtual_boards_and_this_computers_times(command):
    status, out, _ = command("compare xor --epochs 5 --modules")
    assert status == 0
    assert all(len(line) <= 80 for line in out.splitlines() if not line.endswith("."))
    for text in ("micropython f32*", "virtual Pico's", "bit for bit", "targets agree.", "BPM-2"):
        assert text in out
    rows = [
        line.replace(",", "").split()
        for line in out.splitlines()
        if line.endswith(("reference", "bit")) or "within" in line
    ]
    us, to_cpython, to_chip = np.array([row[3:6] for row in rows], float).T
    assert to_cpython == pytest.approx(us / us[0], rel=0.1)
    assert to_chip[2:] == pytest.approx(us[2:] / us[2:].min(), rel=0.06)


def test_a_wrong_bit_in_q16_is_a_disagreement(command, monkeypatch):
    monkeypatch.setattr(q16, "SIGMOID", q16.SIGMOID + 1)
    status, out, _ = command("compare xor --epochs 50 --target avr --format q16")
    assert status == 1
    assert "DISAGREE" in out


def test_a_wrong_float_weight_is_a_disagreement(monkeypatch):
    layers = Avr.layers
    monkeypatch.setattr(
        Avr, "layers", lambda s: [mlpbp.Layer(k.weights + 0.01, k.activation) for k in layers(s)]
    )
    assert not mlpbp.compare("xor", "avr", "f32", epochs=20).agree


@pytest.mark.parametrize("format", ["f32", "q16", "int8"])
def test_a_trained_model_predicts_on_the_chip(command, format):
    assert command("train xor -o xor.json")[0] == 0
    status, out, _ = command(f"predict xor.json xor --target avr --format {format} --json")
    (run,) = json.loads(out)["runs"]
    assert status == 0
    assert list(run["cycles"]) == ["FFM-1", "FFM-2", "sample"]
    assert [y for (y,) in run["outputs"]] == pytest.approx([0, 1, 1, 0], abs=0.06)
    assert run["accuracy"] == 1


def test_how_a_file_was_read_is_shown(command):
    Path("d.csv").write_bytes("température,état\n1,a\n2,b\n".encode("cp1252"))
    out = command("train d.csv --epochs 1 -o m.json")[1]
    assert "The label is 'état'" in out and "cp1252" in out
    assert "cp1252" in command("predict m.json d.csv")[1]


def test_no_epochs_gives_the_same_first_weights_everywhere(command):
    documents = []
    for target in ("cpython", "micropython", "avr", "avr --format q16"):
        assert command(f"train xor --hidden 8,4 --epochs 0 -o m.json --target {target}")[0] == 0
        documents.append(json.loads(Path("m.json").read_text())["layers"])
    assert [len(layer["weights"]) for layer in documents[0]] == [8, 4, 1]
    assert all(document == documents[0] for document in documents)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("train xor --hidden eight", "is not like 8"),
        ("train xor --hidden 8,0", "hidden must be"),
        ("train xor --hidden 9999,9999", "the limit is"),
        ("train xor --rate 0", "rate must be"),
        ("train xor --rate nan", "rate must be"),
        ("train xor --momentum 1", "momentum must be"),
        ("train xor --epochs -1", "epochs must be"),
        ("train xor --batch -1", "batch must be"),
        ("train xor --activation gelu", "Choose from sigmoid"),
        ("train xor --activation softmax", "Choose from sigmoid"),
        ("train robot1 --output-activation softmax", "has values to fit"),
        ("train xor --target uno", "Choose from cpython"),
        ("train xor --target circuitpython", "needs a port"),
        ("train xor --target micropython --format int8", "does not run int8"),
        ("train xor --format int8", "cannot learn"),
        ("train xor --target avr --hidden 1000", "are free"),
        ("train xor -o nowhere/model.json", "no folder"),
        ("train nothing.csv", "nothing.csv"),
        ("predict nothing.json xor", "nothing.json"),
    ],
)
def test_bad_input_is_named(command, line, cause):
    status, out, error = command(line)
    assert (status, out) == (2, "")
    assert cause in error


@pytest.mark.parametrize(
    ("target", "symptom"),
    [("cpython", "MSE"), ("micropython", "MSE"), ("avr", "MSE"), ("avr --format q16", "saturated")],
)
def test_divergence_is_named_and_leaves_the_old_model(command, target, symptom):
    command("train xor --epochs 0 -o model.json")
    old = Path("model.json").read_text()
    steep = "--activation linear --output-activation linear --rate 50 --epochs 50"
    status, _, error = command(f"train xor {steep} -o model.json --target {target}")
    assert status == 1
    assert "diverged" in error and symptom in error and "--rate" in error
    assert Path("model.json").read_text() == old


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_no_emulator_outlives_the_command(stop, tmp_path):
    line = "compare xor --epochs 1000000 --target avr --target micropython"
    with subprocess.Popen(
        [sys.executable, "-m", "mlpbp", *line.split()],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            wait_until(lambda: len(children(process.pid)) == 2)
            emulators = children(process.pid)
            time.sleep(1)
        finally:
            process.send_signal(stop)
        assert b"Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode != 0
    wait_until(lambda: not any(map(is_running, emulators)))


def test_help_imports_nothing_heavy():
    line = [sys.executable, "-X", "importtime", "-m", "mlpbp", "--help"]
    imported = set(subprocess.run(line, capture_output=True, text=True, check=True).stderr.split())
    assert "click" in imported
    assert not {"numpy", "rich", "matplotlib", "serial"} & imported


def test_each_command_has_an_example_and_a_place_in_the_docs(command):
    docs = Path(__file__).parents[2] / "docs"
    (reference,) = (page.read_text() for page in docs.rglob("commands.md"))
    manual = "".join(page.read_text() for page in docs.rglob("*.md"))
    for name in cli.mlpbp.list_commands(None):
        assert f"  mlpbp {name}" in command(f"{name} --help")[1].partition("Example")[2]
        assert f"mlpbp {name}" in reference
        for option in cli.mlpbp.get_command(None, name).params:
            assert not isinstance(option, click.Option) or option.opts[-1] in manual


@pytest.mark.parametrize(
    "line",
    [
        "train xor -o mine.json",
        "train xor --report mine.html",
        "compare xor --report mine.csv",
        "robot -o mine.json",
        "robot --picture mine.png",
        "paper --csv mine.csv",
        "paper --vcd mine.vcd",
        "eeprom load --target avr -o mine.json",
        "board avr --eeprom mine.bin",
    ],
)
def test_a_file_of_another_kind_is_refused_before_the_work(command, line):
    mine = Path(line.split()[-1])
    content = '{"version": 1, "layers": [{"name": "wave"}]}'.ljust(4096)
    mine.write_text(content)
    status, out, error = command(line)
    assert (status, out) == (2, "") and "is left as it is" in error
    assert mine.read_text() == content


def test_a_result_replaces_an_earlier_one_or_an_empty_file_but_not_another_result(command):
    Path("xor.json").touch()
    for epochs in (1, 2):
        assert command(f"train xor --epochs {epochs} -o xor.json --report xor.html")[0] == 0
    status, out, error = command("train xor -o both --report both")
    assert (status, out) == (2, "") and "two results" in error


def test_unlabelled_values_end_with_their_outputs(command):
    Path("cell.csv").write_text("raw,grams\n1,10.5\n2,20.5\n3,30.5\n")
    Path("new.csv").write_text("raw\n2\n")
    command("train cell.csv -o cell.json")
    status, out, _ = command("predict cell.json new.csv")
    assert (
        status == 0
        and out.split()[-2] == "1"
        and float(out.split()[-1]) == pytest.approx(20.5, 0.1)
    )


def test_the_c_library_trains_in_a_limited_address_space():
    line = 'ulimit -v 3000000 && exec "$0" -m mlpbp train xor --json'
    done = subprocess.run(["sh", "-c", line, sys.executable], capture_output=True, check=True)
    assert json.loads(done.stdout)["runs"][0]["engine"] == "c"


@pytest.mark.parametrize(("hidden", "format"), [(1, "q16"), (16, "int8")])
def test_train_names_the_format_that_fits_an_uno(command, hidden, format):
    _, out, _ = command(f"train digits --hidden {hidden} --epochs 1 -o digits.json")
    *_, verdict, step = out.splitlines()
    assert f"n {format}" in verdict and "fits an Uno" in verdict and f"--format {format}" in step
    assert command(step.removeprefix("Next: mlpbp "))[0] == 0


def test_python_replaces_no_file_of_another_kind_either(tmp_path):
    run, mine = mlpbp.train("xor", epochs=1), tmp_path / "gestures.json"
    mine.write_text('[{"name": "wave"}]')
    for save in (run.model.save, run.report):
        with pytest.raises(mlpbp.InputError, match="is left as it is"):
            save(mine)
    assert mine.read_text() == '[{"name": "wave"}]'
