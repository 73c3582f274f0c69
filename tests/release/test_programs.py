"""Programs written against a release still run. If one fails, mend the product, not the program."""

import subprocess
import sys
from pathlib import Path

import pytest

import mlpbp
from mlpbp.files import DEVICE, FIRMWARE

PROGRAMS, SECOND = Path(__file__).with_name("2e0f588"), Path(__file__).with_name("d37caff")


@pytest.fixture
def run(tmp_path):
    def run(*command, **options):
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, **options)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run


def output_of_c(run, program, library, *flags):
    sources = [path for path in library.glob("*.c") if path.name != "example.c"]
    strict = "-std=c99", "-Wall", "-Wextra", "-Werror"
    run("cc", *strict, *flags, "-I", library, PROGRAMS / program, *sources, "-o", "program", "-lm")
    return run("./program")


@pytest.mark.parametrize("program", ["python_api.py", "commands.py", SECOND / "python_api.py"])
def test_on_a_computer(run, program):
    assert run(sys.executable, PROGRAMS / program) == "ok\n"


def test_umlp(run):
    micropython, library = Path(sys.executable).with_name("micropython"), {"MICROPYPATH": DEVICE}
    assert run(micropython, PROGRAMS / "on_a_board.py", env=library) == "ok\n"
    waves = SECOND / "files/v2-waves.json"
    assert run(micropython, SECOND / "on_a_board.py", waves, env=library) == "ok\n"


def test_a_stored_map(tmp_path):
    trial = mlpbp.robot("robot1", ["cpython"], maps=str(PROGRAMS / "files/room.map"), seconds=2)
    assert trial.runs[0].distance > 0


@pytest.mark.parametrize("format", ["f32", "q16", "int8"])
def test_an_exported_window(run, tmp_path, format):
    mlpbp.export(SECOND / "files/v2-waves.json", "c", tmp_path / "c", format, name="waves")
    assert output_of_c(run, SECOND / "exported_window.c", tmp_path / "c") == "ok\n"


def test_the_c_library(run):
    assert output_of_c(run, "c_library.c", FIRMWARE / "mlpbp/src") == "ok\n"


@pytest.mark.parametrize("format", ["f32", "q16", "int8"])
def test_an_exported_classifier(run, tmp_path, format):
    mlpbp.export(mlpbp.train("iris", epochs=20).model, "c", tmp_path / "c", format)
    assert output_of_c(run, "exported_classes.c", tmp_path / "c", f"-D{format.upper()}") == "ok\n"


def test_an_exported_regression(run, tmp_path):
    line = mlpbp.Dataset([[x / 2] for x in range(21)], [[5.0 * x] for x in range(21)])
    mlpbp.export(mlpbp.train(line, epochs=100).model, "c", tmp_path / "c")
    assert output_of_c(run, "exported_values.c", tmp_path / "c") == "ok\n"
