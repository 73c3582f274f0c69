"""Features, familiarity and listening in umlp, beside the host's."""

import json
from dataclasses import replace
from functools import cache
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from listeners import movement_model, nearest_mean_model, sliding_model, sliding_window
from signals import KNOWN, movement

import mlpbp
from mlpbp.network.judge import listener_for
from mlpbp.network.model import Columns, Layer, to_document
from mlpbp.network.q16 import fixed
from mlpbp.signal import sliding, sound
from mlpbp.signal.familiarity import NO_LIMIT, Familiar
from mlpbp.signal.features import SETS, features
from mlpbp.signal.trigger import Trigger
from mlpbp.signal.window import Cuts, Window

FIXTURES = Path(__file__).parents[1] / "fixtures/movements"
HEAR = """
def hear(row):
    file, answers, count = open('test-rows'), [], 0
    for line in file:
        row[:], count = eval(line, {'nan': float('nan'), 'inf': float('inf')}), count + 1
        answer = model.listen(row)
        if answer != umlp.WAITING:
            name = None if answer == umlp.UNFAMILIAR else model.classes[answer]
            answers.append((count, name, model.strangeness))
    file.close()
    return answers
"""


def load(python, model, options=""):
    python.put("test-model.json", json.dumps(to_document(model), separators=(",", ":")))
    python.run(f"model = None; model = umlp.load('test-model.json', {options})")


def saved(python, tmp_path):
    python.run("model.save('test-model.json')")
    (tmp_path / "saved.json").write_text(python.get("test-model.json"), "utf-8")
    return mlpbp.Model.load(tmp_path / "saved.json")


def assert_hears_as_the_host(python, model, rows):
    """Gives the answers. The board has one list for all its rows, as a sensor's driver may."""
    load(python, model)
    python.put("test-rows", "".join(f"{row}\n" for row in rows.tolist()))
    python.run(HEAR)
    found, expected = python("hear([])"), listener_for(model).add_many(rows.tolist())
    assert [(row, name) for row, name, _ in found] == [(a.row, a.name) for a in expected]
    strangeness = [answer.strangeness or 0 for answer in expected]
    assert [own for _, _, own in found] == pytest.approx(strangeness, rel=0.02)
    return [answer.name for answer in expected]


@cache
def table_model():
    x = np.random.default_rng(1).normal(0, 1, (90, 3)).round(2) + np.tile(np.eye(3) * 5, (30, 1))
    return mlpbp.train(mlpbp.Dataset(x, np.array(["a", "b", "c"] * 30)), hidden=4, epochs=20).model


@pytest.mark.parametrize("names", SETS, ids=len)
def test_the_features_of_any_number_of_rows_are_the_host_s(python, names):
    window = Window(7, features=names, whole=True)
    load(python, mlpbp.Model((Layer(np.zeros((1, 2 * len(names) + 1)), "linear"),), window=window))
    assert "no rows yet" in python.error_of("model.window.features()")
    steps, done = np.random.default_rng(5).integers(-99, 99, (400, 2)).cumsum(0), 0
    for count in (1, 2, 3, 7, 8, 15, 16, 17, 31, 32, 33, 64, 65, 100, 129, 256, 257, 400):
        rows = steps[done:count].tolist()
        python.run(f"for a, b in {rows}: model.window.gather((101325 + a / 8, b))")
        expected, done = features(steps[None, :count] / [8, 1] + [101325, 0], names)[0], count
        np.testing.assert_allclose(python("model.window.features()"), expected, 2e-6, 2e-4)

    python.run("model.window.clear()")
    *early, last = python(f"[model.window.add(row) for row in {steps[:7].tolist()}]")
    assert early == [None] * 6 and last == python("model.window.features()")
    np.testing.assert_allclose(last, features(steps[None, :7], names)[0], 2e-6, 2e-4)


@pytest.mark.parametrize(
    ("names", "format", "unit"),
    [(SETS[0], "q16", 1), (SETS[1], "f32", 1000), (SETS[2], "q16", 1000), (SETS[3], "f32", 1)],
    ids=["size", "bands, whole numbers", "parts, whole numbers", "all"],
)
def test_each_movement_gets_the_host_s_one_answer(python, names, format, unit):
    model = replace(movement_model(names, unit), format=format)
    random, knock = np.random.default_rng(2), [[3, 0, 1]]
    rest, events = movement("still", random, 12), [movement(n, random) for n in (*KNOWN, "other")]
    rows = np.vstack([rest, knock, rest, *(np.vstack([event, rest]) for event in events)]).round(3)
    rows = rows if unit == 1 else np.rint(rows * unit).astype(int)
    answers = assert_hears_as_the_host(python, model, rows)
    assert answers[2:] == ["shake", None]
    assert answers[:2] == ["left", "right"] or "part 1" not in names


