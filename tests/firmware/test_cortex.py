"""The library on an emulated Cortex-M0+: the host's bits, in few cycles."""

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

builds = pytest.mark.parametrize("flags", [(), ("-DMLPBP_PLAIN_C",)], ids=["thumb", "plain"])
any_models = st.sampled_from([1, 15.99]).flatmap(lambda size: models(widest=14, size=size))


@builds
@given(any_models, st.booleans(), seeds, st.sampled_from([1, 7.99]))
@settings(max_examples=40)
def test_q16_predicts_and_learns_to_the_bit(flags, model, softmax, seed, size):
    chip, model = cortex.library(*flags), with_softmax(model) if softmax else model
    data = samples(model, seed, count=1, size=size)
    host = Q16Network(computed(model), Settings(rate=0.75))
    assert (
        cortex.predict(chip, model, "q16", data.x[0]).tolist() == host.predict(data.x)[0].tolist()
    )
    host.epoch(data.x, data.y)
    expected = np.concatenate([layer.weights.ravel() for layer in host.layers()])
    assert cortex.learn(chip, model, 0.75, data.x[0], data.y[0]).tolist() == expected.tolist()


@builds
def test_a_sum_that_leaves_32_bits_and_comes_back_is_exact(flags):
    model = mlpbp.Model((mlpbp.Layer(np.array([[-1.0, *[15] * 5, *[-15] * 5]]), "linear"),))
    assert cortex.predict(cortex.library(*flags), model, "q16", np.full(10, 7)).tolist() == [1]


@builds
@pytest.mark.parametrize("share", [0, 0.01, 0.5, 1])
@given(models(widest=200), seeds)
@settings(max_examples=3)
def test_int8_predicts_to_the_bit_with_any_share_of_zeros(flags, share, model, seed):
    random = np.random.default_rng(seed)
    x = random.random((3, model.layers[0].inputs))
    model = mlpbp.quantize(model, x / 3)
    x = x[:1] * (random.random(x.shape[1]) < share)
    found = cortex.predict(cortex.library(*flags), model, "int8", model.inputs.scaled(x[0]))
    assert found.tolist() == mlpbp.predict(model, x).outputs[0].tolist()


@pytest.mark.parametrize("shape", ["64-16-10", "61-19-7"])
def test_cycles(shape):
    chip, work = cortex.library(), dense(shape)
    model, x, d = work.start(), work.data.x[0], work.data.y[0]
    cortex.predict(chip, mlpbp.quantize(model, work.data), "int8", x)
    assert chip.cycles < (11_000 if shape == "64-16-10" else 12_000)  # which has more weights
    cortex.predict(chip, model, "q16", x)
    assert chip.cycles < 16_000
    cortex.learn(chip, model, 0.5, x, d)
    assert chip.cycles < 45_000
