"""Finding boards, opening their ports, and the virtual boards' own ports."""

import errno
import json
import os
import subprocess
import sys
import termios
from contextlib import closing, contextmanager

import pytest
import serial
from click.testing import CliRunner
from serial.tools.list_ports_common import ListPortInfo

import mlpbp
from mlpbp.cli.hardware import boards
from mlpbp.hardware import ports, virtual
from mlpbp.hardware.virtual.endpoint import Pty
from mlpbp.targets import avr_link, serial_port
from mlpbp.targets.avr_link import JUST_RESET, encode
from mlpbp.targets.raw_repl import RawRepl

MEGA = {"vid": 0x2341, "pid": 0x0042}
CH340 = {"vid": 0x1A86, "pid": 0x7523, "product": "USB Serial"}
UNO = {"vid": 0x2341, "pid": 0x0043}
PICO = {"vid": 0x2E8A, "pid": 0x0005}
ESP32 = {"vid": 0x10C4, "pid": 0xEA60}
NANO_ESP32 = {"vid": 0x2341, "pid": 0x056B, "manufacturer": "MicroPython"}
NANO_RP2040 = {"vid": 0x2341, "pid": 0x025E, "manufacturer": "Microsoft"}
PICO_SKETCH = {"vid": 0x2E8A, "pid": 0xF00A}
FEATHER = {"vid": 0x239A, "pid": 0x80F2}
CIRCUIT = {"vid": 0x2E8A, "pid": 0x1002, "interface": "CircuitPython CDC control"}
CIRCUIT_DATA = CIRCUIT | {"interface": "CircuitPython CDC2 control"}
CIRCUIT_PICO_2 = {"vid": 0x2E8A, "pid": 0x000B, "manufacturer": "Microsoft"}  # as Windows has it
XIAO = {"vid": 0x2886, "pid": 0x8045, "manufacturer": "Microsoft"}
DEBUG_PROBE = {"vid": 0x2E8A, "pid": 0x000C}
MODEM = {"vid": 0x12D1, "pid": 0x1506, "product": "Mobile \x1b[2J"}
GREETING = encode(0, JUST_RESET)


@pytest.fixture(autouse=True)
def plug_in(monkeypatch):
    """Only these ports are listed, so no test can reach a real board."""
    listed = []
    monkeypatch.setattr(ports.list_ports, "comports", lambda: listed)

    def plug(*devices):
        for device in devices:
            listed.append(ListPortInfo(f"/no/such/tty{len(listed)}"))
            vars(listed[-1]).update(device)

    return plug


def command(*arguments):
    return CliRunner().invoke(boards, arguments, catch_exceptions=False).stdout


@pytest.mark.parametrize(
    ("kind", "devices", "chosen"),
    [
        ("avr", [{}, PICO, UNO, MEGA, ESP32, MODEM], 3),
        ("avr", [PICO, CH340], 1),
        ("micropython", [MEGA, CH340, PICO], 2),
        ("micropython", [MEGA, ESP32], 1),
        ("micropython", [UNO, NANO_ESP32], 1),
        ("micropython", [UNO, CH340, NANO_RP2040], 2),
        ("micropython", [PICO_SKETCH, XIAO], 1),
        ("record", [MODEM, PICO_SKETCH], 1),
        ("micropython", [MEGA, FEATHER], 1),
        ("circuitpython", [PICO, CIRCUIT_DATA, CIRCUIT], 2),
        ("circuitpython", [PICO, DEBUG_PROBE, CIRCUIT_PICO_2], 2),
        ("circuitpython", [MEGA, XIAO], 1),
        ("micropython", [MODEM, XIAO], 1),
        ("micropython", [CIRCUIT_PICO_2, XIAO, PICO], 2),
        ("pico", [NANO_ESP32, ESP32, DEBUG_PROBE, CIRCUIT, PICO], 4),
        ("record", [{}, MODEM, UNO], 2),
        ("record", [{}, {"vid": 0x16C0, "pid": 0x0483}], 1),
    ],
)
def test_auto_picks_the_one_board_that_suits(plug_in, kind, devices, chosen):
    plug_in(*devices)
    assert ports.resolve(kind, "auto") == f"/no/such/tty{chosen}"
    assert ports.resolve(kind, "COM3") == "COM3"


def test_any_vendors_circuitpython_board_is_known_by_its_drive(plug_in, monkeypatch, tmp_path):
    (tmp_path / "boot_out.txt").write_bytes(b"Adafruit CircuitPython 9.2.1\r\nUID:DE6185A3\r\n")
    monkeypatch.setattr(ports, "mounted_drives", lambda: [tmp_path / "empty", tmp_path])
    plug_in(*({"vid": 0x3343, "pid": 1, "serial_number": n} for n in ("DE61", "de6185a3")))
    assert ports.resolve("circuitpython", "auto") == "/no/such/tty1"


