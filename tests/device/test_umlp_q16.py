"""umlp's q16 beside the reference, bit for bit, in every engine that each interpreter has."""

import contextlib
import json
from dataclasses import replace

import device
import numpy as np
import pytest
from float_cases import taught
from interpreters import Python

import mlpbp
from mlpbp.hardware import virtual
from mlpbp.network.model import Layer, computed, to_document
from mlpbp.network.q16 import SIGMOID, Q16Network
from mlpbp.network.settings import ACTIVATIONS, OUTPUT_ACTIVATIONS, Settings

XOR = "[[0, 0], [0, 1], [1, 0], [1, 1]], [0, 1, 1, 0]"


def case(seed):
    """Layers, settings and data. In every other case, the numbers are large enough to saturate."""
    random, wild = np.random.default_rng(seed), seed % 2
    widths = random.integers(1, 9, 2 + seed % 3).tolist()
    widths[-1] = 1 if seed % 3 == 1 else widths[-1]
    names = [*random.choice(ACTIVATIONS, len(widths) - 2).tolist(), OUTPUT_ACTIVATIONS[seed % 5]]

    def values(shape, most):
        tame = random.integers(-64, 64, shape) / 64
        extreme = random.choice([-most, most], shape)
        return np.where(random.random(shape) < 0.7 * wild, extreme, tame)

    layers = [
        Layer(values((units, inputs + 1), 17), name)
        for inputs, units, name in zip(widths, widths[1:], names, strict=False)
    ]
    settings = Settings(
        epochs=3,
        rate=float(random.choice([3.9, 70, 1e6]) if wild else random.uniform(0.01, 1)),
        momentum=float(random.choice([0, 0.3, 0.999])),
        batch=int(random.choice([0, 1, 2, 6])),
        seed=seed,
        decay=(0, 0.03, 0, 0.9, 0.2, 0, 1e-3)[seed % 7],
        falling=names[-1] == "softmax",
    )
    samples = int(random.integers(1, 9))
    return layers, settings, values((samples, widths[0]), 9), values((samples, widths[-1]), 9)


def assert_agrees(python, layers, settings, x, d):
    widths = [layers[0].inputs, *(layer.units for layer in layers)]
    *hidden, last = (layer.activation for layer in layers)
    python.run(f"m = umlp.Model({widths}, {hidden}, {last!r}, format='q16', seed={settings.seed})")
    python.run("m._network.piece, curve = 4, []")  # so that larger batches go in pieces
    for k, layer in enumerate(layers, 1):
        python.run(f"for a in enumerate({layer.weights.tolist()}): m._network.set_row({k}, *a)")
    python.run(f"x, d = {x.tolist()}, {d.tolist()}")
    names = "epochs", "rate", "momentum", "batch", "decay"
    options = {name: getattr(settings, name) for name in names}
    python(f"m.train(x, d, progress=lambda _, mse: curve.append(mse), **{options})")

    reference = Q16Network(layers, settings)
    _, curve = taught(reference, x, d)
    assert python("[int(mse * 2**25) for mse in curve]") == [int(mse * 2**25) for mse in curve]
    for k, w in reference.w.items():
        assert python(f"list(m._network.w[{k}])") == (w.ravel() + 0x8000).tolist()
    outputs = python("[[int(y * 4096) for y in m.predict(row)] for row in x]")
    assert outputs == (reference.predict(x) * 4096).tolist()


def test_it_learns_and_predicts_as_the_reference_does(python, engines):
    for engine in engines:
        for seed in range(10 if engine == "plain" else 20):
            assert_agrees(python, *case(seed))
        assert python("m.back_end") == engine
        assert python("list(umlp.with_q16.SIGMOID)") == SIGMOID.tolist()


def test_a_sum_may_pass_32_bits_and_come_back(python, engines):
    x = np.array([[7.75] * 12 + [-7.75] * (12 - ups) + [7.75] * ups for ups in (0, 1, 2, 4, 12)])
    weights = np.array([[0.5] + [15.5] * 24, [-0.5] + [-15.5] * 24])
    for _ in engines:
        for last in ("linear", "softmax"):
            settings = Settings(epochs=1, rate=0.01, batch=0)
            assert_agrees(python, [Layer(weights, last)], settings, x, np.zeros((5, 2)))


def test_learning_allocates_nothing(python):
    python.run("import gc; m = umlp.Model([2, 4, 3, 1], ['relu', 'tanh'], 'softmax', format='q16')")
    python.run(
        "def garbage(epochs):\n gc.collect(); gc.disable(); before = gc.mem_alloc()\n"
        f" m.train({XOR}, epochs=epochs, rate=1e-9, momentum=0.5, batch=3)\n"
        " gc.enable(); return gc.mem_alloc() - before"
    )
    _, few, many = python("[garbage(epochs) for epochs in (1, 1, 30)]")
    assert few == many


