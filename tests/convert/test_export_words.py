"""In exported C, a column of words is one reading: the word's index."""

from dataclasses import replace

import numpy as np
import pytest
from exports import built, network, on_a_board
from timed_calls import timed

import mlpbp
from mlpbp.network.model import Columns
from mlpbp.network.words import input_names

WORDS = {"soil": ("clay", "7", "größe */"), "longest": ("name", "Name", "温度")}
NAMES = *input_names("soil", WORDS["soil"]), "rain", *input_names("longest", WORDS["longest"])
SCALING = Columns(
    NAMES, np.array([0.25, 0.5, 0.25, 50, 0, 0, 1]), np.full(7, 1.5) / [1, 1, 1, 48, 1, 1, 1]
)
MODEL = replace(
    network((7, 6, 3), "tanh softmax", classes=("a", "b", "c")),
    inputs=SCALING,
    ranges=np.array([[-2, 2.1], [-1, 1], [-8, 8]]),
    words=WORDS,
)
ROWS = np.array([[0, 10, 2], [1, 99, 0], [2, 60, 1], [3, 40, -1], [-7, 0, 300]])


def on_the_host(rows, format, model=MODEL):
    x = np.hstack([rows[:, :1] == np.arange(3), rows[:, 1:2], rows[:, 2:] == np.arange(3)])
    with mlpbp.connect("cpython") as host:
        host.load(model, format)
        return model.decode(host.predict(SCALING.scaled(x)))


def outputs(printed):
    return np.array([line.split(": ")[1].split(", ") for line in printed], float)


@pytest.mark.parametrize("format", ["f32", "q16", "int8"])
def test_an_index_becomes_its_words_input_and_any_other_number_none(tmp_path, format):
    mlpbp.export(MODEL, "c", tmp_path, format)
    floats = np.vstack([ROWS, [[0.5, 5, np.nan], [np.inf, 5, 1e30]]]).astype("f")
    for rows, call in (floats, "model_predict"), (ROWS.astype("h"), "model_predict_whole"):
        found = timed("cortex", tmp_path, f"{call}(row, result);", rows, "f", 3)[1]
        assert found == pytest.approx(on_the_host(rows, format), abs=1e-5)


def test_each_word_has_a_constant_of_its_own(tmp_path):
    mlpbp.export(MODEL, "c", tmp_path, name="crop")
    constants = "SOIL_CLAY SOIL_7 SOIL_GROSSE LONGEST_NAME_2 LONGEST_NAME_3 LONGEST_2 INPUTS"
    prints = "".join(f'printf("%d", CROP_{constant});' for constant in constants.split())
    main = f'#include <stdio.h>\n#include "crop.h"\nint main(void) {{ {prints} }}\n'
    assert built(tmp_path, main)() == ["0120123"]


def test_the_example_takes_the_words_and_learns_from_them(tmp_path):
    lines = ["clay, 10, 温度", "7, 99, name", "größe */ ;60 Name", "3, 40, -1"]
    printed = on_a_board(tmp_path, MODEL, "q16", "uno", [*lines, "cla, 1, name", lines[0] + "= c"])
    before = on_the_host(ROWS[:4], "q16")
    assert outputs(printed[:4]) == pytest.approx(before, abs=1e-5)
    assert printed[4].startswith("Send a line of 3 readings")
    assert outputs(printed[5:])[0, 2] > before[0, 2]
