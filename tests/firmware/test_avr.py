"""The firmware against the host's models of it."""

import subprocess
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from networks import distance, models, samples, seeds, values, with_softmax

import mlpbp
from mlpbp.files import FIRMWARE
from mlpbp.hardware import virtual
from mlpbp.network.settings import Settings
from mlpbp.targets.avr import DoesNotFit

batches = st.sampled_from([1, 2, 3, 0])
momenta = st.sampled_from([0, 0.5, 0.999])


def make(folder, *arguments):
    command = ["make", "-s", "-C", FIRMWARE, f"BUILD={folder}", *arguments]
    return subprocess.check_output(command, text=True)


@pytest.fixture(scope="module", params=["assembly", "plain C"])
def either(request, mega, tmp_path_factory):
    """The shipped image, and one built from the assembly's C twins."""
    if request.param == "assembly":
        yield mega
        return
    folder = tmp_path_factory.mktemp("plain")
    make(folder, "EXTRA=-DMLPBP_PLAIN_C", folder / "mlpbp.hex")
    with virtual.mega(firmware=folder / "mlpbp.hex") as b, mlpbp.connect(f"avr@{b.port}") as board:
        yield board


def work(board, model, data, format, settings):
    """Through the target interface, which lets diverged runs finish."""
    board.load(model, format, settings)
    curve = [mse for some in board.train(data.x, data.y) for mse in some]
    return board.layers(), curve, board.predict(data.x).tolist()


def assert_exact(board, model, data, settings):
    layers, *results = work(board, model, data, "q16", settings)
    expected_layers, *expected = work(mlpbp.connect("cpython"), model, data, "q16", settings)
    assert distance(layers, expected_layers) == 0
    assert results == expected


def test_the_shipped_image_is_not_stale(mega, tmp_path):
    assert mega.info.source_hash == int(make(tmp_path, "hash")), "run make in avr_firmware/"


def test_q16_is_exact_after_1000_epochs(mega):
    chip, host = (mlpbp.train("xor", target, "q16", epochs=1000) for target in (mega, "cpython"))
    assert distance(chip.model.layers, host.model.layers) == 0
    assert chip.curve == host.curve
    assert chip.mse < 0.001


@given(models(), seeds, batches, momenta, st.floats(0.01, 3))
@settings(max_examples=60)
def test_q16_is_exact_for_any_network(either, model, seed, batch, momentum, rate):
    options = Settings(epochs=3, rate=rate, momentum=momentum, batch=batch, seed=seed)
    assert_exact(either, model, samples(model, seed), options)


@given(models(size=16), seeds, batches, momenta, st.sampled_from([0.001, 1, 4, 1e6]))
@settings(max_examples=80)
def test_q16_saturates_exactly(either, model, seed, batch, momentum, rate):
    options = Settings(epochs=3, rate=rate, momentum=momentum, batch=batch, seed=seed)
    assert_exact(either, model, samples(model, seed, size=8), options)


@given(
    st.sampled_from([0.3, 2, 16]).flatmap(lambda size: models(size=size)), seeds, batches, momenta
)
@settings(max_examples=50)
def test_a_q16_softmax_is_exact_as_its_rate_falls(either, model, seed, batch, momentum):
    options = Settings(epochs=3, rate=0.2, momentum=momentum, batch=batch, seed=seed, falling=True)
    assert_exact(either, with_softmax(model), samples(model, seed, size=1 + seed % 8), options)


def test_a_q16_softmax_is_exact_at_every_distance_between_logits(either):
    model = mlpbp.Model((mlpbp.Layer(np.array([[0.0, 2], [0.0, 0]]), "softmax"),))
    x = np.arange(3100)[:, None] / 512
    assert_exact(either, model, mlpbp.Dataset(x, scale=False, y=x * [0, 0]), Settings(epochs=0))


@pytest.mark.parametrize("format", ["f32", "q16"])
def test_the_rate_falls_over_more_epochs_than_one_request_holds(mega, format):
    model = mlpbp.Model((mlpbp.Layer(np.array([[0.25, 0.5, -0.5]]), "softmax"),))
    data = mlpbp.Dataset(np.eye(2), np.array([[0.0], [1]]), scale=False)
    options = Settings(epochs=300, rate=0.1, falling=True)
    chip, host = (
        work(t, model, data, format, options)[0] for t in (mega, mlpbp.connect("cpython"))
    )
    assert distance(chip, host) <= (1e-4 if format == "f32" else 0)


