"""Programs written against a release still run. If one fails, mend the product, not the program."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import mlpbp
from mlpbp.files import DEVICE, FIRMWARE
from mlpbp.hardware import virtual
from mlpbp.studio.shelf import Shelf

PROGRAMS, SECOND = Path(__file__).with_name("2e0f588"), Path(__file__).with_name("d37caff")
THIRD = Path(__file__).with_name("7d4578a")
RECORDED = json.loads((THIRD / "files/recorded.answers").read_text())


@pytest.fixture
def run(tmp_path):
    def run(*command, **options):
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, **options)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run


def output_of_c(run, program, library, *flags, **options):
    sources = [path for path in library.glob("*.c") if path.name != "example.c"]
    strict = "-std=c99", "-Wall", "-Wextra", "-Werror"
    run("cc", *strict, *flags, "-I", library, PROGRAMS / program, *sources, "-o", "program", "-lm")
    return run("./program", **options)


@pytest.mark.parametrize(
    "program",
    sorted([*PROGRAMS.parent.glob("*/python_api.py"), *PROGRAMS.parent.glob("*/commands.py")]),
    ids=lambda path: f"{path.parent.name}/{path.name}",
)
def test_on_a_computer(run, program):
    assert run(sys.executable, program) == "ok\n"


def test_umlp(run):
    micropython, library = Path(sys.executable).with_name("micropython"), {"MICROPYPATH": DEVICE}
    assert run(micropython, PROGRAMS / "on_a_board.py", env=library) == "ok\n"
    waves = SECOND / "files/v2-waves.json"
    assert run(micropython, SECOND / "on_a_board.py", waves, env=library) == "ok\n"
    assert run(micropython, THIRD / "on_a_board.py", THIRD / "files", env=library) == "ok\n"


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


@pytest.mark.parametrize("format", ["f32", "q16", "int8"])
@pytest.mark.parametrize("name", ["movements", "states"])
def test_an_exported_listener_answers_as_it_did(run, tmp_path, name, format):
    mlpbp.export(THIRD / f"files/v3-{name}.json", "c", tmp_path / "c", format)
    _, rows = (THIRD / f"files/{name}.csv").read_text().split("\n", 1)
    printed = output_of_c(run, THIRD / "exported_listener.c", tmp_path / "c", input=rows)
    assert printed.splitlines() == RECORDED[f"c {name} {format}"]


def test_an_export_with_words(run, tmp_path):
    mlpbp.export(THIRD / "files/v3-words.json", "c", tmp_path / "c", "q16", name="plants")
    assert output_of_c(run, THIRD / "exported_words.c", tmp_path / "c") == "ok\n"


def eeprom_image(name, size):
    """From Intel HEX, which leaves out the erased stretches."""
    image = bytearray(b"\xff" * size)
    for line in (THIRD / "files" / name).read_text().split():
        record = bytes.fromhex(line[1:])
        address, data = int.from_bytes(record[1:3], "big"), record[4:-1]
        image[address : address + len(data)] = data
    return image


@pytest.mark.parametrize("format", ["f32", "q16"])
def test_an_export_restores_the_weights_and_limits_that_it_saved(run, tmp_path, format):
    mlpbp.export(THIRD / "files/v3-words.json", "c", tmp_path / "c", format, name="plants")
    (tmp_path / "eeprom").write_bytes(eeprom_image(f"export-eeprom-{format}.hex", 1024))
    printed = output_of_c(run, THIRD / "exported_saving.c", tmp_path / "c", "-DMLPBP_EEPROM")
    assert printed == RECORDED[f"saved {format}"]
    assert run("./program", "save") == run("./program") == printed
    if format == "q16":  # what `mlpbp eeprom save` stored has not learned the warm day
        (tmp_path / "eeprom").write_bytes(eeprom_image("words-eeprom.hex", 4096)[:1024])
        assert run("./program").endswith("familiar: 0 0\n")


def test_a_mega_s_eeprom_gives_a_model_that_listens(tmp_path):
    (tmp_path / "eeprom").write_bytes(eeprom_image("movements-eeprom.hex", 4096))
    with virtual.mega(eeprom=tmp_path / "eeprom") as board:
        model = mlpbp.load_from_eeprom(f"avr@{board.port}")
    answers = mlpbp.listen(model, THIRD / "files/movements.csv")
    found = [[answer.row, answer.name, round(answer.score, 10)] for answer in answers]
    assert found == RECORDED["listen movements q16"]


def test_a_studio_s_folder_keeps_its_takes_and_the_deleted_one(tmp_path):
    shelf = Shelf(shutil.copytree(THIRD / "files/studio", tmp_path / "takes"))
    assert len(shelf.files()) == 24
    shelf.undo()
    assert "shake.9.csv" in shelf.files() and (tmp_path / "takes/.shake.9.csv.take").exists()
    assert len(mlpbp.load_data(tmp_path / "takes").x) == 25
