"""`mlpbp record`, from the starter programs on emulators and from boards that are scripts here."""

import re
import signal
import subprocess
import sys
import threading
from contextlib import closing, contextmanager
from itertools import count

import arduino
import numpy as np
import pytest
import signals
from click.testing import CliRunner
from interpreters import Python
from processes import wait_until

import mlpbp
from mlpbp.cli.record import record as command
from mlpbp.files import DEVICE, FIRMWARE
from mlpbp.hardware import virtual
from mlpbp.hardware.virtual.endpoint import Pty, Socket
from mlpbp.recording import port as ports
from mlpbp.recording import recording
from mlpbp.recording.blocks import Movements
from mlpbp.recording.printed import Printed
from mlpbp.recording.recording import record

OPENED = threading.Event()  # pyserial discards what comes while it opens a port


@contextmanager
def printing(chunks, *, endpoint=Socket, gap=0.0, unplug=False):
    """The port of a board that prints these once it has booted. It must be sent nothing."""
    wire, done, heard = endpoint(), threading.Event(), []
    OPENED.clear()

    def run():
        while wire.read() is None and not done.is_set():
            pass
        OPENED.wait(60)
        for chunk in chunks:
            wire.write(chunk if isinstance(chunk, bytes) else chunk.encode())
            if done.wait(gap):
                break
        while not unplug and not done.is_set():
            heard.append(wire.read() or b"")
        wire.close()

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    try:
        yield wire.port
    finally:
        done.set()
        thread.join()
    assert not any(heard)


@pytest.fixture(autouse=True)
def whole_first_lines(monkeypatch):
    """The boards here begin to print as soon as the port is open, and with a whole line."""
    monkeypatch.setattr("mlpbp.recording.port.MIDWAY_SECONDS", 0)
    open_port = ports.open_port

    def open_then_tell(*arguments):
        link = open_port(*arguments)
        OPENED.set()
        return link

    monkeypatch.setattr(ports, "open_port", open_then_tell)


def parsed(text):
    printed = Printed()
    rows = [row for byte in text for row in printed.take(bytes([byte]), 0)] + printed.release()
    return printed.names, [",".join(row.cells) for row in rows], printed.left_out


@pytest.mark.parametrize(
    ("line", "names"),
    [
        ("1.5,-2,3e2\r\n", ()),
        ("1.5\t-2 3e2\n", ()),
        ("1.5; -2; 3e2;\r", ()),
        ("(1.5, -2, 3e2)\r\n", ()),
        ("[1.5, -2, 3e2]\r\r\n", ()),
        ("x:1.5,y:-2,z:3e2\r\n", ("x", "y", "z")),
        ('{"x": 1.5, "y": -2, "z": 3e2}\n', ("x", "y", "z")),
        ("Temp = 1.5 °C | Tilt: -2 deg | Load: 3e2 g\n", ("Temp", "Tilt", "Load")),
    ],
)
def test_the_forms_in_which_programs_print(line, names):
    assert parsed((line * 20).encode() + b"1.5")[:2] == (names, ["1.5,-2,3e2"] * 20)


def test_messages_noise_and_a_countdown_are_left_out_and_a_header_is_kept():
    boot = b"\xff\xfe\x80ets Jun  8 2016\r\n" + b"load:0x3fff0030,len:4\r\n" * 3 + b"3\n2\n1\n"
    rows = b"1,2\n" * 12 + b"Battery low\n1,\xf32\n1\n1,2,3\n" + b"nan,4\n"
    assert parsed(boot + b"ax (g), ay (g)\n" + rows) == (
        ("ax (g)", "ay (g)"),
        ["1,2"] * 12 + ["nan,4"],
        7 + 4,
    )


def test_a_slow_sensor_is_not_kept_waiting():
    printed = Printed()
    assert printed.take(b"Version: 2\n21.5\n", 0) == printed.take(b"", 60) == []
    assert [row.cells for row in printed.take(b"21.6\n", 60)] == [("21.5",), ("21.6",)]


def gestures(hertz, lengths, seed):
    """A clock, a tilted sensor and a large, noisy one, with a movement of each length."""
    rng, parts = np.random.default_rng(seed), []
    for length in lengths:
        parts += [np.zeros(rng.integers(60, 90)), np.sin(np.arange(length) * hertz / 8)]
    wave = np.concatenate([*parts, np.zeros(60)])
    noise = rng.normal(size=(2, len(wave)))
    columns = 20 * np.arange(len(wave)), 1 + wave + noise[0] / 100, 16000 + 200 * noise[1]
    return [(f"{t}", f"{x:.2f}", f"{y:.0f}") for t, x, y in zip(*columns, strict=True)]


