"""Columns of words as inputs."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import mlpbp
from mlpbp import Dataset, InputError, load_data
from mlpbp.training.samples import load_for

ROWS = [["sand", 1, "yes"], ["clay", 2, "no"], ["Clay ", 3, "no"], ["clay", 4, "yes"]] * 2
NAMES = ["soil", "moisture", "water"]
X = [[0, 1, 1], [1, 0, 2], [1, 0, 3], [1, 0, 4]] * 2


def text(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def fitted(data):
    return replace(mlpbp.train(data, epochs=0).model, words=data.words)


@pytest.fixture(params=["file", "frame"])
def given(request, file):
    """Makes a source of rows and their columns' names."""
    if request.param == "file":
        return lambda rows, names=NAMES: file(text([names, *rows]))
    return lambda rows, names=NAMES: pd.DataFrame(rows, columns=names)


@pytest.fixture
def model(given):
    return fitted(load_data(given(ROWS), "water", inputs="soil,moisture"))


def test_each_word_becomes_an_input(given):
    data = load_data(given(ROWS), "water", inputs="soil,moisture")
    assert data.input_names == ("soil=clay", "soil=sand", "moisture")
    assert (data.x.tolist(), data.words) == (X, {"soil": ("clay", "sand")})
    assert load_data(data).words == data.words
    assert load_data(data, ignore="moisture").x.tolist() == [row[:2] for row in X]
    assert load_data(data, ignore="soil").words == {}


def test_words_are_left_out_unless_asked_for(given):
    data = load_data(given(ROWS), "water")
    assert (data.input_names, data.words) == (("moisture",), {})
    assert "add it to --inputs" in data.notes[0]


def test_words_that_never_repeat_are_refused(given):
    rows = [[f"pot {'abcdefgh'[i]}", *row[1:]] for i, row in enumerate(ROWS)]
    with pytest.raises(InputError, match="'soil' has 8 different words in 8 rows"):
        load_data(given(rows), "water", inputs="soil,moisture")


def test_a_word_that_comes_once_is_named(given):
    data = load_data(given([*ROWS, ["cley", 5, "no"]]), "water", inputs="soil,moisture")
    assert "Only one sample has 'cley' in 'soil'" in data.notes[-1]


def test_words_make_no_windows(given):
    with pytest.raises(InputError, match="a window needs numbers"):
        load_data(given(ROWS), "water", inputs="soil,moisture", window=2)


def test_a_model_takes_its_own_words(model, given):
    data = load_for(model, given([[7, "SAND"], [8, "peat"]], ["moisture", "soil"]))
    assert data.x.tolist() == [[0, 1, 7], [0, 0, 8]]
    assert "never seen 'peat' in 'soil'" in data.notes[0]
    for again in (data, data.x):
        assert load_for(model, again).x.tolist() == data.x.tolist()
    assert load_for(model, given(ROWS)).y.tolist() == [row[2] for row in ROWS]


def test_rows_in_python(model):
    for rows in (["sand", 7], [("sand", 7)], np.array([["sand", "7"]]), [["sand", 7, "no"]]):
        assert load_for(model, rows).x.tolist() == [[0, 1, 7]]
    other = load_data(Dataset([["sand", 7]] * 2, ["no", "yes"], NAMES[:2]), inputs="1,2")
    assert load_for(model, other).x.tolist() == [[0, 1, 7]] * 2
    with pytest.raises(InputError, match="column 2: 'wet' is not a number"):
        load_for(model, [["sand", "wet"]])
    with pytest.raises(InputError, match="row 2, column 1 has no word"):
        load_for(model, [["sand", 1], [None, 2], ["clay", 3]])


def test_a_missing_word_is_a_gap(file):
    path = file(text([NAMES, *ROWS, ["", 5, "no"], ["NA", 6, "no"], *ROWS]))
    data = load_data(path, inputs="soil,moisture")
    assert data.x.tolist() == X * 2 and "Skipped 2 rows" in " ".join(data.notes)
    with pytest.raises(InputError, match="line 10, column 'soil'"):
        load_for(fitted(data), path)


def test_without_a_header(file):
    data = load_data(file(text(ROWS)), inputs="2,1")
    assert data.input_names == ("column 2", "column 1=clay", "column 1=sand")
    assert load_for(fitted(data), file("sand,7\n")).x.tolist() == [[7, 0, 1]]


def test_a_table_of_nothing_but_words(file):
    path = file("sky,wind,play\n" + "sun,weak,yes\nrain,weak,no\nsun,strong,no\n" * 2)
    data = load_data(path, inputs="sky,wind")
    assert data.x[:3].tolist() == [[0, 1, 0, 1], [1, 0, 0, 1], [0, 1, 1, 0]]
    assert load_for(fitted(data), file("wind,sky\nweak,rain\n")).x.tolist() == [[1, 0, 0, 1]]
