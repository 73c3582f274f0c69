"""Exported C and sketches are built, run on this computer and on simavr, and held to `predict`."""

import errno
import json
import os
from dataclasses import replace
from pathlib import Path

import arduino
import numpy as np
import pytest
from arduino import shell
from exports import AWKWARD, STRICT, built, check, command, network, on_a_board, readings, typed

import mlpbp
from mlpbp import Dataset, InputError, Model
from mlpbp.convert.exporters.footprint import BOARDS, Footprint
from mlpbp.network.int8 import Int8Network
from mlpbp.network.model import Columns

MODELS = {
    "classes": network((3, 6, 3), "tanh sigmoid", classes=AWKWARD),
    "two classes": network((3, 5, 1), "sigmoid sigmoid", classes=("off", "on")),
    "softmax": network((3, 7, 4, 3), "relu tanh linear", classes=("c", "a", "b"), softmax=True),
    "steady": network((3, 5, 1), "relu softmax", classes=("off", "on"), rate=0.06),
    "values": network(
        (3, 6, 2),
        "tanh linear",
        outputs=Columns(AWKWARD[:2], np.array([90, -5]), np.array([0.1, -4])),
    ),
}
MODELS["classes"] = replace(
    MODELS["classes"], inputs=replace(MODELS["classes"].inputs, names=AWKWARD)
)


@pytest.fixture(scope="module")
def on_this_computer(tmp_path_factory):
    programs = {}

    def run(model, format, lines, check=True):
        if (model, format) not in programs:
            mlpbp.export(model, "c", folder := tmp_path_factory.mktemp("c"), format)
            programs[model, format] = built(folder)
        return programs[model, format](lines, check)

    return run


@pytest.mark.parametrize("format", ["f32", "q16", "int8"])
@pytest.mark.parametrize("kind", MODELS)
def test_c_on_this_computer(on_this_computer, kind, format):
    x = np.vstack([readings(40), [[20_000, -20_000, 0]]])
    check(on_this_computer(MODELS[kind], format, typed(x)), MODELS[kind], x, format)


def test_a_model_without_scaling_or_names(on_this_computer):
    model, x = Model(MODELS["classes"].layers), readings(10) // 8 / 64
    check(on_this_computer(model, "q16", typed(x)), model, x, "q16")


def taught(model, x, answers, format):
    """The lines that teach the example, and the model after the same lessons on the host."""
    lines, after = [], model
    for row, line, answer in zip(x, typed(x), answers, strict=True):
        lines.append(f"{line} = {answer if model.classes else typed([answer])[0]}")
        after = mlpbp.train(Dataset([row], [answer]), format=format, model=after, epochs=1).model
    return lines, after


@pytest.mark.parametrize("format", ["f32", "q16"])
@pytest.mark.parametrize("kind", MODELS)
def test_it_goes_on_learning_as_the_host_does(on_this_computer, kind, format):
    model, x = MODELS[kind], readings(6)
    answers = (model.classes * 3)[:6] or [[95, -5.25], [88, -4.75]] * 3
    lessons, after = taught(model, x, answers, format)
    printed = on_this_computer(model, format, lessons + typed(x) + typed(readings(9)))
    check(printed[6:], after, np.vstack([x, readings(9)]), format)
    assert printed[6:12] != on_this_computer(model, format, typed(x))


def test_the_example_answers_no_bad_line(on_this_computer):
    good = ["1,2,3", " 1 2\t3 \r", "", "1.0;2;3e0"]
    bad = ["1,2", "1,2,3,4", "1,,3", "1,x,3", "1,nan,3", "1,2,3 = ajar", "1,2," + "3" * 99, "\0"]
    printed = on_this_computer(MODELS["two classes"], "q16", bad + good, check=False)
    assert printed == on_this_computer(MODELS["two classes"], "q16", good[:1]) * 3


@pytest.mark.parametrize(("format", "board"), [("q16", "uno"), ("int8", "mega")])
def test_c_on_an_avr(tmp_path, format, board):
    model, x = MODELS["values"], readings(8)
    mlpbp.export(model, "c", tmp_path, format)
    flags = STRICT.replace("-Wpedantic", "-O2")
    shell("make", "avr", flags, f"MCU={arduino.BOARDS[board][1]}", cwd=tmp_path)
    check(arduino.Program(tmp_path / "example.elf", board).talk(typed(x))[1:], model, x, format)


@pytest.mark.parametrize(
    ("kind", "format", "board"), [("softmax", "f32", "mega"), ("classes", "q16", "mega")]
)
def test_a_sketch_predicts_and_learns(tmp_path, kind, format, board):
    model, x = MODELS[kind], readings(8)
    lessons, after = taught(model, x[:3], model.classes, format)
    printed = on_a_board(tmp_path, model, format, board, typed(x) + lessons + typed(x))
    check(printed[:8], model, x, format)
    check(printed[11:], after, x, format)


@pytest.mark.parametrize(("format", "inputs"), [("f32", 3), ("q16", 3), ("int8", 120)])
def test_the_largest_network_said_to_fit_an_uno_runs_there(tmp_path, format, inputs):
    def wide(hidden):
        return network((inputs, hidden, 3), "tanh linear", classes=("a", "b", "c"), softmax=True)

    def fits(hidden):
        footprint = Footprint.of(wide(hidden), format)
        return np.all(np.less_equal((footprint.sram, footprint.flash), BOARDS["an Uno"]))

    hidden = 1
    for step in (128, 64, 32, 16, 8, 4, 2, 1):
        hidden += step * fits(hidden + step)
    model, x = wide(hidden), readings(4, inputs)
    lesson = [typed(x)[0] + " = a"] * (format != "int8")
    check(on_a_board(tmp_path, model, format, "uno", typed(x) + lesson)[:4], model, x, format)
    assert "but not an Uno" in mlpbp.export(wide(hidden + 4), "c", tmp_path / "c", format)[0]