def test_a_failed_probe_gives_the_error_of_the_firmware_that_answered(monkeypatch):
    monkeypatch.setattr(avr_link, "BOOT_SECONDS", 0)
    monkeypatch.setattr(avr_link, "PATIENCE_SECONDS", 0.1)
    monkeypatch.setattr(RawRepl, "run", lambda self, _: self.call("__import__('absent')"))
    with virtual.micropython() as board:
        error = mlpbp.boards(board.port, probe=True)[0].error
    assert "ImportError" in error and "mlpbp flash" not in error

    monkeypatch.setattr("mlpbp.targets.raw_repl.WAKE_SECONDS", 0.1)
    with closing(Pty()) as silent:
        error = mlpbp.boards(silent.port, probe=True)[0].error
    assert "ignores Ctrl-C" in error and "If it is a Mega" in error


def test_auto_lists_the_candidates_rather_than_guess(plug_in):
    with pytest.raises(mlpbp.BoardError, match=r"Found no board for avr\. Plug"):
        mlpbp.connect("avr@auto")
    plug_in(PICO)
    with pytest.raises(mlpbp.BoardError, match=r"only /no/such/tty0 \(MicroPython\)"):
        mlpbp.connect("avr@auto")
    plug_in(MEGA, CH340)
    with pytest.raises(mlpbp.InputError, match=r"tty1 \(Arduino Mega 2560\), .*tty2 \(CH340"):
        mlpbp.flash()


def test_listing_opens_no_port(plug_in, monkeypatch):
    assert "Found no board" in command()
    monkeypatch.setattr(serial, "serial_for_url", pytest.fail)
    plug_in(MEGA, MODEM)
    assert "Arduino Mega 2560 [2341:0042]\n  --target avr@/no/such/tty0" in command()
    assert "\x1b" not in command()
    assert [b["targets"] for b in json.loads(command("--json"))["boards"]] == [["avr"], []]


def test_a_probe_asks_each_likely_board_and_leaves_other_devices_alone(plug_in):
    with virtual.mega() as mega, virtual.micropython() as python:
        plug_in(CH340 | {"device": mega.port}, PICO | {"device": python.port}, MEGA, MODEM)
        found = {b["port"]: b for b in json.loads(command("--probe", "--json"))["boards"]}
        assert "bytes free (virtual)" in command("--probe", mega.port)
        with mlpbp.connect("micropython@auto") as chosen:
            assert chosen.port == python.port
    avr, micropython = found[mega.port], found[python.port]
    assert (avr["firmware"], avr["targets"], avr["virtual"]) == ("mlpbp", ["avr"], True)
    assert avr["version"].startswith("protocol 2") and 7000 < avr["free"] < 8192
    assert micropython["firmware"] == "micropython" and micropython["free"] > 0
    assert micropython["version"].startswith("1.") and micropython["ulab"].startswith("6.")
    assert "no such port" in found["/no/such/tty2"]["error"]
    assert found["/no/such/tty3"]["error"] is None


# ---- Ports that do not open ----


def test_a_missing_port(tmp_path):
    with pytest.raises(mlpbp.BoardError, match=r"no such port.*mlpbp boards"):
        mlpbp.connect(f"avr@{tmp_path}/ttyACM0")


def test_a_file_that_is_no_port_is_left_as_it_is(tmp_path):
    (tmp_path / "notes").write_text("mine")
    with pytest.raises(mlpbp.BoardError, match=r"Cannot open.*mlpbp boards"):
        mlpbp.connect(f"avr@{tmp_path}/notes")
    assert (tmp_path / "notes").read_text() == "mine"


def test_a_busy_port_is_refused_and_its_user_undisturbed():
    with virtual.mega() as board, mlpbp.connect(f"avr@{board.port}") as first:
        first.load(mlpbp.train("xor", epochs=0).model, "q16")
        with pytest.raises(mlpbp.BoardError, match=r"busy\. Close the program"):
            mlpbp.connect(f"avr@{board.port}")
        assert len(first.layers()) == 2


@contextmanager
def without_privileges():
    """Root may open anything, so it becomes nobody for a moment."""
    user = os.geteuid()
    os.seteuid(user or 65534)
    try:
        yield
    finally:
        os.seteuid(user)


def test_a_port_without_permission():
    with virtual.mega() as board:
        os.chmod(board.port, 0)
        with without_privileges(), pytest.raises(mlpbp.BoardError, match="usermod -aG dialout"):
            avr_link.Link(board.port)