@pytest.mark.parametrize("seed", range(5))
def test_each_movement_gives_one_block_however_long_it_is(seed):
    movements = Movements(40, 5)
    blocks = list(filter(None, map(movements.add, gestures(2, [30, 10, 100, 40], seed))))
    assert list(map(len, blocks)) == [40] * 4
    for block in blocks:
        clock, x, _ = np.array(block, float).T
        assert set(np.diff(clock)) == {20} and abs(x[0] - 1) < 0.05 and x[:12].max() > 1.9


def test_a_last_digit_that_flickers_is_no_movement():
    movements = Movements(5, 5)
    rows = [("512", "nan")] * 50 + [("513", "nan"), ("511", "0.0")] * 20
    assert not any(map(movements.add, rows))


def test_recorded_movements_are_what_train_reads(tmp_path):
    for seed, (name, hertz) in enumerate([("slow", 1), ("fast", 5)]):
        lines = [f"millis:{t},x:{x},y:{y}\r\n" for t, x, y in gestures(hertz, [35] * 9, seed)]
        with printing(lines) as port:
            options = f"-o {tmp_path}/data/{name}.csv --movement 40 --samples 8".split()
            result = CliRunner().invoke(command, [port, *options], catch_exceptions=False)
        assert "has 8 movements of 40 rows" in result.stdout
    run = mlpbp.train(tmp_path / "data")
    assert (run.model.window.rows, run.model.window.names) == (40, ("x", "y"))
    assert (run.model.classes, len(run.outputs), run.accuracy) == (("fast", "slow"), 16, 1)


def test_samples_and_a_sketchs_own_blocks(tmp_path):
    with printing(["a,b\n\n"] + ["1,2\n3,4\n\n"] * 9, endpoint=Pty) as port:
        result = record(port, tmp_path / "a.csv", samples=5)
    assert result.file.read_text() == "a,b\n1,2\n3,4\n\n1,2\n3,4\n\n1,2\n"
    assert (result.rows, result.notes) == (5, ())


def test_seconds_and_the_live_line(tmp_path):
    shown = []
    with printing((f"n:{n}\n" for n in count()), gap=0.01) as port:
        result = record(port, tmp_path / "a.csv", seconds=1, progress=shown.append)
    assert result.file.read_text().split() == ["n", *map(str, range(result.rows))]
    assert 1 < result.rows < 300 and result.rate >= result.rows - 1
    assert " rows a second | n " in shown[-1] and shown[-1].endswith(f" {result.rows - 1}")


def test_a_line_that_may_have_begun_before_the_port_opened_is_left_out(tmp_path, monkeypatch):
    with printing(["3,456\n" + "123,456\n" * 12]) as port:
        monkeypatch.setattr("mlpbp.recording.port.MIDWAY_SECONDS", 60)
        result = record(port, tmp_path / "a.csv", samples=12)
    assert result.file.read_text() == "123,456\n" * 12 and "'3,456'" in str(result)
    assert parsed(b"\0ax:1\n" + b"ax:2\n" * 2) == (("ax",), ["1", "2", "2"], 0)
    assert parsed(b"\0x:1\n" + b"ax:2\n" * 2) == (("ax",), ["2", "2"], 1)


def test_a_pulled_cable_keeps_what_had_come(tmp_path):
    with printing(["1,2\n3,4\n5,"], unplug=True) as port:
        assert "unplugged" in str(record(port, tmp_path / "a.csv"))
    with (
        printing(["1,2\n3,4\n5,"], unplug=True) as port,
        pytest.raises(mlpbp.BoardError, match=r"unplugged before the end.* has 2 rows"),
    ):
        record(port, tmp_path / "b.csv", samples=100)
    assert (tmp_path / "a.csv").read_text() == (tmp_path / "b.csv").read_text() == "1,2\n3,4\n"


def test_ctrl_c_keeps_what_had_come(tmp_path):
    file = tmp_path / "a.csv"
    with printing(("1,2\n" for _ in count()), gap=0.01, endpoint=Pty) as port:
        OPENED.set()
        arguments = [sys.executable, "-m", "mlpbp", "record", port, "-o", file]
        with subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True) as process:
            wait_until(lambda: file.exists() and file.stat().st_size)
            process.send_signal(signal.SIGINT)
            said = process.communicate()[0]
    assert process.returncode == 0 and "a.csv has" in said
    assert set(file.read_text().splitlines(keepends=True)) == {"1,2\n"}


