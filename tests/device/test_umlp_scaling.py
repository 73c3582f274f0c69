"""Raw readings on their way into an exported q16 model, beside the host's scaling."""

import json

import numpy as np
import pytest

import mlpbp
from mlpbp.network.model import Columns, Layer, to_document
from mlpbp.network.q16 import fixed

COLUMNS = [  # offset and scale
    (4.9, 0.17),
    (0, 1),
    (-0.003, -912.7),
    (30000.37, 0.61),
    (101325.3712, 2.3),
    (-51.5073519, 9000.1),
    (1.7e9 + 41, 1e-3),
    (3e-12, 7e11),
    (2e6 + 0.3, 12),  # its floats are thousands of steps apart
]
EXTREME = [(1e-33, 1e33), (2e7 + 0.3, 40)]  # which only Python's own arithmetic takes


def load_mirror(python, folder, columns):
    """A model whose outputs are its scaled inputs."""
    inputs = Columns((), *np.array(columns, float).T)
    layer = Layer(np.eye(len(columns) + 1)[1:], "linear")
    mlpbp.export(mlpbp.Model((layer,), inputs, format="q16"), "micropython", folder, "q16")
    python.put("test-model.json", (folder / "model.json").read_text())
    python.run("from array import array; m = umlp.load('test-model.json')")
    return inputs


def assert_within_a_step(python, inputs, rows, kind="list"):
    for row in rows:
        given = f"{kind}(array({row.dtype.char!r}, {row.tobytes()!r}))"
        found = python(f"[int(y * 4096) for y in m.predict({given})]")
        assert np.abs(found - fixed(inputs.scaled(row.astype(float)), 4096)).max() <= 1, row


@pytest.mark.parametrize("columns", [COLUMNS, EXTREME], ids=["usual", "extreme"])
def test_scaled_inputs_are_within_a_step_of_the_host_s(python, engines, tmp_path, columns):
    random = np.random.default_rng(1)
    for engine in engines:
        inputs = load_mirror(python, tmp_path / engine, columns)
        quick = engine != "plain" and columns is COLUMNS and python("1 + 1e-10 == 1")
        assert python("m._feed.x_plan is not None") == quick
        shape = (10, len(columns))
        near = inputs.raw(random.uniform(-9, 9, shape))
        anywhere = random.choice([-1, 1], shape) * 10 ** random.uniform(-14, 12, shape)
        ends = np.outer([0, -0.0, 1e-44, 1e25, 3e38, -3e38], np.ones(len(columns)))
        assert_within_a_step(python, inputs, np.vstack([near, anywhere, ends]).astype("f"))

    python.run("m.save('test-model.json'); m = umlp.load('test-model.json')")
    assert_within_a_step(python, inputs, near.astype("f"))


def test_any_sequence_of_finite_numbers_will_do_and_nothing_else(python, engines, tmp_path):
    for engine in engines:
        inputs = load_mirror(python, tmp_path / engine, [(30000.37, 0.61), (-3, 0.01)] * 2)
        whole = np.array([[30003, -700, -32768, 32767], [29999, 0, 30000, 1]], "h")
        for kind in ("", "tuple"):
            assert_within_a_step(python, inputs, whole, kind)
        assert_within_a_step(python, inputs, whole.astype("H"), "")
        assert python("m.predict(b'1234') == m.predict([49, 50, 51, 52])")
        for bad in ("float('nan')", "-float('inf')", "None", "'1'", "1, 1"):
            for call in (f"predict([0, 0, 0, {bad}])", f"train([[0, 0, 0, {bad}]], [[0] * 4])"):
                error = python.error_of(f"m.{call}")
                assert error.startswith("ValueError") and "readings" in error


def test_exact_offsets_that_are_not_the_offsets_are_refused(python):
    inputs = Columns((), np.array([1024.0]), np.ones(1))
    document = to_document(mlpbp.Model((Layer(np.ones((1, 2)), "linear"),), inputs))
    for entries in ([], [[1, 9, 0]], [[1, 10**6, 0]], [[1, 10]], 7):
        python.put("test-model.json", json.dumps(document | {"exact_offset": entries}))
        assert "is damaged" in python.error_of("umlp.load('test-model.json')")