@pytest.mark.parametrize(
    ("cause", "advice"),
    [
        ("PermissionError(13, 'Access is denied.', None, 5)", "busy"),
        ("FileNotFoundError(2)", "no such"),
    ],
)
def test_windows_errors_which_come_as_text(monkeypatch, cause, advice):
    def fail(*_, **__):
        raise serial.SerialException(f"could not open port 'COM3': {cause}")

    monkeypatch.setattr(serial, "serial_for_url", fail)
    with pytest.raises(mlpbp.BoardError, match=advice):
        mlpbp.connect("avr@COM3")


def test_a_pty_that_refuses_an_unusual_speed_as_on_macos(monkeypatch):
    def open_at(port, baud, **_):
        if baud != serial_port.USUAL_BAUD:
            raise OSError(errno.ENOTTY, "Inappropriate ioctl for device")
        return serial.Serial(baudrate=baud)

    monkeypatch.setattr(serial, "serial_for_url", open_at)
    monkeypatch.setattr(serial.Serial, "open", lambda _: None)
    assert serial_port.open_port("/dev/ttys004", avr_link.BAUD).baudrate == serial_port.USUAL_BAUD


class Esp32OnWindows(serial.SerialBase):
    """The chip is reset by RTS without DTR. Windows moves the two lines one at a time."""

    def open(self):
        self.is_open, self.levels, self.resets = True, {"dtr": False, "rts": False}, 0
        for line in ("rts", "dtr"):  # as a CP210x does, the first time
            self.move(line, getattr(self, line))

    def close(self):
        if self.is_open:
            self.move("dtr", False)
            self.move("rts", False)
        self.is_open = False

    def move(self, line, level):
        self.levels[line] = level
        self.resets += self.levels == {"dtr": False, "rts": True}

    def _update_dtr_state(self):
        self.move("dtr", self.dtr)

    def _update_rts_state(self):
        self.move("rts", self.rts)


def test_an_esp32_on_windows_is_reset_neither_by_opening_nor_by_closing(plug_in, monkeypatch):
    plug_in(ESP32 | {"device": "COM5"})
    monkeypatch.setattr(serial, "Serial", Esp32OnWindows)
    monkeypatch.setattr(serial_port, "sys", type("sys", (), {"platform": "win32"}))
    with serial_port.open_port("com5", 115200) as port:
        assert port.levels == {"dtr": True, "rts": True}
    assert (port.is_open, port.resets) == (False, 0)


# ---- The virtual Mega's port ----


@pytest.mark.parametrize(("socket", "times"), [(False, 8), (True, 2)])
def test_the_virtual_mega_greets_however_soon_it_is_opened_again(socket, times):
    with virtual.mega(socket=socket) as board:
        for _ in range(times):
            with serial.serial_for_url(board.port, avr_link.BAUD, timeout=30) as port:
                assert port.read(len(GREETING)) == GREETING


def test_a_pty_tells_a_new_client_from_one_that_flushes():
    endpoint = Pty()
    with serial.Serial(endpoint.port) as client:
        assert endpoint.read() == b""
        client.reset_input_buffer()
        assert endpoint.read() == b""
    with serial.Serial(endpoint.port):
        assert [endpoint.read(), endpoint.read()] == [None, b""]
    endpoint.close()


def test_a_clients_first_bytes_are_kept_as_on_macos(monkeypatch):
    """There, changing the settings at the master's end discards what waits to be read."""
    change = termios.tcsetattr

    def as_on_macos(file, *settings):
        change(file, *settings)
        if os.ttyname(file).endswith("ptmx"):
            termios.tcflush(file, termios.TCIFLUSH)

    monkeypatch.setattr(termios, "tcsetattr", as_on_macos)
    with closing(Pty()) as endpoint, serial.Serial(endpoint.port) as client:
        for _ in ("on opening", "after a flush"):
            client.write(b"first")
            assert b"".join(endpoint.read() for _ in range(5)) == b"first"
            client.reset_input_buffer()


def test_without_posix_modules_the_boards_are_served_on_sockets():
    """pyserial has its own code for Windows, so it is imported before the modules are hidden."""
    script = """if True:
        import sys, subprocess, serial.tools.list_ports, numpy, os, signal
        sys.modules.update(dict.fromkeys(["fcntl", "termios", "tty", "pty", "pwd", "grp"]))
        del os.openpty, os.killpg, os.setsid, signal.SIGKILL, signal.SIGHUP
        import mlpbp, mlpbp.cli.hardware, mlpbp.hardware.flashing, mlpbp.hardware.eeprom
        mlpbp.hardware.virtual.board.sys = type("sys", (), {"platform": "win32"})
        with mlpbp.virtual_board("avr") as board:
            assert mlpbp.compare("xor", f"avr@{board.port}", "q16", epochs=20).agree
            print(board.port)
    """
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.startswith("socket://127.0.0.1:"), done.stderr
