"""The library on an emulated Cortex-M0+, Cortex-M4 and RV32: the host's bits, in few cycles."""

import cortex
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from networks import models, samples, seeds, with_softmax
from workloads import dense

import mlpbp
from mlpbp.network.model import computed
from mlpbp.network.q16 import Q16Network
from mlpbp.network.settings import Settings

BUILDS = ["m0plus", "m0plus -DMLPBP_PLAIN_C -DESP8266", "m4", "rv32"]  # one reads as an ESP8266
builds = pytest.mark.parametrize("build", BUILDS)
any_models = st.sampled_from([1, 15.99]).flatmap(lambda size: models(widest=20, size=size))


def chip_of(build):
    core, *flags = build.split()
    return cortex.library(*flags, core=core)


@builds
@given(any_models, st.booleans(), seeds, st.sampled_from([1, 7.99]))
@settings(max_examples=25)
def test_q16_predicts_and_learns_to_the_bit(build, model, softmax, seed, size):
    chip, model = chip_of(build), with_softmax(model) if softmax else model
    data = samples(model, seed, count=1, size=size)
    host = Q16Network(computed(model), Settings(rate=0.75))
    assert (
        cortex.predict(chip, model, "q16", data.x[0]).tolist() == host.predict(data.x)[0].tolist()
    )
    host.epoch(data.x, data.y)
    expected = np.concatenate([layer.weights.ravel() for layer in host.layers()])
    assert cortex.learn(chip, model, 0.75, data.x[0], data.y[0]).tolist() == expected.tolist()


@builds
def test_a_sum_that_leaves_32_bits_and_comes_back_is_exact(build):
    model = mlpbp.Model((mlpbp.Layer(np.array([[-1.0, *[15] * 5, *[-15] * 5]]), "linear"),))
    assert cortex.predict(chip_of(build), model, "q16", np.full(10, 7)).tolist() == [1]


@builds
@pytest.mark.parametrize("share", [0, 0.01, 0.5, 1])
@given(models(widest=200), seeds)
@settings(max_examples=2)
def test_int8_predicts_to_the_bit_with_any_share_of_zeros(build, share, model, seed):
    random = np.random.default_rng(seed)
    x = random.random((3, model.layers[0].inputs))
    model = mlpbp.quantize(model, x / 3)
    x = x[:1] * (random.random(x.shape[1]) < share)
    found = cortex.predict(chip_of(build), model, "int8", model.inputs.scaled(x[0]))
    assert found.tolist() == mlpbp.predict(model, x).outputs[0].tolist()


@pytest.mark.parametrize(
    ("core", "shape", "int8", "q16", "step"),
    [
        ("m0plus", "64-16-10", 10_700, 13_050, 39_300),
        ("m0plus", "61-19-7", 12_000, 16_000, 45_000),
        ("m4", "64-16-10", 3_600, 3_600, 13_500),
        ("m4", "61-19-7", 3_900, 3_900, 14_500),  # which has a tenth more weights
        ("rv32", "64-16-10", 6_000, 10_000, 32_000),
    ],
)
def test_cycles(core, shape, int8, q16, step):
    chip, work = chip_of(core), dense(shape)
    model, x, d = work.start(), work.data.x[0], work.data.y[0]
    cortex.predict(chip, mlpbp.quantize(model, work.data), "int8", x)
    assert chip.cycles < int8
    cortex.predict(chip, model, "q16", x)
    assert chip.cycles < q16
    cortex.learn(chip, model, 0.5, x, d)
    assert chip.cycles < step
