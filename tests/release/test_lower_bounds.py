"""The main job, with every dependency at the oldest version that pyproject.toml allows."""

import json
import os
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
from uv import find_uv_bin

import mlpbp

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def old(tmp_path_factory):
    """Runs a module in such an environment, and gives its output."""
    folder = tmp_path_factory.mktemp("old")
    install = "pip install --resolution lowest-direct --only-binary :all: --extra sklearn -r"
    for line in (["venv", "--python", sys.executable], [*install.split(), ROOT / "pyproject.toml"]):
        uv = [find_uv_bin(), "--quiet", *line]
        subprocess.run(uv, cwd=folder, env=os.environ | {"VIRTUAL_ENV": ".venv"}, check=True)

    def run(*words):
        done = subprocess.run(
            [folder / ".venv/bin/python", "-m", *words],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": str(ROOT / "host")},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    assert "1.25.0" in run("mpremote", "version")
    return run


def test_every_target_agrees_and_the_report_is_drawn(old, tmp_path):
    page = tmp_path / "iris.html"
    assert "targets agree" in old("mlpbp", "compare", "iris", "--epochs=2", f"--report={page}")
    assert "Time for one epoch" in page.read_text(encoding="utf-8")


def test_a_workbook_becomes_a_sketch(old, tmp_path):
    book, model = openpyxl.Workbook(), tmp_path / "m.json"
    for line in (ROOT / "workshop/plants.csv").read_text().splitlines():
        book.active.append(line.split(","))
    book.save(tmp_path / "plants.xlsx")
    out = old("mlpbp", "train", tmp_path / "plants.xlsx", "--epochs=20", "--json", "-o", model)
    (run,) = json.loads(out)["runs"]
    assert run["estimate"] > 0.9 and run["engine"] == "c"
    old("mlpbp", "export", model, "--to", "arduino", "-o", tmp_path / "Plants")
    assert (tmp_path / "Plants/Plants.ino").exists()


@pytest.mark.parametrize("kind", ["micropython", "pico"])
def test_a_student_installs_umlp_and_runs_the_example(old, kind):
    with mlpbp.virtual_board(kind) as board:
        old("mlpbp", "install", board.port)
        out = old("mpremote", "connect", board.port, "run", ROOT / "device/train_xor.py")
    assert "us per epoch" in out
