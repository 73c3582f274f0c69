"""The exported folder, run on each interpreter against `predict`."""

import ast
import shlex
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from interpreters import UNIX

import mlpbp
from mlpbp.convert.exporters.python import files
from mlpbp.hardware import virtual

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


def write(model, folder):
    for name, text in files(model).items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text, "utf-8")


@pytest.mark.parametrize("task", LABELS)
def test_the_example_answers_as_predict_does_and_goes_on_learning_from_its_file(python, task):
    model = trained(task)
    exported, rows = files(model), X[:10].tolist()
    python.put("test-model.json", exported["model.json"])
    python.run("__name__ = 'example'")
    python.run(exported["example.py"].replace('"model.json"', '"test-model.json"'))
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
    write(model, tmp_path)
    expected = mlpbp.predict(model, [model.inputs.offset], format="f32").classes[0]
    for command in (shlex.split(UNIX), [sys.executable]):
        output = subprocess.check_output([*command, "example.py"], cwd=tmp_path, text=True)
        assert output == expected + "\n"
    assert "q16" in files(model)["README.md"]


def test_the_readme_s_command_runs_it_on_a_board(tmp_path):
    model = mlpbp.train("xor", epochs=5).model
    model = replace(model, classes=(), inputs=type(model.inputs)())
    write(model, tmp_path)
    command = next(line for line in files(model)["README.md"].splitlines() if "mpremote" in line)
    with virtual.micropython() as board:
        arguments = ["-m", "mpremote", "connect", board.port, *command.split()[1:]]
        output = subprocess.check_output([sys.executable, *arguments], cwd=tmp_path, timeout=60)
    expected = mlpbp.predict(model, [[0, 0]]).outputs[0]
    np.testing.assert_allclose(ast.literal_eval(output.splitlines()[-1].decode()), expected)
