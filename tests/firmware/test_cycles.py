"""Emulated cycles are exact, so they can be bounded, and checked on a second emulator."""

from collections import Counter

import numpy as np
import pytest
import stand_alone
from timed_mega import TARGET, TimedMega
from workloads import dense, xor

import mlpbp


@pytest.mark.parametrize(
    ("work", "format", "most"),
    [
        (xor(38), "q16", 76_000),
        (xor(8), "q16", 21_000),
        (xor(38), "f32", 500_000),
        (dense("3-10-2"), "q16", 2_900),
        (dense("64-16-10", learns=True), "q16", 122_000),
    ],
    ids=lambda value: getattr(value, "name", value),
)
def test_cycles(mega, work, format, most):
    cycles = work.run(mega, format).cycles
    assert cycles["epoch" if work.training else "sample"] / work.steps <= most


def test_int8_cycles():
    assert dense("64-16-10").run("avr", "int8").cycles["sample"] <= 20_000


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
