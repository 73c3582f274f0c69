"""Emulated cycles are exact, so they can be bounded, and checked on a second emulator."""

import runpy
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
import stand_alone
from timed_mega import TARGET, TimedMega
from workloads import dense, xor

import mlpbp


@pytest.mark.parametrize(
    ("work", "format", "most"),
    [
        (xor(38), "q16", 66_000),
        (xor(8), "q16", 19_000),
        (dense("3-10-2"), "q16", 2_400),
        (dense("64-16-10", learns=True), "q16", 97_000),
    ],
    ids=lambda value: getattr(value, "name", value),
)
def test_cycles(mega, work, format, most):
    cycles = work.run(mega, format).cycles
    assert cycles["epoch" if work.training else "sample"] / work.steps <= most


def test_int8_cycles():
    assert dense("64-16-10").run("avr", "int8").cycles["sample"] <= 17_000


def test_idle_relus_cost_little(mega):
    def cycles(bias):
        hidden = np.column_stack([np.full(16, bias), np.full((16, 64), 0.001)])
        outputs = np.random.default_rng(0).uniform(-0.3, 0.3, (10, 17))
        model = mlpbp.Model((mlpbp.Layer(hidden, "relu"), mlpbp.Layer(outputs, "sigmoid")))
        data = dense("64-16-10").data
        return mlpbp.train(data, mega, "q16", model=model, epochs=1, rate=0.02).cycles

    busy, idle = cycles(-0.5), cycles(0.5)
    assert idle["BPM-1"] < 0.03 * busy["BPM-1"]
    assert idle["BPM-2"] < 0.3 * busy["BPM-2"]
    assert idle["FFM-2"] < 0.4 * busy["FFM-2"]


def test_digits_are_learned_within_30_seconds(mega):
    run = mlpbp.train("digits", mega, "q16")
    assert run.accuracy >= 0.96
    assert run.us["epoch"] * len(run.curve) <= 30e6


def test_the_mnist_example_learns_to_91_percent():
    """On the host's q16, which is the chip's to the bit."""
    example = runpy.run_path(str(Path(__file__).parents[2] / "examples/mnist_on_chip.py"))
    assert example["learn"]("cpython").accuracy >= 0.91


@pytest.mark.parametrize(("work", "most"), [(xor(8), 4_700), (dense("3-10-2"), 2_000)])
def test_flash_of_a_stand_alone_program(work, most):
    assert stand_alone.measure("ours", work, "q16", stand_alone.ARDUINO_FLAGS).flash <= most


@pytest.mark.parametrize("peer", ["transcription", "emlearn"])
def test_the_benchmarks_peers_do_the_same_work(peer):
    work = xor(2) if peer == "transcription" else dense("3-10-2")
    assert stand_alone.measure(peer, work, "f32", "-Os").cycles > 10_000


@pytest.mark.parametrize(("format", "hidden"), [("q16", 38), ("f32", 38), ("f32", 150)])
def test_the_firmwares_counts_match_the_probe_pin_on_simavr(mega, monkeypatch, format, hidden):
    options = {"hidden": hidden, "epochs": 1}
    on_avr8js = mlpbp.train("xor", mega, format, **options).cycles
    chip = TimedMega(monkeypatch)
    on_simavr = mlpbp.train("xor", TARGET, format, **options).cycles
    modules = ["IRPM", *["FFM-1", "FFM-2", "EM", "BPM-2", "BPM-1"] * 4, "EM"]
    rises, falls = np.reshape(chip.probe_edges()[: 2 * len(modules)], (-1, 2)).T
    high = Counter()
    for module, length in zip(modules, falls - rises, strict=True):
        high[module] += length
    for module, length in high.items():
        assert on_simavr[module] == pytest.approx(length, rel=0.01, abs=20)
        assert on_avr8js[module] == pytest.approx(length, rel=0.01, abs=20)
