"""The MicroPython link under faults: the fault-free result or a clear error, within 10 s."""

import contextlib
import random
import signal
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
import serial
from faults import TO_BOARD, TO_HOST, Fault, Wire, random_fault
from float_cases import distance
from interpreters import UNIX, Python, unix_board

import mlpbp
from mlpbp.hardware import virtual
from mlpbp.targets import micropython
from mlpbp.targets.raw_repl import RawRepl
from mlpbp.training.running import Interrupted, Unfinished

BOARDS = 4  # at once, since a case mostly waits


def result_on(target):
    run = mlpbp.train("xor", target, hidden=2, epochs=3, batch=3)
    return run.curve, run.outputs.tolist(), [layer.weights.tolist() for layer in run.model.layers]


@contextlib.contextmanager
def wired(**options):
    with virtual.micropython() as board, Wire(board.port, **options) as wire:
        yield board, wire, f"micropython@{wire.port}"


@contextlib.contextmanager
def within_ten_seconds():
    start = time.monotonic()
    yield
    assert time.monotonic() - start < 10


def choose_fault(chance, sent):
    """Half fall anywhere. The rest hit the REPL's own control bytes, or forge one."""
    fault = random_fault(chance, {direction: len(data) for direction, data in sent.items()})
    draw = chance.random()
    if draw < 0.3:
        marks = [i for i, byte in enumerate(sent[fault.direction]) if byte < 32 or byte in b">{}'"]
        return replace(fault, position=chance.choice(marks))
    if draw < 0.5:
        forged = chance.choice(b"\x01\x02\x03\x04\x05\r>")
        return replace(fault, kind="corrupt", mask=sent[fault.direction][fault.position] ^ forged)
    return fault


def outcomes(seed, cases, reconnect):
    """Run until faults have struck in `cases` runs."""
    chance, counts = random.Random(seed), Counter()
    with wired() as (_, wire, target), contextlib.ExitStack() as stack:
        if not reconnect:
            target = stack.enter_context(mlpbp.connect(target))
            wire.inject()
        expected = result_on(target)
        sent = {direction: bytes(data) for direction, data in wire.sent.items()}
        if reconnect:  # until the link has its checksums
            start = sent[TO_BOARD].index(b"serve('"), sent[TO_HOST].index(b"OK{")
            sent = {d: sent[d][:end] for d, end in zip(sent, start, strict=True)}
        while counts.total() < cases:
            faults = [choose_fault(chance, sent) for _ in range(chance.choice([1, 1, 2]))]
            wire.inject(*faults)
            with within_ten_seconds():
                try:
                    assert result_on(target) == expected, faults
                    counts["same"] += bool(wire.struck)
                except mlpbp.BoardError as error:
                    assert wire.struck and "try again" in str(error), faults
                    counts["error"] += 1
                    wire.inject()
                    assert result_on(target) == expected, faults
    return counts


@pytest.mark.parametrize(
    ("phase", "cases"), [("connecting", 48), ("data on the board", 200), ("data streamed", 160)]
)
def test_dropped_doubled_and_corrupted_bytes(phase, cases, monkeypatch, record_property):
    if phase == "data streamed":
        monkeypatch.setattr(micropython, "MOST_KEPT_BYTES", 0)
    with ThreadPoolExecutor(BOARDS) as pool:
        jobs = [
            pool.submit(outcomes, f"{phase} {board}", cases // BOARDS, phase == "connecting")
            for board in range(BOARDS)
        ]
    counts = sum((job.result() for job in jobs), Counter())
    record_property("outcomes", dict(counts))
    assert counts["same"] > 0.85 * cases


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
        with serial.Serial(board.port, timeout=10) as terminal:
            terminal.write(b"\r\x02\x04")
            assert terminal.read_until(b"started").endswith(b"started")
        assert result_on(f"micropython@{board.port}") == expected
        with contextlib.closing(Python(board.port)) as python:
            assert python.get("main.py").endswith(program)


def interrupted_run(target, strike):
    """Train without end, and call `strike` after weights have been fetched."""
    start, struck = time.monotonic(), []

    def progress(*_):
        if time.monotonic() - start > 1.3 and not struck:
            struck.append(time.monotonic())
            threading.Timer(0.02, strike).start()

    with pytest.raises((Unfinished, Interrupted)) as stop:
        mlpbp.train("xor", target, epochs=10**7, rate=0.01, progress=progress)
    assert time.monotonic() - struck[0] < 10
    reference = mlpbp.train("xor", epochs=stop.value.epochs, rate=0.01)
    assert stop.value.epochs > 0 and distance(stop.value.model, reference.model) < 1e-6
    return stop.value


def test_a_reset_in_mid_run(expected):
    with wired() as (board, _, name), mlpbp.connect(name) as target:
        assert "was reset" in str(interrupted_run(target, board.reset))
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
        with serial.Serial(board.port, timeout=10) as terminal:
            terminal.write(b"6 * int(input())\r8\b7\r")
            assert terminal.read_until(b"42\r\n>>> ").endswith(b"42\r\n>>> ")


def test_silence_and_other_firmware():
    def message(*faults):
        with wired() as (_, wire, target), within_ten_seconds():
            wire.inject(*faults)
            with pytest.raises(mlpbp.BoardError) as error:
                result_on(target)
        return str(error.value)

    def message_from_a_mega():
        with virtual.mega() as board, within_ten_seconds():
            with pytest.raises(mlpbp.BoardError) as error:
                RawRepl(board.port)
            return str(error.value)

    with ThreadPoolExecutor() as pool:
        mega = pool.submit(message_from_a_mega)
        mute = pool.submit(message, Fault(TO_HOST, 0, "cut"))
        deaf_later = pool.submit(message, Fault(TO_BOARD, 5000, "cut"))
    assert "avr@PORT" in mega.result()
    assert "other firmware" in mute.result()
    assert "stopped answering" in deaf_later.result()


def test_a_100_kb_heap_refuses_a_large_network_and_streams_large_data(tmp_path):
    x = np.random.default_rng(1).uniform(-1, 1, (3000, 4))
    data, options = mlpbp.Dataset(x, x[:, :1] * x[:, 1:2]), {"hidden": 4, "epochs": 1, "batch": 10}
    assert data.x.nbytes + data.y.nbytes > 100 * 1024
    with (
        unix_board(tmp_path, f"{UNIX} -X heapsize=100k") as port,
        mlpbp.connect(f"micropython@{port}") as target,
    ):
        with within_ten_seconds(), pytest.raises(mlpbp.BoardError, match="smaller hidden layers"):
            mlpbp.train("xor", target, hidden=2000)
        run = mlpbp.train(data, target, **options)
    assert distance(run.model, mlpbp.train(data, **options).model) < 1e-9


def test_the_socket_route(expected):
    with virtual.micropython(socket=True) as board:
        assert board.port.startswith("socket://")
        for _ in range(2):
            assert result_on(f"micropython@{board.port}") == expected
