"""`mlpbp flash`, with real avrdude and an emulated bootloader."""

import shutil
import subprocess
import sys
import time
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from bootloader import PROGRAM_FLASH, READ_FLASH, SIGN_ON, Bootloader
from click.testing import CliRunner
from intelhex import IntelHex

import mlpbp
from mlpbp.cli.hardware import flash
from mlpbp.hardware import flashing
from mlpbp.hardware.image import BOOTLOADER_ADDRESS, MODEL_ADDRESS, image
from mlpbp.network import int8
from mlpbp.network.settings import ACTIVATIONS
from mlpbp.targets.avr_order import flashable, stalls_bootloader

AVRDUDE = shutil.which("avrdude")


def quantized(*weights, activations=("tanh", "linear")):
    layers = tuple(map(mlpbp.Layer, weights, activations))
    return mlpbp.quantize(mlpbp.Model(layers), samples(layers[0].inputs))


def samples(width):
    return np.random.default_rng(0).random((12, width))


def weights_with_33s(rng, units, inputs, share):
    """In int8, a weight of 0.26 beside one of 1 becomes 33: an exclamation mark."""
    weights = rng.uniform(-1, 1, (units, inputs + 1))
    weights[rng.random(weights.shape) < share] = 0.26
    weights[:, 1] = 1
    return weights


def exclaiming(share):
    rng = np.random.default_rng(1)
    model = quantized(weights_with_33s(rng, 9, 30, share), weights_with_33s(rng, 6, 9, share))
    assert b"!!!" in int8.block(model)
    return model


def outputs(model, target="cpython"):
    return mlpbp.predict(model, samples(model.layers[0].inputs), target).outputs.tolist()


def avrdude_hangs(folder, data):
    """What happens when the bytes are sent as they are, for as long as they are answered."""
    contents = IntelHex()
    contents.frombytes(data)
    contents.write_hex_file(str(folder / "raw.hex"))
    with Bootloader(folder) as mega:
        options = "-p", "atmega2560", "-c", "wiring", "-D", "-U", f"flash:w:{folder}/raw.hex:i"
        with subprocess.Popen(["avrdude", *options, "-P", mega.port]) as avrdude:
            while not mega.hung and avrdude.poll() is None:
                time.sleep(0.01)
            avrdude.kill()
        return mega.hung


def test_the_command_writes_the_firmware_which_then_trains(tmp_path):
    with Bootloader(tmp_path) as mega:
        result = CliRunner().invoke(flash, [mega.port], catch_exceptions=False)
        assert f"--target avr@{mega.port}" in result.output
        assert mega.flash.startswith(image())
        assert mlpbp.compare("xor", f"avr@{mega.port}", "q16", epochs=5).agree


@pytest.mark.parametrize(("share", "socket"), [(0.2, False), (1, True)])
def test_a_model_that_spells_the_monitors_call_gives_the_same_outputs(tmp_path, share, socket):
    model = exclaiming(share)
    with Bootloader(tmp_path, socket=socket) as mega:
        mlpbp.flash(mega.port, model)
        assert b"!!!" not in mega.heard
        assert outputs(model, f"avr@{mega.port}") == outputs(model)
        with pytest.raises(mlpbp.BoardError, match="does not hold this model"):
            outputs(exclaiming(0.5), f"avr@{mega.port}")


def test_a_model_past_128_kb_is_written_whole(tmp_path):
    rng = np.random.default_rng(0)
    model = quantized(rng.normal(0, 0.05, (200, 601)), rng.normal(0, 0.1, (3, 201)))
    with Bootloader(tmp_path) as mega:
        mlpbp.flash(mega.port, model)
        assert (
            mega.flash[0x20000:0x20100] == image(int8.block(flashable(model)[0]))[0x20000:0x20100]
        )
        x = samples(600)[:2]
        on_chip = mlpbp.predict(model, x, f"avr@{mega.port}")
    assert on_chip.outputs.tolist() == mlpbp.predict(model, x).outputs.tolist()


def test_the_emulated_bootloader_does_hang_on_the_model_as_it_is(tmp_path):
    assert avrdude_hangs(tmp_path, int8.block(exclaiming(0.2)))


def test_two_marks_at_a_pages_end_can_be_completed_by_the_checksum(tmp_path):
    """The checksum takes in the message's number, so over these pages it takes every value."""
    pages = (b"\0" * 254 + b"!!") * 256 + (b"\1" + b"\0" * 253 + b"!!") * 256
    assert b"!!!" not in pages
    assert stalls_bootloader(pages)
    assert avrdude_hangs(tmp_path, pages)


def test_the_shipped_firmware_stalls_no_bootloader_and_leaves_room_for_a_model():
    assert not stalls_bootloader(image())
    assert len(image()) <= MODEL_ADDRESS


@pytest.mark.parametrize("seed", range(40))
def test_moving_neurons_changes_no_bit(seed):
    rng = np.random.default_rng(seed)
    widths, share = rng.integers(2, 24, rng.integers(2, 5)), rng.choice([0.1, 0.3, 1])
    weights = [weights_with_33s(rng, b, a, share) for a, b in pairwise(widths)]
    model = quantized(*weights, activations=rng.choice(ACTIVATIONS, 4).tolist())
    moved, places = flashable(model)
    assert not stalls_bootloader(image(int8.block(moved))[MODEL_ADDRESS:])
    assert np.array(outputs(moved))[:, places].tolist() == outputs(model)


