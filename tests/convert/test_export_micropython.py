"""The exported folder, run on each interpreter against `predict`."""

import ast
import re
import shlex
import subprocess
import sys
from dataclasses import replace

import device
import numpy as np
import pytest
from exports import network, recordings, window_model
from interpreters import UNIX
from listeners import movement_model, nearest_mean_model, sliding_model
from signals import KNOWN, stream

import mlpbp
from mlpbp.hardware import virtual
from mlpbp.network.model import Columns, Layer
from mlpbp.network.words import input_names
from mlpbp.signal.features import SETS, features
from mlpbp.training.samples import Samples

NAMES = ('a"\nprint("escaped")#', "{x} 温度 \\", "'''\r\x04😀")
RANDOM = np.random.default_rng(3)
X = RANDOM.uniform([0, 900, -0.01], [40, 1100, 0.01], (40, 3))
LABELS = {
    "three classes": np.array(["a", "b", "c"])[np.digitize(X[:, 0], [13, 26])],
    "two classes": np.where(X[:, 1] > 1000, "high", "low"),
    "values": np.stack([X[:, 0] * 100 + X[:, 1], X[:, 2]], axis=1),
}


def trained(task):
    model = mlpbp.train(mlpbp.Dataset(X, LABELS[task], NAMES), hidden=5, epochs=30).model
    return replace(model, classes=NAMES) if task == "three classes" else model


def start(python, model, folder):
    """Import the exported example, in effect."""
    mlpbp.export(model, "micropython", folder)
    python.put("test-model.json", (folder / "model.json").read_text())
    python.run("__name__ = 'example'")
    example = (folder / "example.py").read_text("utf-8")
    python.run(example.replace('"model.json"', '"test-model.json"'))


@pytest.mark.parametrize("task", LABELS)
def test_the_example_answers_as_predict_does_and_goes_on_learning(python, tmp_path, task):
    model = trained(task)
    start(python, model, tmp_path)
    rows = X[:10].tolist()
    answers, expected = [python(f"answer({row})") for row in rows], mlpbp.predict(model, rows)
    if model.classes:
        assert answers == list(expected.classes)
    else:
        np.testing.assert_allclose(answers, expected.outputs, rtol=1e-4, atol=1e-6)

    other = min(set(model.classes) - {answers[0]}) if model.classes else LABELS[task][1].tolist()
    python.run(f"for _ in range(300): learn({rows[0]}, {other!r})")
    assert python(f"answer({rows[0]})") == (other if model.classes else pytest.approx(other, 0.02))


def test_the_folder_works_as_it_is_and_names_stay_text(tmp_path):
    model = replace(trained("two classes"), format="q16")
    mlpbp.export(model, "micropython", tmp_path)
    expected = mlpbp.predict(model, [model.inputs.offset], format="f32").classes[0]
    for command in (shlex.split(UNIX), [sys.executable]):
        output = subprocess.check_output([*command, "example.py"], cwd=tmp_path, text=True)
        assert output == expected + "\n"
    assert "q16" in (tmp_path / "README.md").read_text()


def test_each_word_has_a_constant_of_its_own(python, tmp_path):
    words = {"sky": ("light rain", "light-rain", NAMES[0]), "温度": ("高", "2")}
    names = (*input_names("sky", words["sky"]), "wind", *input_names("温度", words["温度"]))
    inputs = Columns(names, np.array([0.25, 0.5, 0.25, 9, 0.75, 0.25]), np.ones(6))
    outputs = Columns((), inputs.offset, inputs.scale)
    mirror = mlpbp.Model((Layer(np.eye(7)[1:], "linear"),), inputs, outputs, words=words)
    start(python, mirror, tmp_path)
    assert python("answer([MODEL_SKY_LIGHT_RAIN, 4, MODEL_COLUMN3_2])") == [1, 0, 0, 4, 0, 1]
    assert python("answer([MODEL_SKY_LIGHT_RAIN_2, 4, MODEL_COLUMN3_0])") == [0, 1, 0, 4, 1, 0]
    output = subprocess.check_output([*shlex.split(UNIX), "example.py"], cwd=tmp_path, text=True)
    assert ast.literal_eval(output) == [0, 1, 0, 9, 1, 0]  # the commonest words


