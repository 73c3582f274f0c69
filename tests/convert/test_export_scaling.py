"""Exports scale readings in whole numbers, to within a step of the host, and alike on all chips."""

import re

import numpy as np
import pytest
from timed_calls import timed

import mlpbp
from mlpbp import InputError, Layer, Model
from mlpbp.network import int8, q16
from mlpbp.network.model import Columns

RANDOM = np.random.default_rng(0)
COLUMNS = [  # offsets and scales
    *[(0, 1), (512, 1 / 300), (7.3, 0.06251), (7.3, 0.0624), (0.4, 16), (3, 15.9), (-0.01, 900)],
    *[(101_325.03, 3), (-2e9, 0.01), (1e9, 1), (1 + 1e-7, 1e6), (32_000.3, 0.7), (-32_767.5, 1)],
    *[(0, 1e-4), (9000, 2e-4), (-1e5, 3e-5), (4e4, 1), (-4e4, 1), (3e-20, 1e20), (1e30, 1e-37)],
    *[(512, -1 / 300), (-5.5, -2), (101_325, -0.1), (0, 1 / 255)],
    *zip(
        RANDOM.normal(0, 10 ** RANDOM.uniform(0, 4, 16)),
        10 ** RANDOM.uniform(-4, 1, 16),
        strict=True,
    ),
]
SCALING = Columns((), *np.array(COLUMNS, float).T)
MODEL = Model(
    (Layer(np.zeros((1, len(COLUMNS) + 1)), "linear"),), SCALING, ranges=np.array([[-2, 5.0]] * 2)
)


def hard_readings(kind):
    """All along each column's range and at its ends, then all over the type's."""
    random, width = np.random.default_rng(1), len(COLUMNS)
    ends = np.add.outer([-8, -2, 0, 5, 8], np.arange(-3, 4) / 8192).reshape(-1, 1)
    near = SCALING.raw(np.vstack([random.uniform(-9, 9, (70, width)), ends + np.zeros(width)]))
    if kind == "h":
        far = np.vstack(
            [random.integers(-32768, 32768, (60, width)), near[70::7] - 1, near[70::7] + 1]
        )
        special = [0, 1, -1, 255, 256, 32767, -32768]
        return (
            np.vstack([near, far, np.outer(special, np.ones(width))])
            .clip(-32768, 32767)
            .astype("h")
        )
    far = random.choice([-1, 1], (60, width)) * 10 ** random.uniform(-44, 38, (60, width))
    special = [0, -0.0, 1e-45, np.inf, -np.inf, np.nan, -np.nan]
    return np.vstack([near, far, np.repeat(special, width).reshape(-1, width)]).astype("f")


@pytest.mark.parametrize("kind", ["f", "h"], ids=["floats", "whole"])
@pytest.mark.parametrize("format", ["q16", "int8"])
def test_inputs_are_within_a_step_of_the_hosts(tmp_path, format, kind):
    mlpbp.export(MODEL, "c", tmp_path, format)
    source = tmp_path / "model.c"
    source.write_text(re.sub("static (input room)", r"\1", source.read_text()))
    rows, result = hard_readings(kind), "h" if format == "q16" else "B"
    statement = f"""
        extern __typeof__(result) room;
        model_predict{"_whole" * (kind == "h")}(row, (float[1]){{0}});
        memcpy(result, room, sizeof result);
    """
    assembly, plain = (
        timed(chip, tmp_path, statement, rows, result, len(COLUMNS))[1]
        for chip in ("mega", "cortex")
    )
    assert assembly.tolist() == plain.tolist()

    x = SCALING.scaled(np.where(np.isnan(rows), -np.inf, rows.astype(float)))
    host = q16.fixed(x, q16.ONE) if format == "q16" else int8.Int8Network(MODEL).encode(x)
    errors = plain.astype(int) - host
    assert np.argwhere(np.abs(errors) > 1).tolist() == []
    assert np.mean(errors[:70] != 0) < 0.1 and not errors[x == 0].any()


def test_a_scale_that_no_float_can_follow_is_refused(tmp_path):
    model = Model((Layer(np.zeros((1, 2)), "linear"),), Columns((), np.zeros(1), np.array([1e35])))
    with pytest.raises(InputError, match="Change its units"):
        mlpbp.export(model, "c", tmp_path, "q16")
