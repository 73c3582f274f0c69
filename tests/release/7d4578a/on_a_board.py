"""A program written against release 7d4578a's umlp, given the folder files. Never edit it."""

import json
import sys
from array import array

import umlp

FILES = sys.argv[1] + "/"
with open(FILES + "recorded.answers") as file:
    RECORDED = json.load(file)


def rows_of(name):
    with open(FILES + name) as file:
        return [[int(cell) for cell in line.split(",")] for line in file.readlines()[1:]]


def heard(model, rows):
    answers = []
    for count, row in enumerate(rows, 1):
        answer = model.listen(row)
        if answer != umlp.WAITING:
            answers.append([count, None if answer == umlp.UNFAMILIAR else model.classes[answer]])
    return answers


assert (umlp.WAITING, umlp.UNFAMILIAR) == (-1, -2)
for format in ("f32", "q16"):
    for name, pace in (("states", 0.01), ("movements", 0.02)):
        umlp.load(FILES + "v3-" + name + ".json", format=format).save("again.json")
        with open("again.json") as file:
            assert json.load(file)["version"] == 3
        model = umlp.load("again.json", format=format)
        assert model.window.names == ["x", "y", "z"] and abs(model.window.pace - pace) < 1e-6
        expected = [answer[:2] for answer in RECORDED["listen " + name + " " + format]]
        assert heard(model, rows_of(name + ".csv")) == expected, (name, format)
        assert model.listen([float("nan"), 0, 0]) == umlp.WAITING

    # After an answer, the window still has that movement's features, to correct it by.
    features = model.window.features()
    assert model.classify(features) == "left" and model.familiar(features)
    before = model.predict(features)[1]
    model.train([features], ["right"], epochs=1)
    assert model.predict(features)[1] > before

    model = umlp.load(FILES + "v3-movements.json", format=format)
    model.window.clear()
    for row in rows_of("studio/left.1.csv"):
        model.window.gather(array("h", row))
    expected = RECORDED["predict movements " + format]["outputs"][0]
    for found, wanted in zip(model.predict(model.window.features()), expected):  # noqa: B905
        assert abs(found - wanted) < 1e-3

    plants = umlp.load(FILES + "v3-words.json", format=format)
    assert plants.window is None and plants.classify([60, "clay", 20]) == "wait"
    assert plants.classes[plants.listen((30, 2, 20))] == "water"
    assert plants.listen([60, "clay", 900]) == umlp.UNFAMILIAR
    warm = [45, "loam", 33]
    assert not plants.familiar(warm)
    for _ in range(20):
        plants.train([warm], ["water"], epochs=1)
    plants.save("again.json")
    assert umlp.load("again.json").familiar(warm)
print("ok")
