"""int8 on the chip against the host's model of it, and that model against float."""

from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from networks import models, samples, seeds, values, with_softmax

import mlpbp
from mlpbp.network import int8
from mlpbp.targets.avr import DoesNotFit


def assert_exact(model, data):
    chip, host = (mlpbp.predict(model, data, target, "int8") for target in ("avr", "cpython"))
    assert chip.outputs.tolist() == host.outputs.tolist()
    return host.outputs


def dense_model(random, *widths, size=0.1):
    return mlpbp.Model(
        tuple(
            mlpbp.Layer(values(random, (units, inputs + 1), size), "relu")
            for inputs, units in pairwise(widths)
        )
    )


@given(st.sampled_from([1, 30]).flatmap(lambda size: models(size=size)), seeds)
@settings(max_examples=14)
def test_the_chip_is_exact_within_the_calibration_and_beyond(model, seed):
    quantized = mlpbp.quantize(model, samples(model, seed, count=2, size=0.5))
    assert_exact(quantized, samples(model, seed + 1, count=20))


def test_a_softmax_gives_probabilities():
    model = with_softmax(dense_model(np.random.default_rng(0), 5, 6, 3, size=1))
    outputs = assert_exact(mlpbp.quantize(model, samples(model, 0)), samples(model, 0))
    assert outputs.sum(axis=1) == pytest.approx(1)


def test_a_sparse_input_and_a_model_that_crosses_128_kb():
    random = np.random.default_rng(0)
    model = dense_model(random, 900, 121, 5)
    x = random.random((5, 900)) * (random.random((5, 900)) < [[0], [0.005], [0.1], [0.5], [1]])
    model = mlpbp.quantize(model, mlpbp.Dataset(x))
    assert len(int8.block(model)) > 0x20000 - 0x8000
    outputs = assert_exact(model, mlpbp.Dataset(x))
    exact = mlpbp.predict(model, mlpbp.Dataset(x), format="f32").outputs
    assert outputs == pytest.approx(exact, abs=0.03 * exact.max())


def test_every_pattern_of_zeros_and_every_length_of_gap():
    random = np.random.default_rng(0)
    short = np.array(list(product([0, 0.7], repeat=5)))
    gaps = np.eye(132)[[1, 62, 63, 64, 65, 66, 67, 68, 127, 128, 129, 131]]
    for x in (short, gaps):
        data = mlpbp.Dataset(x)
        assert_exact(mlpbp.quantize(dense_model(random, x.shape[1], 7, size=1), data), data)


def test_the_largest_possible_sums_do_not_wrap():
    weights = np.array([[0.0, *[1] * 900], [0.0, *[-1] * 900]])
    data = mlpbp.Dataset(np.array([np.zeros(900), np.ones(900)]))
    outputs = assert_exact(mlpbp.Model((mlpbp.Layer(weights, "linear"),)), data)
    assert outputs == pytest.approx(np.array([[0, 0], [900, -900]]), rel=0.02, abs=0.1)


@given(models(), seeds)
@settings(max_examples=60)
def test_int8_follows_float(model, seed):
    data = samples(model, seed, count=30)
    exact, rough = (mlpbp.predict(model, data, format=f).outputs for f in ("f32", "int8"))
    assert np.abs(rough - exact).mean() < 0.02 * max(np.abs(exact).max(), 1)


def test_quantising_digits_costs_little_and_says_so():
    trained = mlpbp.train("digits")
    run = mlpbp.predict(trained.model, trained.scores.data, format="int8")
    assert run.accuracy >= trained.accuracy - 0.006
    assert f"from {trained.accuracy:.1%} to {run.accuracy:.1%}" in run.notes[-1]


def test_unscaled_columns_of_very_different_sizes_all_count():
    x = np.random.default_rng(0).random((50, 2)) * [1000, 0.01] + [5000, 0]
    model = mlpbp.Model((mlpbp.Layer(np.array([[5.0, 0.001, 100]]), "linear"),))
    quantized, data = mlpbp.quantize(model, mlpbp.Dataset(x)), mlpbp.Dataset(x)
    exact = mlpbp.predict(model, data).outputs
    assert mlpbp.predict(quantized, data, format="f32").outputs == pytest.approx(exact)
    assert mlpbp.predict(quantized, data).outputs == pytest.approx(exact, abs=0.02)


def test_inputs_outside_the_calibration_are_noted():
    model = replace(mlpbp.train("xor").model, format="int8")
    assert "clips 1 inputs" in mlpbp.predict(model, mlpbp.Dataset([[0, 3]])).notes[0]


def test_a_board_without_the_model_says_how_to_get_it_there(mega):
    with pytest.raises(mlpbp.BoardError, match="--model MODEL"):
        mlpbp.predict(mlpbp.train("xor").model, "xor", mega, "int8")


@pytest.mark.parametrize(
    ("widths", "error", "message"),
    [((3000, 2), DoesNotFit, "needs"), ((1000, 250), mlpbp.InputError, "bootloader")],
)
def test_a_model_that_is_too_large_is_refused(widths, error, message):
    model = dense_model(np.random.default_rng(0), *widths)
    with pytest.raises(error, match=message):
        mlpbp.predict(model, samples(model, 0), "avr", "int8")
