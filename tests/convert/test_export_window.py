"""Exports that take a signal row by row, held to NumPy's features and to `predict`."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from arduino import shell
from exports import built, command, on_a_board, recordings, window_model
from hard_signals import FEATURES_OF_RECORDINGS, hard_signals, lines
from timed_calls import TYPES, timed

import mlpbp
from mlpbp import Layer, Model
from mlpbp.signal.features import FEATURES, SETS, features
from mlpbp.signal.window import Window
from mlpbp.training.samples import Samples

FEATURES_OF_ROWS = """
#include <stdio.h>
#include "model.h"

int main(void) {
    float row[MODEL_COLUMNS];
    model_begin();
    for (int i = 0; scanf("%f,", &row[i]) == 1; i = (i + 1) % MODEL_COLUMNS) {
        const float *features = i + 1 == MODEL_COLUMNS ? model_add(row) : NULL;
        for (int k = 0; features && k < MODEL_INPUTS; k++)
            printf("%.9g\\n", features[k]);
    }
}
"""


def check_features(found, windows, names=FEATURES, share=1e-4):
    found, true = (np.reshape(v, (-1, len(names))) for v in (found, features(windows, names)))
    assert found[:, 2:4].astype("f").tolist() == true[:, 2:4].tolist()
    allowed = (np.ptp(true[:, 2:4], axis=1) * share + np.abs(true[:, 0]) * 2**-23)[:, None]
    assert np.argwhere(np.abs(found - true) > allowed).tolist() == []


def bare(rows, names=FEATURES):
    layer = Layer(np.zeros((1, 6 * len(names) + 1)), "sigmoid")
    return Model((layer,), classes=("a", "b"), window=Window(rows, features=names))


@pytest.mark.parametrize("rows", [2, 100, 1024, 5000])
def test_the_features_are_numpys_in_any_units(tmp_path, rows):
    mlpbp.export(bare(rows), "c", tmp_path)
    run = built(tmp_path, FEATURES_OF_ROWS, "-fsanitize=undefined", "-fno-sanitize-recover")
    windows = np.concatenate([hard_signals(rows, seed) for seed in range(3)])
    text = lines(windows)
    for at, word in enumerate(["nan", "inf", "-inf"]):
        text.insert(at * rows // 2, f"1e9, 2, 3, 4, 5, {word}")
    check_features(np.array(run(text), float), windows)


@pytest.mark.parametrize("names", SETS, ids=len)
def test_every_set_of_features_is_numpys_at_any_length(tmp_path, names):
    mlpbp.export(bare(50, names), "c", tmp_path)
    run = built(tmp_path, FEATURES_OF_RECORDINGS, "-fsanitize=undefined", "-fno-sanitize-recover")
    lengths = [*range(2, 401, 1 if names == SETS[-1] else 13), 4097]
    floats = [hard_signals(rows, rows)[rows % 3] for rows in lengths] + [np.ones((1, 6))]
    whole = [rows.clip(-32768, 32767).round() for rows in floats]
    for signals, sign, share in (floats, 1, 2e-4), (whole, -1, 1e-6):
        text = [line for rows in signals for line in [f"{sign * len(rows)}", *lines(rows)]]
        found = np.array(run(text), float).reshape(len(signals), -1)
        for own, rows in zip(found, signals, strict=True):
            check_features(own, rows[None], names, share)


@pytest.mark.parametrize(("kind", "add"), [("f", "model_gather"), ("h", "model_gather_whole")])
def test_the_assembly_carries_into_its_highest_bytes(tmp_path, kind, add):
    """One row and its opposite take turns, each column at its own rhythm."""
    mlpbp.export(bare(50, SETS[-1]), "c", tmp_path)
    statement = f"""
        for (uint16_t n = 0; n < 5001; n++) {{
            {TYPES[kind]} next[6];
            for (int i = 0; i < 6; i++)
                next[i] = n == 0 ? 0 : n >> i & 1 ? row[i] : -row[i];
            {add}(next);
        }}
        memcpy(result, model_features(), sizeof result);
    """
    row = np.array([[32767, -32767, 30001, 255, -32767, 1]], kind)
    window = row * np.where(np.arange(5001)[:, None] >> np.arange(6) & 1, 1.0, -1.0)
    window[0] = 0
    found = timed("mega", tmp_path, statement, row, "f", 108)[1]
    check_features(found.astype(float), window[None], SETS[-1])


def on_a_chip(chip, folder, windows, then=""):
    """The cycles for each window, and its features. Whole numbers go to model_add_whole."""
    add = "model_add_whole" if windows.dtype == "h" else "model_add"
    statement = (
        f"const float *x = {add}(row); if (x) {{ memcpy(result, x, sizeof result); {then} }}"
    )
    cycles, found = timed(chip, folder, statement, windows.reshape(-1, 6), "f", 30)
    rows = windows.shape[1]
    return cycles.reshape(-1, rows).sum(axis=1), found[rows - 1 :: rows]


def test_the_assembly_gives_the_features_of_its_plain_twin(tmp_path):
    mlpbp.export(bare(100), "c", tmp_path)
    twin, windows = built(tmp_path, FEATURES_OF_ROWS), hard_signals(100)
    found = on_a_chip("mega", tmp_path, windows.astype("f"))[1]
    check_features(found.astype(float), windows)
    assert found.ravel().tolist() == np.array(twin(lines(windows)), "f").tolist()


@pytest.mark.parametrize(("chip", "rows"), [("mega", 100), ("cortex", 2), ("cortex", 1100)])
def test_the_features_of_whole_numbers_are_numpys_and_quick(tmp_path, chip, rows):
    mlpbp.export(bare(rows), "c", tmp_path)
    windows = hard_signals(rows).clip(-32768, 32767).round()
    windows[0, :, 0] -= np.arange(rows) % 2  # a large offset, and the least spread
    cycles, found = on_a_chip(chip, tmp_path, windows.astype("h"))
    assert found == pytest.approx(features(windows), rel=1e-6)
    assert chip != "mega" or cycles.max() < 100_000, cycles


def test_a_row_of_the_other_kind_begins_a_new_window(tmp_path):
    mlpbp.export(bare(2), "c", tmp_path)
    statement = """
        const float floats[6] = {row[0]};
        const float *x = row[1] ? model_add(floats) : model_add_whole(row);
        result[0] = x ? x[0] : -1;
    """
    rows = np.zeros((6, 6), "h")
    rows[:, :2] = [[90, 0], [2, 1], [4, 1], [90, 1], [6, 0], [8, 0]]
    assert timed("cortex", tmp_path, statement, rows)[1].ravel().tolist() == [-1, -1, 3, -1, -1, 7]


@pytest.mark.parametrize(
    ("format", "most"), [("f32", 310_000), ("q16", 230_000), ("int8", 220_000)]
)
def test_six_axes_and_their_network_take_under_20_ms(tmp_path, format, most):
    model, windows = window_model(), recordings(1)[0].astype("f")
    mlpbp.export(model, "c", tmp_path, format)
    (cycles,), _ = on_a_chip("mega", tmp_path, windows, "result[0] = model_classify(x);")
    assert model.shape == "30-16-7" and 100_000 < cycles < most


def check(printed, model, windows, format):
    run = mlpbp.predict(model, Samples(features(windows), window=model.window), format=format)
    names, numbers = zip(*(line.split(": ") for line in printed), strict=True)
    assert list(names) == run.classes.tolist()
    tolerance = {"f32": 5e-4, "q16": 2e-3, "int8": 0.03}[format]  # a feature may round either way
    outputs = np.array([line.split(", ") for line in numbers], float)
    assert outputs == pytest.approx(run.outputs, abs=tolerance)


def taught(model, windows, classes, format):
    for window, name in zip(windows, classes, strict=True):
        lesson = Samples(features(window[None]), [name], window=model.window)
        model = mlpbp.train(lesson, format=format, model=model, epochs=1).model
    return model


@pytest.mark.parametrize("format", ["f32", "q16", "int8"])
def test_the_example_answers_each_complete_window(tmp_path, format):
    model, (windows, _) = window_model(), recordings(14)
    mlpbp.export(model, "c", tmp_path, format)
    run, text = built(tmp_path), lines(windows)
    check(run(text), model, windows, format)
    cut = [
        f"{line}\r" for line in [*text[:30], "", *text[100:150], "1,nan,1,1,1,1", *text[150:299]]
    ]
    assert run(cut, check=False) == run(text)[1:2]


@pytest.mark.parametrize(("format", "board"), [("f32", "mega"), ("q16", "uno"), ("int8", "uno")])
def test_the_sketch_answers_and_learns(tmp_path, format, board):
    model, (windows, classes) = window_model(hidden=14), recordings(3)
    if format == "int8":
        model = mlpbp.quantize(model, Samples(features(recordings(70)[0]), window=model.window))
    text = ["\r".join(lines(window)) for window in windows]
    wrong = np.roll(classes, 1)[: 3 * (format != "int8")]
    lessons = [f"{rows} = {name}" for rows, name in zip(text, wrong, strict=False)]
    printed = on_a_board(tmp_path, model, format, board, text + lessons + text)
    check(printed[:3], model, windows, format)
    if lessons:
        check(printed[6:], taught(model, windows, wrong, format), windows, format)
        assert printed[6:] != printed[:3]


def test_a_column_too_far_from_zero_for_floats_is_named(tmp_path):
    model = window_model()
    offset = model.inputs.offset + 1e7 * (np.arange(30) == 5)
    names = tuple("abcdef")
    model = replace(model, inputs=replace(model.inputs, offset=offset), window=Window(100, names))
    assert "too few for how 'b' varies" in mlpbp.export(model, "c", tmp_path)[1]


def test_from_recordings_to_answers_by_commands(tmp_path):
    gestures = Path(__file__).parents[1] / "fixtures/tables/gestures"
    command(tmp_path, "train", gestures, "-o", "m.json")
    command(
        tmp_path, "quantize", "m.json", *gestures.iterdir(), "--test", gestures, "-o", "m8.json"
    )
    command(tmp_path, "export", "m8.json", "--to", "c", "-o", "c")
    shell("make", cwd=tmp_path / "c")
    for file in gestures.iterdir():
        blocks = file.read_text().split("\n", 1)[1]
        answers = shell(tmp_path / "c/example", input=blocks).stdout.splitlines()
        assert [a.split(":")[0] for a in answers] == [file.stem] * len(blocks.strip().split("\n\n"))