def test_a_recording_is_never_overwritten(tmp_path):
    for name in ("wave.csv", "wave.2.csv"):
        (tmp_path / name).write_text("mine")
        with pytest.raises(mlpbp.InputError, match="never overwritten"):
            record("unopened", tmp_path / name)
    with pytest.raises(mlpbp.InputError, match=r"record to .*wave\.3\.csv"):
        record("unopened", tmp_path / "wave.csv")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine", "mine"]


@pytest.mark.parametrize(
    ("chunk", "options", "cause"),
    [
        ("", {}, "prints nothing"),
        (b"\x80\xf8\x00\xfe" * 9, {}, "--baud"),
        ("Sensor not found\n", {}, "prints 'Sensor not found'"),
        ("1,2\n" * 99, {"movement": 9}, "--threshold"),
    ],
)
def test_when_nothing_is_recorded_the_cause_is_named(tmp_path, monkeypatch, chunk, options, cause):
    monkeypatch.setattr(recording, "BOOT_SECONDS", 1)
    with printing([chunk]) as port, pytest.raises(mlpbp.BoardError, match=cause):
        record(port, tmp_path / "a.csv", seconds=0.1, **options)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "option", [{"seconds": np.nan}, {"samples": 0}, {"movement": 1}, {"baud": 2**31}]
)
def test_a_senseless_option_is_refused(tmp_path, option):
    with pytest.raises(mlpbp.InputError, match=next(iter(option))):
        record("unopened", tmp_path / "a.csv", **option)


def test_the_starter_sketch_on_an_emulated_uno(tmp_path):
    """Its 50 lines take a second of the chip's time, and simavr's analog pins are at 0 V."""
    sketch = arduino.build(FIRMWARE / "mlpbp/examples/PrintReadings", "uno")
    lines = sketch.talk(lines=50, seconds=1.01)
    with pytest.raises(AssertionError):
        sketch.talk(lines=50, seconds=0.99)
    with printing([f"{line}\r\n" for line in lines], endpoint=Pty) as port:
        assert record(port, tmp_path / "a.csv", samples=50).names == ("x", "y", "z")
    assert (tmp_path / "a.csv").read_text() == "x,y,z\n" + "0,0,0\n" * 50


def test_the_starter_script_runs_on_between_recordings(tmp_path, monkeypatch):
    monkeypatch.setattr("mlpbp.recording.port.MIDWAY_SECONDS", 60)
    machine = "Pin = int\nclass ADC:\n def __init__(self, pin): self.n = pin\n"
    machine += " def read_u16(self):\n  self.n += 1\n  return self.n << 4\n"
    with virtual.pico() as board:
        with closing(Python(board.port)) as python:
            python.put("machine.py", machine)
        run = "connect", board.port, "run", "--no-follow", DEVICE / "print_readings.py"
        subprocess.run([sys.executable, "-m", "mpremote", *run], check=True)
        files = [record(board.port, tmp_path / name, samples=20).file for name in "ab"]
    first, second = (np.loadtxt(file, delimiter=",", skiprows=1) for file in files)
    assert (np.diff(first, axis=0) == 1).all() and (np.diff(first) == 1).all()
    assert second[0, 0] > first[-1, 0]


def test_whole_movements_are_recorded_learned_and_heard_on_a_port(tmp_path):
    def lines(names, seed):
        rows = enumerate(signals.stream(names, seed))
        return [f"millis:{20 * i},x:{x},y:{y},z:{z}\r\n" for i, (x, y, z) in rows]

    for seed, name in enumerate(signals.KNOWN):
        with printing(lines([name] * 13, seed), unplug=True) as port:
            options = f"-o {tmp_path}/{name}.csv --movement --samples 12".split()
            result = CliRunner().invoke(command, [port, *options], catch_exceptions=False)
        assert "has 12 movements" in result.stdout
    model, notes = mlpbp.train(tmp_path, strictness=0.7).model, []
    assert model.window.whole and model.window.pace == 0.02
    slower = [re.sub(r"(millis:\d+)", r"\g<1>0", line) for line in lines(signals.KNOWN, 9)]
    with printing(slower, gap=0.001, unplug=True) as port:
        answers = list(mlpbp.listen(model, port, note=notes.append))
    assert tuple(answer.name for answer in answers) == signals.KNOWN
    assert "every 200 ms" in notes[1] and notes[2] == "The board was unplugged."


def test_the_pace_that_was_measured_stays_with_the_recording(tmp_path):
    for name in "ab":
        with printing((f"{n % 7},{n % 3}\n" for n in count()), gap=0.01) as port:
            rate = record(port, tmp_path / f"{name}.csv", seconds=1).rate
    assert mlpbp.load_data(tmp_path, window=2).window.pace <= 1.01 / rate