def test_a_rare_run_of_marks_costs_no_flash_and_a_clean_model_is_left_alone():
    moved, _ = flashable(exclaiming(0.2))
    assert moved.shape == exclaiming(0.2).shape
    assert flashable(moved)[0] is moved


def test_an_image_may_end_at_the_bootloader_but_not_reach_it(tmp_path):
    room = BOOTLOADER_ADDRESS - MODEL_ADDRESS
    assert len(image(bytes(room))) == 256 * 1024 - 8 * 1024
    with pytest.raises(mlpbp.InputError, match="would reach the Mega's bootloader"):
        image(bytes(room + 1))
    model = quantized(np.ones((300, 801)))
    with Bootloader(tmp_path) as mega, pytest.raises(mlpbp.InputError, match="bootloader"):
        mlpbp.flash(mega.port, model)
    assert mega.heard == b""


def test_a_model_without_calibration_is_refused_before_anything_is_written(tmp_path):
    model = replace(exclaiming(1), ranges=None, format="f32")
    with Bootloader(tmp_path) as mega, pytest.raises(mlpbp.InputError, match="mlpbp quantize"):
        mlpbp.flash(mega.port, model)
    assert mega.heard == b""


def test_a_model_too_wide_for_the_sram_is_named_as_such(tmp_path):
    model = quantized(np.full((1, 3801), 0.01))
    with Bootloader(tmp_path) as mega, pytest.raises(mlpbp.InputError, match="does not fit"):
        mlpbp.flash(mega.port, model)


@pytest.mark.parametrize(
    ("defect", "message"),
    [({"signature": b"\x1e\x97\x03"}, "signature"), ({"stuck_at": 0}, "verif")],
)
def test_another_chip_or_a_bad_write_is_reported(tmp_path, defect, message):
    with Bootloader(tmp_path, **defect) as mega, pytest.raises(mlpbp.BoardError) as caught:
        mlpbp.flash(mega.port)
    assert message in str(caught.value).lower() and "run `mlpbp flash` again" in str(caught.value)


def test_avrdude_is_left_to_retry_when_the_bootloader_misses_a_call(tmp_path, caplog):
    with Bootloader(tmp_path, missed=[SIGN_ON]) as mega:
        mlpbp.flash(mega.port)
    assert mega.flash.startswith(image()) and not mega.missed
    assert "trying again" in caplog.text


def test_avrdude_is_not_stopped_by_a_silence_in_mid_write(tmp_path):
    """It goes on without the page that was missed, and finds that out when it reads back."""
    with Bootloader(tmp_path, missed=[PROGRAM_FLASH]) as mega:
        with pytest.raises(mlpbp.BoardError, match="verification"):
            mlpbp.flash(mega.port)
        assert bytes([READ_FLASH, 1, 0]) in mega.heard


def test_a_port_without_a_bootloader_is_named_as_such(monkeypatch):
    """The words are avrdude's own, which take it half a minute."""
    said = "avrdude error: timeout\n" * 6 + "avrdude error: timeout communicating with programmer"
    monkeypatch.setattr(
        flashing, "_find_avrdude", lambda: [sys.executable, "-c", f"exit({said!r})"]
    )
    with mlpbp.virtual_board("avr") as board, pytest.raises(mlpbp.BoardError, match="No Mega's"):
        mlpbp.flash(board.port)


def test_a_missing_port_is_named_before_avrdude_runs(tmp_path):
    with pytest.raises(mlpbp.BoardError, match="no such port"):
        mlpbp.flash(str(tmp_path / "ttyACM9"))


@pytest.fixture
def home(tmp_path, monkeypatch):
    """A computer with no avrdude on its PATH, and none of the IDE's outside this folder."""
    folders = [(root, below) for root, below in flashing._ARDUINO_FOLDERS if root[0] != "/"]
    monkeypatch.setattr(flashing, "_ARDUINO_FOLDERS", folders)
    for variable in ("HOME", "LOCALAPPDATA", "ProgramFiles(x86)", "ProgramFiles", "PATH"):
        monkeypatch.setenv(variable, str(tmp_path))
    return tmp_path


@pytest.mark.parametrize(
    "program",
    [
        ".arduino15/packages/arduino/tools/avrdude/6.3.0-arduino17/bin/avrdude",
        "Library/Arduino15/packages/arduino/tools/avrdude/6.3.0-arduino17/bin/avrdude",
        "Arduino15/packages/arduino/tools/avrdude/6.3.0-arduino17/bin/avrdude.exe",
        "Arduino/hardware/tools/avr/bin/avrdude.exe",
    ],
)
def test_the_arduino_ides_copy_is_used_with_its_own_settings(home, program):
    copy = home / program
    settings = copy.parents[1] / "etc" / "avrdude.conf"
    for link, original in ((copy, AVRDUDE), (settings, "/etc/avrdude.conf")):
        link.parent.mkdir(parents=True)
        link.symlink_to(original)
    assert flashing._find_avrdude() == [str(copy), "-C", str(settings)]
    if program.startswith(".arduino15"):
        with Bootloader(home) as mega:
            assert mlpbp.flash(mega.port) == mega.port


def test_without_avrdude_the_message_says_how_to_get_it(home):
    with pytest.raises(mlpbp.MlpbpError, match="apt install avrdude"):
        mlpbp.flash(str(home / "port"))