@pytest.mark.parametrize("format", ["f32", "q16"])
def test_a_sliding_window_gets_the_host_s_answers(python, tmp_path, format):
    model, random = replace(sliding_model(), format=format), np.random.default_rng(2)
    names = "still", "left", "still", "still", "right", "still", "shake", "other", "still"
    rows = np.vstack([movement(name, random, 31) for name in names]).round(3)
    answers = assert_hears_as_the_host(python, model, np.insert(rows, 7, np.nan, axis=0))
    assert set(answers) == {*KNOWN, None}
    repeated = {name for name, after in pairwise(answers) if name == after}
    assert "shake" in repeated and not repeated & {"left", "right"}
    assert saved(python, tmp_path).window == model.window

    # A correction is for the latest answer, however far the window has slid since.
    row = listener_for(model).add_many(rows.tolist())[-1].row
    expected = model.window.inputs(Cuts.of([rows[:row]]))[0]
    np.testing.assert_allclose(python("model.window.features()"), expected, 1e-5, 1e-5)


@pytest.mark.parametrize("block", [2, 5])
def test_a_sliding_window_s_features_of_any_number_of_rows_are_the_host_s(python, block):
    window = sliding_window(block, movements=())
    load(python, mlpbp.Model((Layer(np.zeros((1, 25)), "linear"),), window=window))
    assert "no rows yet" in python.error_of("model.window.features()")
    steps = np.random.default_rng(5).integers(-99, 99, (60, 2)).cumsum(0)
    rows = steps / [8, 1] + [101325, 0]
    # The board works the rows out too: it would read their decimals a last bit wrong.
    python.run(f"rows = [(101325 + a / 8, b) for a, b in {steps.tolist()}]")
    done = 0
    for count in (1, 2, 3, 5, 6, 10, 16, 17, 39, 40, 41, 60):
        python.run(f"for row in rows[{done}:{count}]: model.window.gather(row)")
        expected, done = window.inputs(Cuts.of([rows[:count]]))[0], count
        np.testing.assert_allclose(python("model.window.features()"), expected, 2e-6, 2e-4)

    python.run("model.window.clear()")
    for start in (0, len(rows) - window.rows):
        stop = start + window.rows
        *early, last = python(f"[model.window.add(row) for row in rows[{start}:{stop}]]")
        assert not any(early)
        np.testing.assert_allclose(last, window.inputs(Cuts.of([rows[start:stop]]))[0], 2e-6, 2e-4)


def test_a_silent_class_is_not_answered_beside_a_trigger_either(python):
    model, random = movement_model(), np.random.default_rng(2)
    model = replace(model, window=replace(model.window, silent=0))
    rows = np.vstack([movement(n, random) for name in KNOWN for n in (name, "still")]).round(3)
    assert assert_hears_as_the_host(python, model, rows) == ["right", "shake"]


@pytest.mark.parametrize("format", ["f32", "q16"])
def test_a_model_of_anomalies_has_one_class_and_several_clusters(python, tmp_path, format):
    labels = np.arange(60) % 3
    x = np.random.default_rng(1).normal(np.eye(3)[labels] * 9).round(2)
    model = replace(nearest_mean_model(x, labels, ("normal",)), format=format)
    answers = assert_hears_as_the_host(python, model, np.vstack([np.eye(3) * 9, [[9, 9, 0]]]))
    assert answers == ["normal"] * 3 + [None] and python("model.classify([0, 0, 9])") == "normal"
    assert "only on a computer" in python.error_of("model.train([[0, 0, 9]], ['normal'])")
    assert saved(python, tmp_path).task == "anomaly"