@pytest.mark.parametrize("activation", ["linear", "softmax"])
def test_a_long_sum_is_exact_however_far_it_strays(either, activation):
    """Two neurons are summed at once, and either may be the first to stray."""
    signs = [[1], [0.001], [0.001], [-1], [1, -1], [-1, 1], [-1, 1], [0.001], [1, -1]]
    rows = [[0.3, *np.repeat(16.0 * np.array(each), 240 // len(each))] for each in signs]
    x = np.full((4, 240), [[8], [-8], [8], [0.1]])
    x[2, 1::7] = 0
    for some in (rows, rows[1:]):
        model = mlpbp.Model((mlpbp.Layer(np.array(some), activation),))
        data = mlpbp.Dataset(x, np.zeros((4, len(some))), scale=False)
        assert_exact(either, model, data, Settings(epochs=0))


def test_the_largest_errors_and_steps_keep_their_signs(either):
    weights = [[0, 0.1], [0, 0.2]], [[0, 16, -16]]
    model = mlpbp.Model(tuple(mlpbp.Layer(np.array(w), "linear") for w in weights))
    for wanted in (8.0, -8.0):
        data = mlpbp.Dataset(np.array([[0.01]]), np.array([[wanted]]), scale=False)
        assert_exact(either, model, data, Settings(epochs=1, rate=4))


@pytest.mark.parametrize("activation", ["relu", "linear"])
def test_a_long_sum_of_errors_is_exact_however_far_it_strays(either, activation):
    up, down = np.full(100, 16.0), np.full(100, -16.0)
    columns = [np.append(a, b) for a in (up, down) for b in (up, down)]
    hidden = mlpbp.Layer(np.array([[0, 0.01], [0, 0.01], [0, 0.01], [0, -0.01]]), activation)
    model = mlpbp.Model((hidden, mlpbp.Layer(np.array([np.zeros(200), *columns]).T, "linear")))
    data = mlpbp.Dataset(np.array([[1.0], [-1]]), np.full((2, 200), 4.0), scale=False)
    assert_exact(either, model, data, Settings(epochs=2, rate=0.2))


@pytest.mark.parametrize(("batch", "momentum"), [(1, 0), (3, 0.5)])
@pytest.mark.parametrize("widths", [(290, 3, 2), (1, 171, 1), (1, 140, 4, 3)])
def test_wide_layers_with_idle_relus_are_exact(either, widths, batch, momentum):
    random = np.random.default_rng(0)
    *hidden, last = (values(random, (b, a + 1), 1 / a**0.5) for a, b in pairwise(widths))
    model = mlpbp.Model((*(mlpbp.Layer(w, "relu") for w in hidden), mlpbp.Layer(last, "tanh")))
    options = Settings(epochs=2, rate=0.05, momentum=momentum, batch=batch)
    assert_exact(either, model, samples(model, 0), options)


@given(models(size=0.5), seeds, batches, st.sampled_from([0, 0.5]))
@settings(max_examples=20)
def test_f32_agrees_with_the_reference(mega, model, seed, batch, momentum):
    noise = np.random.default_rng(seed)  # moves every sum off ReLU's kink
    for layer in model.layers:
        layer.weights[:] += noise.normal(0, 0.05, layer.weights.shape)
    options = {"model": model, "rate": 0.02, "momentum": momentum, "batch": batch, "seed": seed}
    for count, epochs, tolerance in [(1, 1, 1e-4), (5, 20, 2e-3)]:
        data = samples(model, seed, count)
        chip, host = (mlpbp.train(data, t, epochs=epochs, **options) for t in (mega, "cpython"))
        assert distance(chip.model.layers, host.model.layers) < tolerance
        assert chip.curve == pytest.approx(host.curve, rel=1e-3, abs=1e-5)


def test_the_f32_sigmoid_is_within_3e_6(mega):
    z = np.concatenate([np.linspace(-18, 18, 6001), [1e-30, -1e-30, 1e9, -1e9]])
    model = mlpbp.Model((mlpbp.Layer(np.array([[0.0, 1.0]]), "sigmoid"),))
    y = mlpbp.predict(model, mlpbp.Dataset(z[:, None]), mega).outputs.ravel()
    assert y == pytest.approx((1 + np.tanh(z / 2)) / 2, abs=3e-6)


@pytest.mark.parametrize(("batch", "momentum"), [(1, 0), (7, 0.5), (0, 0.9)])
def test_streamed_data_gives_the_result_of_data_that_fits(mega, batch, momentum):
    random = np.random.default_rng(0)
    data = mlpbp.Dataset(values(random, (150, 30), 1), values(random, (150, 2), 1), scale=False)
    assert data.x.size * 2 > mega.info.arena_bytes
    model = mlpbp.train(data, hidden=3, epochs=0).model
    options = Settings(epochs=2, rate=0.1, momentum=momentum, batch=batch, falling=batch != 7)
    assert_exact(mega, model, data, options)
    assert_exact(mega, model, data, replace(options, target_mse=10))
    chip, host = (work(t, model, data, "f32", options)[0] for t in (mega, mlpbp.connect("cpython")))
    assert distance(chip, host) < 1e-4


def test_digits_are_learned_on_the_chip_as_on_the_host(mega):
    digits = mlpbp.load_data("digits")
    some = replace(digits, x=digits.x[:300], y=digits.y[:300], test=None)
    chip, host = (mlpbp.train(some, target, "q16", epochs=1) for target in (mega, "cpython"))
    assert chip.model.shape == "64-16-10" and "streamed" in chip.notes[-1]
    assert distance(chip.model.layers, host.model.layers) == 0


@pytest.mark.parametrize("format", ["f32", "q16"])
def test_the_chip_stops_at_the_target_mse(mega, format):
    curve = mlpbp.train("xor", mega, format, target_mse=0.1).curve
    assert curve[-1] < 0.1 <= min(curve[:-1])


@pytest.mark.parametrize(("format", "promised"), [("q16", 303), ("f32", 182)])
def test_the_largest_network_works_and_leaves_the_stack_alone(mega, format, promised):
    def refusal(hidden):
        with pytest.raises(DoesNotFit, match=r"needs [\d,]+ bytes, and [\d,]+ are free") as caught:
            mlpbp.train("xor", mega, format, hidden=hidden)
        return caught.value

    first, second = refusal(500), refusal(600)
    largest = 500 + (first.free - first.needed) * 100 // (second.needed - first.needed)
    assert largest >= promised
    assert refusal(largest + 1).needed > first.free
    chip, host = (
        mlpbp.train("xor", t, format, hidden=largest, epochs=2) for t in (mega, "cpython")
    )
    assert distance(chip.model.layers, host.model.layers) < 1e-4
    info = mega.link.hello()
    assert 0 < info.stack_peak < info.stack_room - 32
