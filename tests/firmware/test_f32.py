"""The primitives of f32 on the emulated chip, in assembly and in plain C, against NumPy."""

import re
import struct
import subprocess
from contextlib import contextmanager
from itertools import product
from pathlib import Path

import arduino
import numpy as np
import pytest
import serial
from workloads import dense, xor

import mlpbp
from mlpbp.files import FIRMWARE
from mlpbp.hardware import virtual
from mlpbp.network.f32 import softmax

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")  # NumPy's, of overflow and NaN

WEIGH, SLOPE, PASS_BACK, PASS_TO_RELUS, ADD_OUTER, UPDATE, SIGMOID, TANH, SOFTMAX = range(9)
ACTIVATIONS = ["sigmoid", "tanh", "relu", "linear", "softmax"]
CHANGES = ["y", "e", "below", "below", "w", "w dw", "y", "y", "y"]
LARGEST, NEGLIGIBLE = float(np.finfo("f4").max), 3e-38
NAN_IN_ONE_BIT = np.array(0x7F800001, "u4").view("f4")
SIZES = [0, 4e-38, 1e-25, 0.75, 1, 1.5, 2 - 2**-23, 1.5e19, 1e25, 2.0**127, LARGEST, np.inf, np.nan]
EDGES = np.array([*SIZES, *np.negative(SIZES), NAN_IN_ONE_BIT], "f4")
SHAPES = [(1, 1), (40, 2), (2, 70), (9, 17), (130, 1), (1, 300)]  # units, inputs


class Chip:
    def __init__(self, port, rounds_once):
        self.port, self.rounds_once = port, rounds_once

    def __call__(self, primitive, units, inputs, activation="linear", **given):
        """The array, or the two, that the primitive is to change. No other may change."""
        shapes = dict.fromkeys(["w", "dw"], (units, 1 + inputs))
        shapes |= {"x": inputs, "below": inputs, "y": units, "e": units}
        before = {n: np.full(shape, given.get(n, 7), "<f4") for n, shape in shapes.items()}
        header = struct.pack("<BBHH", primitive, ACTIVATIONS.index(activation), inputs, units)
        self.port.write(header + b"".join(array.tobytes() for array in before.values()))
        changed = []
        for name, array in before.items():
            after = self.port.read(array.nbytes)
            if name in CHANGES[primitive].split():
                changed.append(np.frombuffer(after, "<f4").reshape(array.shape).astype(float))
            else:
                assert after == array.tobytes(), name
        return changed if len(changed) > 1 else changed[0]

    def assert_sums(self, found, *terms):
        """The terms are exact, and their last axis is summed too. Float arithmetic may lose half
        a last place at every * and +. The assembly may once, and otherwise 8 times less."""
        terms = np.concatenate(terms, axis=-1)
        exact, sizes = terms.sum(axis=-1), np.abs(terms).sum(axis=-1)
        each_term = 2.0**-28 if self.rounds_once else 2.0**-24
        allowed = 2.0**-24 * np.abs(exact) + terms.shape[-1] * (each_term * sizes + NEGLIGIBLE)
        assert np.all(np.abs(found - exact) <= allowed)


@contextmanager
def built(folder, *flags):
    library, elf, image = FIRMWARE / "mlpbp/src", folder / "program.elf", folder / "program.hex"
    sources = Path(__file__).with_name("f32_primitives.c"), *library.glob("mlpbp_f32*.[cS]")
    options = "-mmcu=atmega2560 -std=c99 -Os -Wall -Wextra -Werror -fdata-sections"
    command = "avr-gcc", *options.split(), *flags, "-Wl,--gc-sections", "-I", library, *sources
    subprocess.run([*command, "-o", elf], check=True)
    subprocess.run(["avr-objcopy", "-Oihex", "-j.text", "-j.data", elf, image], check=True)
    with virtual.mega(firmware=image) as b, serial.serial_for_url(b.port, timeout=120) as port:
        yield Chip(port, rounds_once=not flags)


@pytest.fixture(scope="module")
def assembly(tmp_path_factory):
    with built(tmp_path_factory.mktemp("assembly")) as chip:
        yield chip


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    with built(tmp_path_factory.mktemp("plain"), "-DMLPBP_PLAIN_C") as chip:
        yield chip


@pytest.fixture(params=["assembly", "plain"])
def chip(request):
    return request.getfixturevalue(request.param)


def hard(random, shape, spread):
    """Floats of sizes within 2^+-spread. Many are zero, a power of two, or just beside one."""
    beside = random.choice([0, 1, 1 + 2**-23, 2 - 2**-23, 1.5], shape)
    mantissas = np.where(random.random(shape) < 0.4, beside, random.uniform(1, 2, shape))
    sizes = np.ldexp(mantissas, random.integers(-spread, spread + 1, shape))
    return (sizes * random.choice([-1, 1], shape)).astype("f4").astype(float)