def test_a_window_is_answered_and_learned_row_by_row(python, tmp_path):
    model, windows = window_model(rows=8, columns=2), recordings(12, rows=8, columns=2)[0]
    start(python, model, tmp_path)
    assert "no window is complete" in python.error_of("learn('c0')")
    expected = mlpbp.predict(model, Samples(features(windows), window=model.window)).classes
    for rows, name in zip(windows.tolist(), expected, strict=True):
        assert python("answer([float('nan'), 1])") is None
        assert python(f"[answer(row) for row in {rows}]") == [None] * 7 + [name]
    other = min(set(model.classes) - {name})
    python.run(f"for _ in range(40): learn({other!r})")
    assert python(f"[answer(row) for row in {rows}][-1]") == other


def test_two_models_share_a_pico_and_q16_is_the_hosts_bit_for_bit(tmp_path):
    curve, moves = trained("values"), window_model(rows=8, columns=2)
    mlpbp.export(curve, "micropython", tmp_path / "a", "q16", name="curve")
    mlpbp.export(moves, "micropython", tmp_path / "b", name="moves")
    rows = X[:5].astype("f").tolist()
    (tmp_path / "both.py").write_text(
        "import curve, moves\n"
        f"print([[curve.answer(row) for row in {rows}], curve.model.back_end, moves.model.format])"
    )
    with virtual.pico() as board:

        def mpremote(folder, *words):
            command = [sys.executable, "-m", "mpremote", "connect", board.port, *words]
            return subprocess.check_output(command, cwd=folder, text=True).splitlines()[-1]

        for folder in (tmp_path / "a", tmp_path / "b"):
            readme = (folder / "README.md").read_text().splitlines()
            last = mpremote(folder, *next(n for n in readme if "mpremote" in n).split()[1:])
        outputs, back_end, format = ast.literal_eval(mpremote(tmp_path, "run", "both.py"))
    assert last in moves.classes and (back_end, format) == ("assembly", "f32")
    expected = mlpbp.predict(curve, rows, format="q16").outputs
    steps = [
        np.rint(curve.outputs.scaled(np.array(y)) * 4096).tolist() for y in (outputs, expected)
    ]
    assert steps[0] == steps[1]


def test_the_example_answers_whole_recordings_of_any_length(python, tmp_path):
    model, rows = movement_model(), stream(["right"])[60:-56].tolist()
    start(python, model, tmp_path)
    assert python(f"answer_recording({rows} + [[float('nan'), 0, 0]])") == "right"
    python.run("learn('right')")
    output = subprocess.check_output([*shlex.split(UNIX), "example.py"], cwd=tmp_path, text=True)
    assert output.strip() in KNOWN


def with_sensor(folder, sensor):
    """The exported main.py, with a `read_sensor` of the user's."""
    main = folder / "main.py"
    text, count = re.subn(r"def read_sensor.*?\n    ]\n", sensor, main.read_text(), flags=re.S)
    assert count == 1
    main.write_text(text)


FROM_A_FILE = """
import sys, time
lines, times = open("rows.txt"), []

def read_sensor():
    times.append(time.ticks_us())
    line = lines.readline()
    if not line:
        print(time.ticks_diff(times[-1], times[1]) / (len(times) - 2))
        sys.exit()
    return [float(cell) for cell in line.split()]
"""


@pytest.mark.parametrize("slides", [False, True], ids=["trigger", "sliding"])
def test_the_finished_device_answers_a_stream_on_the_pico_at_its_pace(tmp_path, slides):
    model = sliding_model() if slides else movement_model(SETS[-1])
    rows = stream([*KNOWN, "other"])
    model = replace(model, window=replace(model.window, pace=1 / 119))
    mlpbp.export(model, "micropython", tmp_path, "q16")
    with_sensor(tmp_path, FROM_A_FILE)
    np.savetxt(tmp_path / "rows.txt", rows, "%.3f")
    words = re.search("mpremote (.* run main.py)", (tmp_path / "README.md").read_text())[1].split()
    with virtual.pico() as board:
        command = [sys.executable, "-m", "mpremote", "connect", board.port, "cp", "rows.txt", ":"]
        output = subprocess.check_output([*command, "+", *words], cwd=tmp_path, text=True)
    *answers, us = [line for line in output.splitlines() if not line.startswith("cp ")]
    expected = [a.name or "none of these" for a in mlpbp.listen(model, rows, format="q16")]
    assert answers == expected and set(answers) == {*KNOWN, "none of these"}
    assert float(us) == pytest.approx(1e6 / 119, rel=0.003)  # by the emulated chip's own clock