@pytest.mark.parametrize("trigger", [None, Trigger((20,) * 8, 2, 4, 1, 99)], ids=["on", "once"])
def test_a_model_of_sound_hears_what_the_host_does(python, tmp_path, trigger):
    time, quiet = np.arange(1024) / 8000, np.random.default_rng(1).integers(-9, 9, 1024)
    low, high = (np.rint(3000 * np.sin(2 * np.pi * pitch * time)) for pitch in (400, 2600))
    samples = np.concatenate([quiet, low, quiet, quiet, high, quiet, quiet]).astype(int)
    gain = sound.Gain(gated=trigger is not None)
    levels = sound.levels(sound.steps_of(samples)).tolist()
    rows = np.array([gain.add(row) for row in levels])
    window = Window(8, sound.NAMES, trigger=trigger, sound=True)
    x = window.inputs(Cuts.of([rows[8:16], rows[8:19], rows[32:40], rows[32:43]]))
    model = nearest_mean_model(x, np.array([0, 0, 1, 1]), ("low", "high"), window)
    load(python, replace(model, familiar=None))
    python.run("from array import array")
    blocks = samples.astype("<i2").reshape(-1, 224)
    heard = [int(python.call("model.hear(array('h', data))", block.tobytes())) for block in blocks]
    expected = listener_for(replace(model, familiar=None)).add_many(levels)
    assert [model.classes[i] for i in heard if i != -1] == [answer.name for answer in expected]
    assert {0, 1} <= set(heard) and saved(python, tmp_path).window == window
    load(python, table_model())
    assert "did not learn from sound" in python.error_of("model.hear([0])")


def test_an_over_long_movement_is_unfamiliar_to_any_model(python):
    model = replace(movement_model(), familiar=None)
    trigger, rows = model.window.trigger, []
    for moves in (trigger.longest - trigger.grace, trigger.longest - trigger.grace + 1):
        rows += [[0, 0, 0]] * 12 + [
            [0, 0, (moves - i - 1) % 2 * 2 + (i == 0)] for i in range(moves)
        ]
    answers = assert_hears_as_the_host(python, model, np.array(rows + [[0, 0, 0]] * 12))
    assert answers[0] in KNOWN and answers[1] is None


def test_windows_and_rows_are_answered_and_those_with_a_nan_are_left_out(python):
    states = mlpbp.train(FIXTURES / "pace_10ms", window=20, hidden=3, epochs=10).model
    states = replace(states, window=replace(states.window, trigger=None))
    fast = np.loadtxt(FIXTURES / "pace_10ms/fast.csv", delimiter=",", skiprows=1)[:, 1:]
    signal = np.vstack([fast[:40], fast[:25] + 50])
    table = np.array([[5, 0, 0], [0, 5, 0], [0, 0, 5], [40, 0, 0.0]])
    for model, rows, count in ((states, signal, 3), (table_model(), table, 4)):
        rows = np.insert(rows, [1, 3], [[np.nan], [-np.inf]], axis=0)
        answers = assert_hears_as_the_host(python, model, rows)
        assert len(answers) == count and answers[0] and answers[-1] is None


def test_a_mistake_in_listening_is_named_and_wild_readings_are_unfamiliar(python):
    assert "classes" in python.error_of("umlp.Model([1, 1]).listen([0])")
    assert python("umlp.Model([1, 1], classes='ab').familiar([99])") is True
    for model in (table_model(), movement_model()):
        load(python, model)
        assert "3 readings" in python.error_of("model.listen([0, 0])")
        assert "finite numbers" in python.error_of("model.listen([0, 0, None])")
    python.run("wild = 1e30 if 1 + 1e-10 == 1 else 1e300")
    answers = python("[model.listen([wild * (i % 2) * (i < 9), 0, 0]) for i in range(30)]")
    assert sorted(answers) == [-2] + [-1] * 29


def test_only_listening_imports_its_code(python):
    load(python, table_model())
    assert python("model.classify([0, 0, 5])") == "c"
    assert not python("hasattr(umlp, 'listener') or hasattr(umlp, 'window')")
    assert python("model.listen([0, 0, 5]) == 2 and hasattr(umlp, 'listener')")


