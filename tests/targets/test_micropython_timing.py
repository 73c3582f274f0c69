"""Slow wires, slow boards and old firmware, on a clock that no other program can disturb."""

from types import SimpleNamespace

import numpy as np
import pytest
from float_cases import distance
from timed_uart import TARGET, TimedUart

import mlpbp
from mlpbp.targets import micropython

PAPER = {"activation": "sigmoid", "rate": 0.5}


def train_as_the_host_does(inputs, rows, **options):
    x = np.random.default_rng(1).uniform(-1, 1, (rows, inputs))
    data = mlpbp.Dataset(x, x[:, :1] * x[:, 1:2], test=mlpbp.Dataset(x[:1], x[:1, :1]))
    run, expected = (mlpbp.train(data, t, **PAPER | options) for t in (TARGET, "cpython"))
    assert distance(run.model, expected.model) < 1e-9
    return run


@pytest.mark.parametrize("line_seconds", [1e-6, 2e-5, 1e-4])
def test_on_a_sound_uart_nothing_is_sent_twice_or_lost(monkeypatch, line_seconds):
    board = TimedUart(monkeypatch, line_seconds)
    monkeypatch.setattr(micropython, "MOST_KEPT_BYTES", 0)
    train_as_the_host_does(40, 12, hidden=12, epochs=2)
    assert max(map(len, board.lines)) > 4000  # which is 0.35 s on the wire
    assert len(set(board.lines)) == len(board.lines)
    assert board.overruns == 0


@pytest.mark.parametrize("lost", [slice(0, 1), slice(500, 501), slice(-1, None)])
def test_a_repeat_waits_until_the_board_has_room_for_it(monkeypatch, lost):
    board, damaged = TimedUart(monkeypatch, 1e-4), set()

    def damage(data):
        if len(data) > 1000 and data not in damaged:
            damaged.add(data)
            data = bytearray(data)
            del data[lost]
        return data

    board.damage = damage
    train_as_the_host_does(40, 12, hidden=12, epochs=1)
    assert len(damaged) > 10 and board.overruns == 0


@pytest.mark.parametrize("kept", [0, 10_000], ids=["streamed", "kept"])
def test_a_board_whose_time_slice_is_gone_before_it_begins_still_learns(monkeypatch, kept):
    board = TimedUart(monkeypatch)
    monkeypatch.setattr(micropython, "MOST_KEPT_BYTES", kept)

    def progress(*_):
        assert len(board.lines) < 200, "it is getting nowhere"

    with mlpbp.connect(TARGET) as target:
        expected = mlpbp.train("xor", target, hidden=2, epochs=2).curve
        target._repl.run("SLICE_US = -1")
        assert mlpbp.train("xor", target, hidden=2, epochs=2, progress=progress).curve == expected


def test_a_slow_board_gets_the_time_that_it_needs_and_a_dead_one_no_more(monkeypatch):
    board = TimedUart(monkeypatch, 4e-4)
    run = train_as_the_host_does(30, 4, hidden=40, epochs=1, batch=0)
    assert run.us["epoch"] > 10e6  # in one step

    board.line_seconds = 2e-5
    with mlpbp.connect(TARGET) as target:
        target.load(run.model, "f32")
        board.damage, start = lambda data: b"", board.now
        with pytest.raises(mlpbp.BoardError, match="stopped answering"):
            target.layers()
    assert board.now - start < 30


@pytest.mark.parametrize("version", ["2.5.1-2D", "5.0.9-2D", "6.5.3-1D"])
def test_a_ulab_that_umlp_cannot_use_is_passed_over_with_a_note(monkeypatch, version):
    TimedUart(monkeypatch, ulab=SimpleNamespace(__version__=version))
    run = train_as_the_host_does(2, 4, hidden=2, epochs=2)
    assert any(f"ulab {version} was not used" in note for note in run.notes)
