"""Each lesson runs in a real kernel, and its exercise is left blank, got wrong, and solved."""

import ast
import re
import shutil
from contextlib import contextmanager, nullcontext
from pathlib import Path

import nbclient
import nbformat
import pytest
from nbformat.v4 import new_code_cell

import mlpbp
from mlpbp.hardware import virtual

ROOT = Path(__file__).parents[2]

# For each lesson: what its cells must show, then wrong answers with the hint that each must get.
LESSONS = {
    "1_xor": (
        ["The same weights: True True", "MSE 0.125", "us per epoch"],
        {
            "hidden_weights = [[5, 10, 10]] * 2; output_weights = [[5, 10, 0]]": "a=1, b=1",
            "hidden_weights = [[2, 4, 4], [6, 4, 4]]; output_weights = [[2, 5, -5]]": "larger",
            "hidden_weights = [[1, 2]]": "needs 3 numbers",
        },
    ),
    "2_time": (
        ["The targets agree.", "The probe pin over one epoch", "does not fit"],
        {"largest = 20": "time for more", "largest = 200": "too slow", "largest = 'a'": "number"},
    ),
    "3_fixed_point": (
        ["q16: 24 of the 24", "q16:  0 of the 24", "clips", "differ from the Mega's by 0\n"],
        {"scale = 1 / 100": "saturates", "scale = 1 / 10_000": "rounds"},
    ),
    "4_your_data": (
        ["held-out accuracy", "commonest answer", "water  1.000", "setup", "predict"],
        {
            "new_rows = [[0, 20]]": "it says water",
            "new_rows = [[m, t] for m in range(0, 600, 40) for t in range(10, 39, 2)]": "wolf",
        },
    ),
    "5_robot": (
        ["avr q16 (virtual)", "floor visited"],
        {
            "TARGET = 'cpython'; mine = drive([[*r[:3], *AHEAD] for r in table])": "touches a wall",
            "mine = drive(table)": "comes to rest",
            "mine = drive([[*r[:3], -0.3, 0.3] for r in table])": "spins",
        },
    ),
    "6_gestures": (
        ["shake.csv has 800 rows", "15-16-3", "The board hears: right, left, none of these\n"],
        {
            "feature = np.std": "slow from fast",
            "feature = lambda x: np.abs(np.diff(x)).mean()": "strong wave",
            "feature = lambda x: np.abs(np.diff(x)).mean() / np.abs(x).max()": "tilt",
            "feature = np.diff": "one number",
        },
    ),
    "7_learner": (
        [
            "tomato 0 of 10\nlime 0 of 10\nlemon 10 of 10\n",
            "lemon 10 of 10, 0 unfamiliar\nplum 0 of 10, 10 unfamiliar",
            "Lessons: [10, 10, 10, 0]\ntomato 10 of 10",
            "plum 10 of 10",
        ],
        {
            "choose = lambda readings: readings[-6:]": "(30, 30, 30)",
            "choose = lambda readings: readings[::15]": "(80, 4, 6)",
            "choose = list": "room for 6",
            "choose = str": "list of numbers",
        },
    ),
}


def read(lesson):
    return nbformat.read(ROOT / f"workshop/{lesson}.ipynb", as_version=4)


def tagged(notebook, tag):
    (cell,) = (cell for cell in notebook.cells if tag in cell.metadata.get("tags", ()))
    return cell


def shown(*cells):
    outputs = (output for cell in cells for output in cell.get("outputs", ()))
    return "".join(output.get("text") or str(output.data) for output in outputs)


@contextmanager
def on_a_port(notebook, pin):
    """Change the marked line as for a real board, and check that this board does the work."""
    first = tagged(notebook, "board")
    with virtual.mega(probe=pin) as board:
        real = re.sub(".*# Real board: ", "", first.source)
        first.source = real.replace("@auto", f"@{board.port}")
        yield
    assert pin.stat().st_size > 0


@pytest.fixture
def execute(tmp_path):
    for folder in ("workshop", "device"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    return lambda notebook: nbclient.execute(notebook, cwd=tmp_path / "workshop", timeout=300)


@pytest.mark.parametrize("lesson", LESSONS)
def test_a_lesson_runs_and_only_a_right_answer_passes_its_check(lesson, execute, tmp_path):
    expected, mistakes = LESSONS[lesson]
    notebook = read(lesson)
    cells, check = list(notebook.cells), tagged(notebook, "check")
    (solution,) = re.findall("```python\n(.*?)```", tagged(notebook, "solution").source, re.DOTALL)
    *wrong, right = (new_code_cell(f"{answer}\n{check.source}") for answer in [*mistakes, solution])
    notebook.cells += [*wrong, right]
    with on_a_port(notebook, tmp_path / "pin") if lesson == "3_fixed_point" else nullcontext():
        execute(notebook)

    for text in expected:
        assert text in shown(*cells)
    if lesson == "6_gestures":
        said = re.search(r"The board says: ([a-z ]+)", shown(*cells))[1].split()
        assert len(said) == 8 and set(said) == {"still", "wave", "shake"}
    assert "image/" in shown(*cells)
    assert not shown(check).startswith("Correct!")
    for cell, hint in zip(wrong, mistakes.values(), strict=True):
        assert shown(cell).startswith("Not yet.")
        assert hint in shown(cell)
    assert shown(right).startswith("Correct!")


@pytest.mark.parametrize("path", sorted(ROOT.glob("workshop/*.ipynb")), ids=lambda path: path.stem)
def test_a_lesson_is_complete_has_no_outputs_and_keeps_to_the_public_api(path):
    assert path.stem in LESSONS
    notebook = read(path.stem)
    nbformat.validate(notebook)
    assert "Write down your guess" in " ".join(tagged(notebook, "predict").source.split())
    assert tagged(notebook, "board").source.count("# Real board: ") == 1
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs or cell.execution_count for cell in cells)
    code = "\n".join([*(cell.source for cell in cells), path.with_name("check.py").read_text()])
    assert set(re.findall(r"\bmlpbp\.(\w+)", code)) <= set(mlpbp.__all__)
    names = (node.attr for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Attribute))
    assert not [name for name in names if name.startswith("_")]
