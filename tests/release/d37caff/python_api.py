"""A program written against release d37caff's Python API and commands. Never edit it."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np

import mlpbp

FILES = Path(__file__).with_name("files")

for format, expected in json.loads((FILES / "waves.answers").read_text()).items():
    run = mlpbp.predict(FILES / "v2-waves.json", FILES / "waves.csv", format=format)
    assert np.allclose(run.outputs, expected, atol=1e-9, rtol=0), format

random = np.random.default_rng(0)
Path("data").mkdir()
for name, turn in (("slow", 0.3), ("fast", 1.5)):
    rows = np.sin(turn * np.arange(400))[:, None] * [1, 2] + random.normal(0, 0.05, (400, 2))
    np.savetxt(f"data/{name}.csv", rows, "%.3f", ",", header="x,y", comments="")

data = mlpbp.load_data("data", window=20, ignore="y")
assert data.input_names == ("x mean", "x deviation", "x least", "x greatest", "x step")
run = mlpbp.train(data, output_activation="softmax", epochs=20)
assert run.estimate > 0.9 and run.inputs == ["x"] and run.target == "cpython"
assert (mlpbp.predict(run.model, data.x).classes == run.classes).all()
assert mlpbp.train(mlpbp.Dataset(data.x, data.y, groups=data.groups), epochs=20).estimate > 0.9
assert len(mlpbp.load_data("data").x) == 800


def command(line):
    return subprocess.check_output([sys.executable, "-m", "mlpbp", *line.split()], text=True)


(trained,) = json.loads(command("train data --window 20 --inputs x,y -o m.json --json"))["runs"]
assert trained["inputs"] == ["x", "y"] and trained["estimate"] > 0.9 and trained["host_timed"]
assert list(trained["us"]) == ["IRPM", "FFM-1", "FFM-2", "EM", "BPM-1", "BPM-2", "epoch"]
(answers,) = json.loads(command("predict m.json data/fast.csv --json"))["runs"]
assert answers["classes"] == ["fast"] * 20
command("export m.json --to c -o c --name waves")
assert Path("c/waves.h").exists()
print("ok")