def cases():
    """The shape, then W, x and e."""
    random = np.random.default_rng(0)
    for (units, inputs), spread in product(SHAPES, [0, 1, 4, 12, 20, 58]):
        shapes = (units, 1 + inputs), inputs, units
        yield (units, inputs), *(hard(random, shape, spread) for shape in shapes)


def assert_as_in_float(found, exact):
    """NaN and each infinity just where float has them, and otherwise the same number."""
    np.testing.assert_allclose(found, exact.astype("f4"), rtol=3e-7, atol=NEGLIGIBLE)


def test_weigh(chip):
    for shape, w, x, _ in cases():
        chip.assert_sums(chip(WEIGH, *shape, w=w, x=x), w * [-1, *x])


def test_pass_back(chip):
    for shape, w, x, e in cases():
        below = chip(PASS_BACK, *shape, w=w, e=e)
        chip.assert_sums(below, w.T[1:] * e)
        to_relus = chip(PASS_TO_RELUS, *shape, w=w, e=e, x=np.where(x > 0, x, 0))
        assert np.array_equal(to_relus, below * (x > 0))


@pytest.mark.parametrize("activation", ["sigmoid", "relu"])
def test_add_outer(chip, activation):
    for shape, w, x, e in cases():
        found = chip(ADD_OUTER, *shape, activation, w=w, x=x, e=e)
        chip.assert_sums(found, w[..., None], np.outer(e, [-1, *x])[..., None])


@pytest.mark.parametrize("momentum", [0, 0.5, float(np.float32(0.9))])
def test_update(chip, momentum):
    for shape, w, _, _ in cases():
        dw = np.roll(w, 1)
        new_w, new_dw = chip(UPDATE, *shape, w=w, dw=dw, x=momentum)
        chip.assert_sums(new_w, w[..., None], dw[..., None])
        chip.assert_sums(new_dw, dw[..., None] * momentum)


@pytest.mark.parametrize(("activation", "least"), [("sigmoid", 0), ("tanh", -1)])
def test_times_slope(chip, activation, least):
    random = np.random.default_rng(0)
    y = np.array([least, 0, 1, 2**-21, 1 - 2**-21, np.nan, *random.uniform(least, 1, 200)], "f4")
    y, e = y.astype(float), hard(random, len(y), 30) + 2.0**-31
    found = chip(SLOPE, len(y), 1, activation, y=y, e=e) / e
    np.testing.assert_allclose(found, (y - least) * (1 - y), rtol=3e-7, atol=6e-8)
    assert found[0] == found[2] == 0


def test_what_cancels_does_not_drown_what_follows(chip):
    random = np.random.default_rng(0)
    large, small = hard(random, 100, 50), hard(random, 100, 50)
    w = np.column_stack([0 * large, large, large, small])
    assert np.array_equal(chip(WEIGH, 100, 3, w=w, x=[2, -2, 1]), small)


def test_neighbours_cancel_exactly(chip):
    large = hard(np.random.default_rng(0), 100, 50).astype("f4")
    w = np.column_stack([large, np.nextafter(large, np.float32(1))])
    assert_as_in_float(chip(WEIGH, 100, 1, w=w, x=1), w[:, 1] - w[:, 0])


def test_rounding_has_no_bias(assembly):
    random = np.random.default_rng(0)
    w, x, e = (random.uniform(1, 2, s).astype("f4") for s in [(28, 29), 28, 28])
    exact = w + np.outer(e / 1024, np.array([-1.0, *x]))
    errors = (assembly(ADD_OUTER, 28, 28, w=w, x=x, e=e / 1024) - exact) * 2**23
    assert abs(errors.mean()) < 0.03


def test_a_long_sum_keeps_small_terms_that_float_would_lose(assembly):
    w = [[-1, *[2.0**-26] * 256]]
    assert assembly(WEIGH, 1, 256, w=w, x=1) == 1 + 2.0**-18


def test_every_product_of_edge_values(chip):
    zeros = np.zeros(len(EDGES))
    for factor in EDGES:
        found = chip(WEIGH, len(EDGES), 1, w=np.column_stack([zeros, EDGES]), x=factor)
        assert_as_in_float(found, EDGES * factor)
        found = chip(PASS_BACK, 1, len(EDGES), w=np.insert(EDGES, 0, 0), e=factor)
        assert_as_in_float(found, EDGES * factor)
        _, found = chip(UPDATE, 1, len(EDGES) - 1, dw=EDGES, x=factor)
        assert_as_in_float(found[0], EDGES * factor)