def test_a_q16_file_runs_in_q16_unless_floats_are_asked_for(python, tmp_path):
    random = np.random.default_rng(1)
    layers = Layer(random.normal(size=(4, 3)), "relu"), Layer(random.normal(size=(3, 5)), "softmax")
    model = mlpbp.Model(layers, format="q16")
    python.put("test-model.json", json.dumps(to_document(model)))
    python.run("m = umlp.load('test-model.json'); m.save('test-model.json')")
    reference = Q16Network(layers, Settings())
    expected = reference.predict(np.array([[0.5, -1.25]]))[0] * 4096
    for model in ("m", "umlp.load('test-model.json')"):
        assert python(f"[int(y * 4096) for y in {model}.predict([0.5, -1.25])]") == list(expected)
    (tmp_path / "saved.json").write_text(python.get("test-model.json"))
    saved = mlpbp.Model.load(tmp_path / "saved.json")
    assert saved.format == "q16"
    for found, wanted in zip(computed(saved), reference.layers(), strict=True):
        np.testing.assert_allclose(found.weights, wanted.weights, atol=1e-7)

    for option in ("format='f32'", "ulab=False"):
        assert python(f"umlp.load('test-model.json', {option}).format") == "f32"


def test_where_q16_cannot_run_it_says_why_and_a_q16_file_runs_in_floats(python):
    model = mlpbp.Model((Layer(np.array([[0.5, 2.0]]), "linear"),), format="q16")
    python.put("test-model.json", json.dumps(to_document(model)))
    python.run("def short(text):\n if int(text) >> 30: raise OverflowError\n return int(text)")
    python.run("umlp.back_ends.int = short")
    for _ in range(2):
        assert "long integers" in python.error_of("umlp.Model([1, 1], format='q16')")
        assert python("umlp.load('test-model.json').predict([100])") == [199.5]


@pytest.mark.parametrize("lacking", ["q16_light", "q16_heavy q16_thumb"])
def test_where_native_code_finds_no_room_q16_runs_as_plain_python(python, lacking):
    python.run(
        "import builtins; usual = builtins.__import__\n"
        "def cramped(name, *rest):\n"
        f" if name.split('.')[-1] in {lacking.split()}: raise MemoryError\n"
        " return usual(name, *rest)\n"
        "builtins.__import__ = cramped"
    )
    assert_agrees(python, *case(2))
    assert python("m.back_end") == "plain"


def test_room_for_only_a_little_native_code_does_not_count_as_viper(python):
    """As on an ESP8266. The host asks this before it sends a board the primitives."""
    python.run("def cramped(source, _):\n if len(source) > 500: raise MemoryError")
    python.run("umlp.back_ends.exec = cramped")
    assert python("umlp.back_ends.q16_engine()") == "plain"


def test_the_pico_learns_within_its_budget_of_time():
    """An emulated chip's time is exact, so it can be bounded."""

    def us(widths, lessons, options="format='q16'", epochs=200):
        python.run(f"m = umlp.Model({widths}, {options})")
        train = f"m.train({lessons}, epochs={epochs}, momentum=0.9, batch=0)"
        start, _, stop = python(f"(time.ticks_us(), {train}, time.ticks_us())")
        return (stop - start) / epochs

    with virtual.pico() as board:
        mlpbp.install(board.port)
        with contextlib.closing(Python(board.port)) as python:
            python.patience = 60
            python.run("import time, umlp")
            for hidden, budget in ((8, 450), (38, 800)):
                whole = us([2, hidden, 1], XOR)
                us([2, hidden, 1], XOR, "format='q16', timed=True")
                assert whole / 2 < sum(time for _, time in python("m.times")) < whole < budget
            step = [64, 16, 10], "[[0.5] * 64], [[0.1] * 10]"
            assert us(*step, "format='f32'", epochs=3) > 40 * us(*step)

            python.restart()
            python.run("import time, umlp; umlp.back_ends.q16_engine = lambda: 'viper'")
            assert us([2, 38, 1], XOR) < 2500


def test_an_exported_model_answers_and_learns_within_its_budget_on_the_pico():
    digits = mlpbp.load_data("digits")
    far = replace(digits, x=digits.x + 30000)  # the harder case, which needs exact offsets
    model = mlpbp.train(far, format="q16", epochs=2).model
    with device.with_sources(virtual.pico()) as repl:
        whole, floats, _, lesson = device.time_calls(repl, far, model, "assembly", 10)
    assert model.shape == "64-16-10" and whole < 800 and floats < 2000 and lesson < 3000
