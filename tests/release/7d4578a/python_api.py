"""A program written against release 7d4578a's Python API, and what that gave. Never edit it."""

import json
import shutil
from collections import Counter
from pathlib import Path

import numpy as np

import mlpbp

FILES = Path(__file__).with_name("files")
RECORDED = json.loads((FILES / "recorded.answers").read_text())


def close(found, expected):
    return np.shape(found) == np.shape(expected) and np.allclose(found, expected, 0, 1e-8)


def rows_of(name):
    return np.loadtxt(FILES / name, delimiter=",", skiprows=1)


# Stored models answer as they did, also once they are saved again.
for name, data in (("movements", "studio"), ("states", "states.csv"), ("words", "plants.csv")):
    mlpbp.Model.load(FILES / f"v3-{name}.json").save("again.json")
    assert json.loads(Path("again.json").read_text())["version"] == 3
    for model, format in ((FILES / f"v3-{name}.json", "q16"), ("again.json", "f32")):
        run = mlpbp.predict(model, FILES / data, format=format)
        expected = RECORDED[f"predict {name} {format}"]
        assert close(run.outputs, expected["outputs"]), (name, format)
        assert list(run.classes) == expected["classes"], (name, format)
        assert list(run.familiar) == expected["familiar"], (name, format)

for name in ("movements", "states"):
    for source, format in ((FILES / f"{name}.csv", "q16"), (rows_of(f"{name}.csv"), "f32")):
        notes = []
        answers = mlpbp.listen(FILES / f"v3-{name}.json", source, format=format, note=notes.append)
        answers, expected = list(answers), RECORDED[f"listen {name} {format}"]
        assert [[a.row, a.name] for a in answers] == [e[:2] for e in expected], (name, format)
        assert close([a.score for a in answers], [e[2] for e in expected]), (name, format)

soggy = mlpbp.predict(FILES / "v3-words.json", mlpbp.Dataset([[60, "clay", 20]]))
assert list(soggy.classes) == ["wait"]

# load_data gives features for a window, and guesses one for a studio's takes.
for key, source, window in (
    ("whole", "studio", "whole"),
    ("guessed", "studio", None),
    ("32", "states", 32),
    ("1", "states", 1),
):
    data = mlpbp.load_data(FILES / source, window=window)
    expected = RECORDED[f"load_data {key}"]
    assert list(data.x.shape) == expected["shape"], key
    assert list(data.input_names) == expected["input_names"], key
    assert close(data.x[0], expected["first"]) and close(data.x[-1], expected["last"]), key
    assert close(data.x.mean(axis=0), expected["means"]), key
    assert Counter(data.y.tolist()) == expected["classes"], key
    assert len(set(data.groups.tolist())) == expected["groups"], key

data = mlpbp.load_data(FILES / "states", window=32)
assert mlpbp.train(data, epochs=60).estimate > 0.7
assert mlpbp.train(mlpbp.Dataset(data.x, data.y, groups=data.groups), epochs=60).estimate > 0.7

# A studio's folder trains afresh. Its pace is only in the hidden .take files.
shutil.copytree(FILES / "studio", "takes")
run = mlpbp.train("takes", kind="movements", strictness=1.0, hidden=5)
assert run.estimate > 0.9 and run.inputs == ["x", "y", "z"]
assert {name: sum(row.values()) for name, row in run.confusion.items()} == dict.fromkeys(
    ("left", "right", "shake"), 8
)
assert len(mlpbp.predict(run.model, "takes").classes) == 24
heard = [answer.name for answer in mlpbp.listen(run.model, FILES / "movements.csv")]
assert [name for name in heard if name] == ["left", "shake", "right", "left"], heard
run.model.save("fresh.json")
assert json.loads(Path("fresh.json").read_text())["window"]["pace"] == 0.02

# A stored model goes on learning, and is quantised and exported.
further = mlpbp.train("takes", model=FILES / "v3-movements.json", epochs=2)
assert further.model.shape == "39-5-3" and further.accuracy == 1
small = mlpbp.quantize(mlpbp.Model.load(FILES / "v3-movements.json"), "takes")
assert mlpbp.predict(small, "takes").accuracy == 1
mlpbp.export(small, "arduino", "Gestures", name="gestures", listen=True)
assert "read_sensor" in Path("Gestures/Gestures.ino").read_text()
print("ok")