def test_every_sum_of_edge_values(chip):
    a, b = np.meshgrid(EDGES, EDGES)
    assert_as_in_float(chip(UPDATE, len(a), len(a) - 1, w=a, dw=b)[0], a + b)
    found = chip(ADD_OUTER, len(a), len(a), w=np.column_stack([EDGES, a]), x=1, e=EDGES)
    assert_as_in_float(found, np.column_stack([EDGES - EDGES, a + b]))
    for row, other in zip(a, b, strict=True):
        w = np.column_stack([-row, other, np.ones(len(a))])
        assert_as_in_float(chip(WEIGH, len(a), 2, w=w, x=[1, 2**-100]), row + other + 2**-100)


def test_a_saturated_sigmoid_does_not_hide_an_infinite_input(chip):
    w = chip(ADD_OUTER, 1, 2, "sigmoid", x=[np.inf, 1], e=0)
    np.testing.assert_array_equal(w, [[7, np.nan, 7]])


@pytest.mark.parametrize(("curve", "tolerance"), [(SIGMOID, 3e-6), (TANH, 6e-6)])
def test_the_curves_equal_their_twins(assembly, plain, curve, tolerance):
    random = np.random.default_rng(0)
    knots = np.arange(-260, 260) / 16
    near = np.nextafter(knots.astype("f4"), 0), hard(random, 1000, 24)
    every = np.concatenate([EDGES, knots, *near, random.uniform(-17, 17, 3000)], dtype="f4")
    for z in np.array_split(every, 20):
        found = assembly(curve, len(z), 1, y=z)
        np.testing.assert_array_equal(found, plain(curve, len(z), 1, y=z))
        exact = np.tanh(z.astype(float)) if curve == TANH else (1 + np.tanh(z / np.float64(2))) / 2
        np.testing.assert_allclose(found, exact, rtol=0, atol=tolerance)


def test_softmax(chip):
    random = np.random.default_rng(0)
    logits = [random.normal(0, s, n) for s in (0.1, 3, 30, 1e4, 1e37) for n in (1, 2, 3, 10, 50)]
    for z in [*logits, [0, np.nan], [np.nan, 0], [np.nan], [1, np.inf], [1, -np.inf], [5, 5]]:
        z = np.array(z, "f4").astype(float)
        found = chip(SOFTMAX, len(z), 1, "softmax", w=np.column_stack([np.zeros(len(z)), z]), x=1)
        np.testing.assert_allclose(found, softmax(z[:, None])[:, 0], rtol=0, atol=3e-6)


def test_relu_passes_on_nan_and_infinity(chip):
    found = chip(SOFTMAX, len(EDGES), 1, "relu", w=np.column_stack([-EDGES, np.zeros(len(EDGES))]))
    assert_as_in_float(found, np.maximum(EDGES, 0))


@pytest.mark.parametrize(
    ("work", "most"),
    [
        (xor(38), 270_000),
        (xor(38, "tanh"), 270_000),
        (dense("64-16-10"), 156_000),
        (dense("64-16-10", learns=True), 385_000),
    ],
    ids=lambda value: getattr(value, "name", value),
)
def test_cycles(mega, work, most):
    cycles = work.run(mega, "f32").cycles
    assert cycles["epoch" if work.training else "sample"] / work.steps <= most


def test_idle_relus_cost_almost_nothing(mega):
    def cycles(bias):
        random = np.random.default_rng(0)
        first, second = random.uniform(-0.1, 0.1, (30, 21)), random.uniform(-0.1, 0.1, (10, 31))
        first[:, 0] = bias
        model = mlpbp.Model((mlpbp.Layer(first, "relu"), mlpbp.Layer(second, "linear")))
        data = mlpbp.Dataset(random.uniform(0.1, 1, (1, 20)), np.ones((1, 10)), scale=False)
        options = {"epochs": 1, "rate": 0.001, "batch": 1, "momentum": 0}
        return mlpbp.train(data, mega, "f32", model=model, **options).cycles

    idle, busy = cycles(2), cycles(-2)
    assert idle["FFM-2"] < busy["FFM-2"] / 4
    assert idle["BPM-2"] < busy["BPM-2"] / 10
    assert idle["BPM-1"] < busy["BPM-1"] / 40


def test_an_uno_learns_in_f32(tmp_path):
    """Its calls push two bytes, where a Mega's push three."""
    source = (FIRMWARE / "mlpbp/examples/LearnXor/LearnXor.ino").read_text()
    in_floats = {"int16_t ": "float ", "MLPBP_Q16_ONE": "1", "mlpbp_q16": "mlpbp_f32"}
    for old, new in in_floats.items():
        source = re.sub(rf"\b{old}", new, source)
    (tmp_path / f"{tmp_path.name}.ino").write_text(source)
    printed = arduino.build(tmp_path, "uno").talk(lines=5)
    curve = mlpbp.train("xor", hidden=8, rate=2, momentum=0.9, batch=4, epochs=500).curve
    assert [float(line.split()[-1]) for line in printed] == pytest.approx(curve[99::100], rel=0.02)