@pytest.mark.parametrize("shape", [(200, 200, 3), (400, 390, 150, 3)], ids=["41 KB", "220 KB"])
def test_int8_past_the_limits_of_an_array_and_of_near_flash(tmp_path, shape):
    model = network(shape, "relu " * (len(shape) - 2) + "sigmoid", classes=("a", "b", "c"))
    x = readings(3, shape[0])
    check(on_a_board(tmp_path, model, "int8", "mega", typed(x)), model, x, "int8")


def test_a_network_that_is_too_large_is_said_to_be(tmp_path):
    notes = mlpbp.export(network((64, 40, 10), "tanh linear"), "c", tmp_path)
    assert "TOO LARGE for an Uno or a Mega 2560. Export it in q16 or int8" in notes[0]
    with pytest.raises(AssertionError, match="bytes of SRAM, more than this chip has"):
        shell("make", "avr", cwd=tmp_path)
    with pytest.raises(InputError, match=r"90,300 weights.*int8"):
        mlpbp.export(network((300, 300), "linear"), "c", tmp_path)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("rust", "out"), "Choose from c, arduino, micropython"),
        (("c", "out", "f16"), "Choose from f32"),
        (("c", "out", "int8"), "mlpbp quantize"),
        (("micropython", "out", "int8"), "does not run int8"),
        (("arduino", "my door"), "does not accept 'my door'"),
        (("c", "file"), "Cannot write"),
    ],
)
def test_a_refused_export_writes_nothing(tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match=message):
        mlpbp.export(Model(MODELS["classes"].layers), *arguments)
    assert [path.name for path in tmp_path.iterdir()] == ["file"]


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*.*")}


def test_exporting_again_keeps_the_users_work(tmp_path):
    door, fresh = tmp_path / "Door", tmp_path / "fresh/Door"
    mlpbp.export(MODELS["classes"], "arduino", door)
    (door / "Door.ino").write_text("// mine")
    (door / "model.h").write_bytes((door / "model.h").read_bytes().replace(b"\n", b"\r\n"))
    assert "Kept your own Door.ino" in mlpbp.export(MODELS["values"], "arduino", door)[-1]
    mlpbp.export(MODELS["values"], "arduino", fresh)
    (fresh / "Door.ino").write_text("// mine")
    assert contents(door) == contents(fresh)

    (door / "model.c").write_text("// mine too")
    before = contents(door)
    with pytest.raises(InputError, match=r"your own version of 'model\.c'"):
        mlpbp.export(MODELS["classes"], "arduino", door)
    assert contents(door) == before


def test_a_disk_that_fills_at_any_file_changes_nothing(tmp_path, monkeypatch):
    door = tmp_path / "Door"
    mlpbp.export(MODELS["classes"], "arduino", door)
    before, written = contents(door), []

    def fill_up(_):
        written.append(1)
        if len(written) > room:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fill_up)
    for room in range(7):  # noqa: B007 (the model's three files, the example's, and the record)
        written.clear()
        with pytest.raises(InputError, match="No space left on device"):
            mlpbp.export(MODELS["values"], "arduino", door)
        assert contents(door) == before


@pytest.mark.parametrize(("to", "file"), [("c", "model.h"), ("micropython", "model.json")])
def test_an_export_replaces_no_file_of_another_kind(tmp_path, to, file):
    (tmp_path / file).write_text("my recordings")
    for output in tmp_path, tmp_path / file:
        with pytest.raises(InputError, match="another folder"):
            mlpbp.export(MODELS["classes"], to, output)
    assert contents(tmp_path) == {Path(file): b"my recordings"}


def test_an_export_removes_only_its_own_old_files(tmp_path):
    mlpbp.export(MODELS["classes"], "c", tmp_path / "Door")
    (tmp_path / "Door/notes.txt").touch()
    mlpbp.export(MODELS["classes"], "arduino", tmp_path / "Door")
    left = {path.name for path in (tmp_path / "Door").iterdir()}
    assert "notes.txt" in left and not left & {"example.c", "Makefile", "mlpbp.h"}


def test_from_quantize_to_export_by_commands(tmp_path):
    model = MODELS["two classes"]
    model.save(tmp_path / "m.json")
    x, test = readings(50), readings(400)
    np.savez(tmp_path / "x.npz", x=x // 2)  # too narrow, so that there is a cost
    np.savez(tmp_path / "test.npz", x=test, y=mlpbp.predict(model, test).classes)
    words = "quantize", "m.json", "x.npz", "-o", "m8.json"
    assert "With labels in the data" in command(tmp_path, *words)

    report = json.loads(command(tmp_path, *words, "--test", "test.npz", "--json"))
    after = mlpbp.predict(tmp_path / "m8.json", tmp_path / "test.npz")
    assert after.format == "int8" and after.accuracy < 1
    assert [run["accuracy"] for run in report["runs"]] == [1, after.accuracy]
    assert report["changed_classes"] == round(400 * (1 - after.accuracy))

    assert "fits an Uno" in command(tmp_path, "export", "m8.json", "--to", "arduino", "-o", "Door")
    zero = Int8Network(after.model).zero
    assert f"#define INPUT_ZERO {zero}\n" in (tmp_path / "Door/model_data.h").read_text()
