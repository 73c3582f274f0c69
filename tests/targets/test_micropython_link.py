"""The MicroPython link under faults: the fault-free result, or a clear error.

Each kind of fault is met here a few times. benchmarks/soak.py meets it thousands of times.
"""

import contextlib
import random
import signal
import threading
from collections import Counter

import numpy as np
import pytest
import serial
from faults import DAMAGE, TO_BOARD, TO_HOST, Fault, Wire
from float_cases import distance
from interpreters import UNIX, Python, unix_board
from link_trials import REPL_MARKS, result_on, trial_on
from timed_uart import TARGET, TimedUart

import mlpbp
from mlpbp.hardware import virtual
from mlpbp.targets import raw_repl
from mlpbp.training import running
from mlpbp.training.running import Interrupted, Unfinished


@contextlib.contextmanager
def wired(**options):
    with virtual.micropython() as board, Wire(board.port, **options) as wire:
        yield board, wire, f"micropython@{wire.port}"


@pytest.mark.parametrize(
    ("kind", "phase"),
    [("pico", "greeting"), ("pico", "q16"), ("micropython", "f32"), ("micropython", "streamed")],
)
def test_each_kind_of_damage_in_each_direction(kind, phase):
    chance, counts = random.Random(phase), Counter()
    with trial_on(kind, phase) as trial:
        for damage in DAMAGE * 2:
            ways = TO_BOARD, TO_BOARD, TO_HOST
            counts += trial.outcome(*(trial.fault(chance, damage, way) for way in ways))
    assert not counts["wrong"] and counts["same"] >= 9 and counts["faults"] >= 30


def test_each_control_byte_forged_and_the_end_of_a_request_lost_or_doubled():
    with trial_on("pico", "f32") as trial:
        end = trial.sent[TO_BOARD].index(raw_repl.CTRL_D, len(trial.sent[TO_BOARD]) // 2)
        for mark in REPL_MARKS:
            forged = Fault(TO_BOARD, end - 9, "forge", noise=bytes([mark]))
            assert trial.outcome(forged)["same"], mark
        assert trial.outcome(Fault(TO_BOARD, end, "drop"))["same"]
        assert trial.outcome(Fault(TO_BOARD, end, "double"))["error"]  # Ctrl-D alone is a reset


@pytest.fixture(scope="module")
def expected():
    return result_on("micropython")


def test_boot_noise(expected):
    chance = random.Random(1)
    with wired() as (_, wire, target):
        for noise in (b"ets Jun  8 2016\r\nrst:0x1 >>> ", chance.randbytes(3000), b"\x04>\x04>OK"):
            wire.inject(Fault(TO_HOST, chance.randrange(60), "noise", noise=noise))
            assert result_on(target) == expected
            assert wire.struck


def test_a_board_that_is_deaf_while_it_boots(expected):
    with wired() as (_, wire, target):
        wire.inject(Fault(TO_BOARD, 0, "drop", length=15))
        assert result_on(target) == expected


@pytest.mark.parametrize(
    "program",
    [
        "while True: pass",
        "while True: print('>>> {00}')",
        "import time; time.sleep(999)",
        "input()",
    ],
)
def test_a_program_that_is_already_running(program, expected):
    with virtual.micropython() as board:
        with contextlib.closing(Python(board.port)) as python:
            python.put("main.py", f"print('started')\n{program}")
        with serial.Serial(board.port, timeout=60) as terminal:
            terminal.write(b"\r\x02\x04")
            assert terminal.read_until(b"started").endswith(b"started")
        assert result_on(f"micropython@{board.port}") == expected
        with contextlib.closing(Python(board.port)) as python:
            assert python.get("main.py").endswith(program)


def interrupted_run(target, strike):
    """Train without end, and call `strike` after weights have been fetched."""
    timer = threading.Timer(0.02, strike)

    def progress(epochs, *_):
        if epochs and not timer.ident:
            timer.start()

    with pytest.MonkeyPatch.context() as patch, pytest.raises((Unfinished, Interrupted)) as stop:
        patch.setattr(running, "CHECKPOINT_SECONDS", 0)
        mlpbp.train("xor", target, epochs=10**7, rate=0.01, progress=progress)
    reference = mlpbp.train("xor", "cpython", epochs=stop.value.epochs, rate=0.01)
    assert stop.value.epochs > 0 and distance(stop.value.model, reference.model) < 1e-6
    return stop.value


def test_a_reset_in_mid_run_or_between_runs(expected):
    with wired() as (board, _, name), mlpbp.connect(name) as target:
        assert "was reset" in str(interrupted_run(target, board.reset))
        assert result_on(target) == expected
        board.reset()
        assert result_on(target) == expected


@pytest.mark.parametrize("socket", [False, True], ids=["pty", "socket"])
def test_an_unplugged_cable(socket, expected):
    with wired(socket=socket) as (board, wire, name):
        with mlpbp.connect(name) as target:
            assert "unplugged" in str(interrupted_run(target, wire.unplug))
        assert result_on(f"micropython@{board.port}") == expected


def test_ctrl_c_leaves_the_board_usable(expected):
    main = threading.main_thread().ident
    with virtual.micropython() as board:
        with mlpbp.connect(f"micropython@{board.port}") as target:
            stop = interrupted_run(target, lambda: signal.pthread_kill(main, signal.SIGINT))
            assert isinstance(stop, KeyboardInterrupt)
            assert result_on(target) == expected
        with serial.Serial(board.port, timeout=60) as terminal:
            terminal.write(b"6 * int(input())\r8\b7\r")
            assert terminal.read_until(b"42\r\n>>> ").endswith(b"42\r\n>>> ")


@pytest.mark.parametrize(("heard", "message"), [(0, "other firmware"), (20, "stopped answering")])
def test_a_silent_board_is_given_up_within_ten_seconds(monkeypatch, heard, message):
    board, last_heard = TimedUart(monkeypatch), [0]

    def damage(data):
        if len(board.lines) >= heard:
            return b""
        last_heard.append(board.now)
        return data

    board.damage = damage
    with pytest.raises(mlpbp.BoardError, match=message):
        result_on(TARGET)
    assert board.now - last_heard[-1] < 10


def test_a_mega_is_named_as_such(monkeypatch):
    monkeypatch.setattr(raw_repl, "WAKE_SECONDS", 1)
    with virtual.mega() as board, pytest.raises(mlpbp.BoardError, match="avr@PORT"):
        raw_repl.RawRepl(board.port)


def test_a_100_kb_heap_refuses_a_large_network_and_streams_large_data(tmp_path):
    x = np.random.default_rng(1).uniform(-1, 1, (3000, 4))
    data, options = mlpbp.Dataset(x, x[:, :1] * x[:, 1:2]), {"hidden": 4, "epochs": 1, "batch": 10}
    assert data.x.nbytes + data.y.nbytes > 100 * 1024
    with (
        unix_board(tmp_path, f"{UNIX} -X heapsize=100k") as port,
        mlpbp.connect(f"micropython@{port}") as target,
    ):
        with pytest.raises(mlpbp.BoardError, match="smaller hidden layers"):
            mlpbp.train("xor", target, hidden=2000)
        run = mlpbp.train(data, target, **options)
    assert distance(run.model, mlpbp.train(data, "cpython", **options).model) < 1e-9


def test_the_socket_route(expected):
    with virtual.micropython(socket=True) as board:
        assert board.port.startswith("socket://")
        for _ in range(2):
            assert result_on(f"micropython@{board.port}") == expected
