"""The examples for a real robot: they run, and hold the network that `mlpbp robot` trains."""

import re
import shutil

import arduino
import numpy as np
import pytest

import mlpbp
from mlpbp.files import DEVICE, FIRMWARE

SKETCH = FIRMWARE / "mlpbp/examples/Robot"
CONTROLLER = DEVICE / "robot.json"
READINGS = [[3, 3, 3], [0.1, 1, 2], [2, 0.15, 0.6], [1, 2, 0.2], [9, -1, 0.5]]


def wheels(format):
    outputs = mlpbp.predict(CONTROLLER, np.clip(READINGS, 0, 3), format=format).outputs
    return np.clip(outputs, -0.5, 0.5)


def c_arrays(model):
    """The end of weights.h."""
    text = f"enum {{ HIDDEN = {model.layers[0].units} }};\n"
    for name, layer in zip(("hidden", "output"), model.layers, strict=True):
        rows = (", ".join(f"{weight * 2048:.0f}" for weight in row) for row in layer.weights)
        text += f"int16_t {name}_weights[] = {{\n" + "".join(f"    {r},\n" for r in rows) + "};\n"
    return text


def test_the_model_file_is_not_stale():
    fresh, kept = mlpbp.robot(None, "cpython", seconds=0.1).model, mlpbp.Model.load(CONTROLLER)
    assert [layer.activation for layer in fresh.layers] == ["tanh", "linear"]  # as in the sketch
    for new, old in zip(fresh.layers, kept.layers, strict=True):
        same = new.activation == old.activation and np.array_equal(new.weights, old.weights)
        assert same, "Run: mlpbp robot -o device/robot.json"


def test_the_sketchs_weights_are_not_stale():
    expected = c_arrays(mlpbp.Model.load(CONTROLLER))
    kept = re.sub(r"\s", "", (SKETCH / "weights.h").read_text())
    assert kept.endswith(re.sub(r"\s", "", expected)), f"End weights.h with:\n{expected}"


def test_the_sketch_steers_an_uno_as_the_host_does(tmp_path):
    sketch = shutil.copytree(SKETCH, tmp_path / "Robot") / "Robot.ino"
    values = ", ".join(map(str, np.ravel(READINGS)))
    wired = f"static int step = -1; step += !side; const float all[] = {{{values}}};"
    source, count = re.subn(
        r"(?<=float read_sensor\(int side\) \{)[^/]*?\n}",
        wired + "return all[3 * step + side]; }",
        sketch.read_text(),
    )
    sketch.write_text(source)
    printed = arduino.build(sketch.parent, "uno").talk(lines=len(READINGS))
    assert count == 1 and np.loadtxt(printed) == pytest.approx(wheels("q16"), abs=6e-5)


def test_the_script_steers_as_the_host_does_and_stops_when_a_sensor_fails(python):
    python.put("test-robot.json", CONTROLLER.read_text())
    python.run(f"__name__, rows, speeds = 'example', {READINGS}, []")
    python.run((DEVICE / "robot.py").read_text().replace('"robot.json"', '"test-robot.json"'))
    python.run("read_sensor = lambda s: rows[len(speeds)][['front', 'right', 'left'].index(s)]")
    python.run("turn_wheels = lambda *both: speeds.append(both)")
    python.run("class time:\n sleep = lambda seconds: None")
    assert python.error_of("main()").startswith("IndexError")
    format = python("umlp.load('test-robot.json').format")  # q16, where the firmware can
    assert python("speeds") == pytest.approx(np.vstack([wheels(format), [0, 0]]), abs=1e-4)
