"""A program written against the Python API of release 0.1.0. Never edit it."""

import inspect
from pathlib import Path

import numpy as np
from sklearn.neural_network import MLPRegressor

import mlpbp

PAPER = {"hidden": 8, "activation": "sigmoid", "output_activation": "sigmoid", "rate": 2.0}
PAPER |= {"momentum": 0.9, "batch": 0, "seed": 1}
XOR = [[0, 0], [0, 1], [1, 0], [1, 1]]


def has(thing, names):
    for name in names.split():
        getattr(thing, name)


def refuses(error, function, *arguments):
    try:
        function(*arguments)
    except error as caught:
        return isinstance(caught, mlpbp.MlpbpError)
    return False


# Each function's arguments: those that go by position or name, and those that go by name.
for name, positional, named in [
    ("Dataset", "x y input_names output_names name test", "scale"),
    ("Layer", "weights activation", ""),
    ("Model", "layers", "inputs outputs classes format"),
    ("boards", "ports", "probe"),
    ("compare", "data targets format", "progress"),
    ("connect", "target", ""),
    ("export", "model to folder format", ""),
    ("flash", "port model", ""),
    ("from_onnx", "path", "inputs classes"),
    ("from_sklearn", "estimator", ""),
    ("install", "port", "ampy drive"),
    ("load_data", "source label task", ""),
    ("load_from_eeprom", "target", ""),
    ("paper", "target format", "progress"),
    ("predict", "model data target format", "label"),
    ("quantize", "model data label", ""),
    ("robot", "data targets format", "maps starts seconds noise wiring model train_on_board seed"),
    ("save_to_eeprom", "model target", ""),
    ("train", "data target format", "progress"),
    ("virtual_board", "kind", ""),
]:
    signature, names = inspect.signature(getattr(mlpbp, name)), positional.split()
    bound = signature.bind(*names, **dict.fromkeys(named.split())).arguments
    assert all(bound[argument] == argument for argument in names), name

# Training, and a run.
seen = []
run = mlpbp.train("xor", epochs=900, target_mse=0.002, progress=lambda *a: seen.append(a), **PAPER)
assert run.mse == run.curve[-1] < 0.002 and seen[-1] == (len(run.curve), 900, run.mse)
assert (run.target, run.format, run.virtual, run.port) == ("cpython", "f32", False, None)
assert run.host_timed and run.cycles is None and run.us["epoch"] > 0
has(run, "accuracy outputs classes notes to_json report")

# Models and data.
run.model.save("xor.json")
model = mlpbp.Model.load("xor.json")
assert (model.shape, model.format, model.layers[0].weights.shape) == ("2-8-1", "f32", (8, 3))
has(model.inputs, "names offset scale")
has(model.outputs, "names offset scale")
assert mlpbp.predict("xor.json", XOR).outputs.round().tolist() == [[0], [1], [1], [0]]
made = mlpbp.Model((mlpbp.Layer(np.array([[1.0, 2.0, 3.0]]), "linear"),))
assert mlpbp.predict(made, mlpbp.Dataset([[1, 1]], scale=False)).outputs.tolist() == [[4]]

Path("sizes.csv").write_text("kind,cm\n" + "small,1\nsmall,2\nlarge,8\nlarge,9\n" * 5)
sizes = mlpbp.train("sizes.csv", label="kind", task="classification", test="sizes.csv", epochs=30)
assert sizes.accuracy == 1 and list(sizes.model.inputs.names) == ["cm"]
data = mlpbp.load_data("sizes.csv", label="kind")
assert mlpbp.train(data, model=sizes.model, epochs=5, rate=0.5).accuracy == 1
small = mlpbp.quantize(sizes.model, data)
assert small.format == "int8"
assert list(mlpbp.predict(small, [[1], [9]]).classes) == ["small", "large"]

x = np.linspace(-1, 1, 20).reshape(10, 2)
peer = MLPRegressor(hidden_layer_sizes=(3,), random_state=0).partial_fit(x, x[:, 0])
assert np.allclose(mlpbp.predict(mlpbp.from_sklearn(peer), x).outputs[:, 0], peer.predict(x))
for kind in ("c", "arduino", "micropython"):
    assert all(isinstance(note, str) for note in mlpbp.export(model, kind, kind))
    assert any(Path(kind).iterdir())

# Boards.
with mlpbp.virtual_board("avr") as board, mlpbp.connect(f"avr@{board.port}") as mega:
    on_chip = mlpbp.train("xor", mega, "q16", epochs=3, **PAPER)
    assert on_chip.cycles["epoch"] > 0 and on_chip.port == board.port and on_chip.virtual
    mlpbp.save_to_eeprom(on_chip.model, mega)
    stored = mlpbp.load_from_eeprom(mega)
    assert (stored.layers[0].weights == on_chip.model.layers[0].weights).all()
comparison = mlpbp.compare("xor", ["cpython", "micropython"], "f32", epochs=3, **PAPER)
assert comparison.agree and not comparison.failures
assert [run.target for run in comparison.runs] == ["cpython", "micropython"]
has(comparison, "to_json report")
has(mlpbp.boards(["nowhere"])[0], "port usb_id likely targets firmware version ulab free error")

# The two experiments.
paper = mlpbp.paper("cpython", "f32")
has(paper, "times lines convergence memory probe section report save_csv save_vcd to_json")
has(paper.lines[0], "source module slope intercept r2 measured predicted")
trial = mlpbp.robot("robot1", ["cpython"], maps="room", starts=2, seconds=1, epochs=2)
has(trial, "model failures to_json report picture")
has(trial.runs[0], "collision_free collisions distance mean_speed coverage spinning stuck")

assert refuses(mlpbp.InputError, mlpbp.train, "no such data")
assert refuses(mlpbp.BoardError, mlpbp.connect, "avr@nowhere")
print("ok")