CIRCUITPYTHON = """
import sys
clock = [2**29 * 1000 - 99000]  # microseconds, soon to wrap
def ticks_ms():
    clock[0] += 40
    return clock[0] // 1000 % 2**29
def sleep(seconds):
    clock[0] += int(seconds * 1000) * 1000
sys.modules["time"] = type("time", (), {"sleep": sleep})
sys.modules["supervisor"] = type("supervisor", (), {"ticks_ms": ticks_ms})

import main
def read_sensor(usual=main.read_sensor, times=[]):
    times.append(clock[0])
    clock[0] += {50: 20000, 100: 75000}.get(len(times), 1000)
    if len(times) == 202:
        print(times[-1] - times[1])
        sys.exit()
    return usual()
main.read_sensor = read_sensor
main.main()
"""


def test_on_circuitpython_s_clock_late_rows_are_made_up_for_or_reported(tmp_path):
    model = movement_model()
    mlpbp.export(replace(model, window=replace(model.window, pace=0.0125)), "micropython", tmp_path)
    command = [*shlex.split(UNIX), "-c", CIRCUITPYTHON]
    missed, us = subprocess.check_output(command, cwd=tmp_path, text=True).splitlines()
    assert missed.startswith("# Missed 5 rows") and int(us) == pytest.approx(205 * 12500, abs=1000)


def test_main_py_stays_with_the_first_model_and_with_its_user(tmp_path):
    main, classes, values = tmp_path / "main.py", trained("two classes"), trained("values")
    mlpbp.export(classes, "micropython", tmp_path, name="door")
    mlpbp.export(values, "micropython", tmp_path, name="curve")
    mlpbp.export(classes, "micropython", tmp_path, name="gate")
    assert 'load("door.json")' in main.read_text("utf-8")
    main.write_text("mine")
    notes = mlpbp.export(classes, "micropython", tmp_path, name="door")
    assert main.read_text() == "mine" and any("Kept your own main.py" in note for note in notes)


def test_the_finished_device_of_anomalies_raises_an_alarm(tmp_path):
    labels = np.arange(60) % 2
    x = np.random.default_rng(1).normal(np.eye(2)[labels] * 9)
    mlpbp.export(nearest_mean_model(x, labels, ("normal",)), "micropython", tmp_path)
    sensor = "import sys\nPACE, rows = 0.001, [[30, 0], [0, 9]]\n"
    with_sensor(tmp_path, sensor + "read_sensor = lambda: rows.pop() if rows else sys.exit()\n")
    output = subprocess.check_output([*shlex.split(UNIX), "main.py"], cwd=tmp_path, text=True)
    assert re.fullmatch(r"normal, strangeness 0\.\d\d\nalarm, strangeness [1-9].*\n", output)
    output = subprocess.check_output([*shlex.split(UNIX), "example.py"], cwd=tmp_path, text=True)
    assert output == "False\n"  # its typical row lies between the two clusters


def test_it_says_whether_a_model_fits_a_pico_and_one_that_just_does_runs_there(tmp_path):
    def model(*shape):
        return network(shape, "tanh " * (len(shape) - 1), classes=("a", "b", "c"))

    def note(format, *shape):
        return mlpbp.export(model(*shape), "micropython", tmp_path, format)[0]

    assert "TOO LARGE for a Pico. Use fewer" in note("q16", 714, 50, 15, 3)
    assert note("q16", 300, 15, 3).endswith("it fits a Pico.")
    assert "no room for it to learn" in note("f32", 300, 15, 3)
    assert "With --format q16 it fits" in note("f32", 300, 16, 3)
    with device.with_sources(virtual.pico()) as repl:
        device.put_export(repl, model(300, 15, 3), "f32")
        repl.run("import umlp; model = umlp.load('model.json')")
        found = repl.call("model.listen([500] * 300)")
    (expected,) = mlpbp.predict(model(300, 15, 3), [[500] * 300]).classes
    assert "abc"[int(found)] == expected


def test_it_says_when_f32_cannot_keep_up_with_a_sliding_window(tmp_path):
    def warns(pace, format):
        model = replace(sliding_model(), window=replace(sliding_model().window, pace=pace))
        return "cannot keep up" in " ".join(mlpbp.export(model, "micropython", tmp_path, format))

    assert warns(0.002, "f32") and not warns(0.002, "q16") and not warns(0.01, "f32")