def test_a_lesson_widens_its_class_s_limit_unless_it_is_wild(python, engines, tmp_path):
    inputs = Columns((), np.zeros(3), np.full(3, 0.25))  # which is exact on every board
    means, weights = np.array([[4096, -700, 0], [-32768, 32767, 5]]), np.array([[9, 255, 1]] * 2)
    familiar = Familiar(means, weights, np.array([50, NO_LIMIT]))
    layers = (Layer(np.array([[-9.0, 0, 0, 0], [9, 0, 0, 0]]), "softmax"),)
    model = mlpbp.Model(layers, inputs, classes=("a", "b"), familiar=familiar)
    usual, new, high, low, far = rows = [
        [4, -0.75, 1],
        [-2, -0.75, 1],
        [4, -0.75, 32767],
        [4, -0.75, -32768],
        [4, -9, 1],
    ]
    distances = familiar.distances(fixed(inputs.scaled(np.array(rows)), 4096), np.zeros(5, int))
    assert distances[0] <= 50 < distances[2] <= distances[3] < distances[1] < 400 < distances[4] / 8
    for engine in engines:
        for format in ("q16", "f32")[: 1 + (engine == "plain")]:
            load(python, model, f"format={format!r}")
            judge = f"[model.familiar(row) for row in {rows}]"
            assert "finite" in python.error_of(f"model.train([{new}, [0, 0, None]], 'aa')")
            python(f"model.train({[high, low, far]}, 'aaa', epochs=1)")
            assert python(judge) == [True, False, False, False, False]
            assert python("model.strangeness") == pytest.approx((distances[4] / 50) ** 0.5)
            python(f"model.train({[usual, new, far]}, 'aab', epochs=1)")
            assert python(judge) == [True, True, True, True, False]
            again = saved(python, tmp_path).familiar
            assert again.limits.tolist() == [distances[1] * 5 // 4, NO_LIMIT]
            assert (again.means == means).all() and (again.weights == weights).all()


@pytest.mark.parametrize(
    ("names", "whole", "version"), [(SETS[0], False, 2), (SETS[0], True, 3), (SETS[1], False, 3)]
)
def test_a_window_is_saved_in_the_lowest_version(python, tmp_path, names, whole, version):
    window = replace(movement_model().window, features=names, whole=whole, pace=0.25)
    window = replace(window, trigger=replace(window.trigger, thresholds=(0.5, 0, 300)))
    load(python, mlpbp.Model((Layer(np.zeros((1, 3 * len(names) + 1)), "linear"),), window=window))
    assert saved(python, tmp_path).window == window
    assert json.loads(python.get("test-model.json"))["version"] == version


def test_a_damaged_window_or_familiarity_is_refused(python):
    trigger = {"thresholds": [1], "grace": 1, "patience": 2, "fewest": 1, "longest": 9}
    window = {"rows": 2, "features": SETS[0], "trigger": trigger}
    familiar = {"means": [[0] * 5] * 2, "weights": [[1] * 5] * 2, "limits": [0, 0]}
    good = {"version": 3, "classes": ["a", "b"], "window": window, "familiar_inputs": familiar}
    good["layers"] = [{"activation": "sigmoid", "weights": [[0] * 6]}]
    triggers = [{"thresholds": [-1]}, {"thresholds": [1, 1]}, {"grace": 2}, {"longest": None}]
    windows = [{"whole": 1}, {"pace": 0}, {"features": SETS[1]}, {"trigger": []}]
    windows += [{"trigger": trigger | change} for change in triggers]
    familiars = [{"means": [[0] * 5]}, {"means": [[32768] * 5] * 2}, {"weights": [[0] * 5] * 2}]
    familiars += [{"weights": [[1] * 4] * 2}, {"limits": [0, 0.5]}, {"limits": None}]
    changes = [{"window": window | change} for change in windows] + [{"classes": []}]
    changes += [{"familiar_inputs": familiar | change} for change in familiars]
    for change in [{}, *changes]:
        python.put("test-model.json", json.dumps(good | change))
        assert ("is damaged" in python.error_of("umlp.load('test-model.json')")) == bool(change)


def test_a_damaged_sliding_window_is_refused(python):
    own = {"block": 2, "agree": 1, "movements": [1]}
    window = {"rows": 16, "features": sliding.NAMES, "sliding": own, "silent": 0}
    good = {"version": 4, "classes": ["a", "b"], "window": window}
    good["layers"] = [{"activation": "sigmoid", "weights": [[0] * 13]}]
    faults = [{"block": 1}, {"agree": 0}, {"movements": [2]}, {"movements": None}]
    windows = [{"sliding": own | fault} for fault in faults]
    windows += [{"sliding": 2}, {"silent": 2}, {"silent": None}, {"features": SETS[0]}]
    for change in [{}, {"version": 3}, *({"window": window | fault} for fault in windows)]:
        python.put("test-model.json", json.dumps(good | change))
        assert ("is damaged" in python.error_of("umlp.load('test-model.json')")) == bool(change)
