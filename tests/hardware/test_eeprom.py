"""Models in the Mega's EEPROM. tests/support/fuzz/power_trial.c cuts many more saves, on a PC."""

import random
import struct
import zlib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from intelhex import IntelHex
from timed_mega import TARGET, TimedMega

import mlpbp
from mlpbp.cli.stored import eeprom
from mlpbp.hardware import virtual
from mlpbp.network.model import to_document
from mlpbp.network.storage import fingerprint

VERSION_1 = Path(__file__).parents[1] / "release/2e0f588/files/v1-eeprom.hex"


@pytest.fixture
def mega(monkeypatch):
    return TimedMega(monkeypatch)


def iris(format="q16", **options):
    """Trained on the chip, so that its weights are the chip's own numbers."""
    return mlpbp.train("iris", TARGET, format, **{"hidden": 3, "epochs": 1} | options).model


def stored():
    """What is there after a reset, which opening the port causes."""
    try:
        return to_document(mlpbp.load_from_eeprom(TARGET))
    except mlpbp.BoardError as error:
        assert "holds no whole model" in str(error)
        return None


def blank(units, fill):
    return mlpbp.Model((mlpbp.Layer(np.full((units, 2), fill), "tanh"),), format="q16")


def in_first_slot(body):
    """An EEPROM as docs/spec/protocol.md describes it."""
    counted = struct.pack("<BH", 0, len(body))
    header = b"\xb1" + counted + struct.pack("<I", zlib.crc32(counted + body))
    return (header + b"\xff" * 8 + body).ljust(4096, b"\xff")


@pytest.mark.parametrize("format", ["f32", "q16"])
def test_a_model_is_there_after_a_reset_and_goes_on_training(mega, format):
    model = iris(format)
    assert model.classes and model.inputs.names and model.inputs.scale is not None
    mlpbp.save_to_eeprom(model, TARGET)
    assert stored() == to_document(model)
    assert struct.pack("<I", fingerprint(model)) + b"mlpf" in bytes(mega.eeprom)  # for exports
    again = mlpbp.train("iris", TARGET, model=mlpbp.load_from_eeprom(TARGET), epochs=2)
    straight_on = mlpbp.train("iris", TARGET, model=model, epochs=2)
    assert to_document(again.model) == to_document(straight_on.model)
    assert again.format == format and again.scores.mse < mlpbp.predict(model, "iris").mse


def test_the_digits_network_fits_in_q16_and_is_refused_in_f32(mega):
    model = mlpbp.train("digits", format="q16", hidden=16, epochs=1).model
    assert model.shape == "64-16-10"
    mlpbp.save_to_eeprom(model, TARGET)
    with pytest.raises(mlpbp.InputError, match=r"needs [\d,]+ bytes, and 4,080 are free.*q16"):
        mlpbp.save_to_eeprom(replace(model, format="f32"), TARGET)
    assert model.familiar and stored() == to_document(replace(model, familiar=None))  # no room


@pytest.mark.parametrize("earlier_saves", [1, 2])
def test_a_power_cut_at_every_byte_leaves_the_previous_model(mega, earlier_saves):
    old, new = blank(2, 0.5), blank(3, -0.25)
    for _ in range(earlier_saves):
        mlpbp.save_to_eeprom(old, TARGET)
    before, cuts = bytes(mega.eeprom), 0
    while not saved_despite_cut(mega, new, cuts):
        assert stored() == to_document(old)
        mega.eeprom[:] = before
        cuts += 1
    assert stored() == to_document(new)
    assert cuts > 50


def saved_despite_cut(mega, model, writes):
    with mlpbp.connect(TARGET) as board:
        mega.writes_left = writes
        try:
            mlpbp.save_to_eeprom(model, board)
        except mlpbp.BoardError:
            return False
    return True


def test_a_power_cut_is_detected_where_two_do_not_fit(mega):
    old, new = blank(600, 0.3), blank(600, -0.4)
    mlpbp.save_to_eeprom(old, TARGET)
    before, old = bytes(mega.eeprom), stored()
    for writes in [2, *random.Random(0).sample(range(3, 2400), 5)]:
        mega.eeprom[:] = before
        assert not saved_despite_cut(mega, new, writes)
        assert stored() is None
    assert saved_despite_cut(mega, new, -1)
    assert stored() not in (None, old)


def test_a_flipped_bit_is_never_taken_for_a_model(mega):
    mlpbp.save_to_eeprom(blank(2, 0.5), TARGET)
    (length,) = struct.unpack_from("<H", mega.eeprom, 2)
    for at in [*range(8), *range(16, 16 + length)]:
        mega.eeprom[at] ^= 1 << at % 8
        assert stored() is None
        mega.eeprom[at] ^= 1 << at % 8


def test_an_eeprom_of_version_1_opens(mega):
    """The file holds two saves. Never make it again: boards in drawers hold the like."""
    mega.eeprom[:] = IntelHex(str(VERSION_1)).tobinstr(start=0, size=4096)
    newest = mlpbp.load_from_eeprom(TARGET)
    assert (newest.format, newest.classes) == ("q16", ("dry", "wet"))
    assert (newest.inputs.names, newest.outputs.names) == (("celsius", "humidity"), ("soil",))
    assert newest.inputs.scaled(np.array([24, 58])).tolist() == [1, 0.5]
    assert [(layer.activation, layer.weights.tolist()) for layer in newest.layers] == [
        ("tanh", [[0.5, -1, 2], [0.25, 3, -4]]),
        ("sigmoid", [[-0.125, 1.5, -2.5]]),
    ]
    mega.eeprom[8] = 0  # the second slot's mark
    earlier = mlpbp.load_from_eeprom(TARGET)
    assert (earlier.format, earlier.layers[0].weights.tolist()) == ("f32", [[0.5, -100]])


@pytest.mark.parametrize("note", [b"", b"a sketch's own note", bytes(8) + b"mlpx"])
def test_a_model_that_a_sketch_saved_opens(mega, note):
    mega.eeprom[:] = in_first_slot(struct.pack("<BBHHB2h", 2, 1, 1, 1, 2, 1024, -2048) + note)
    (layer,) = mlpbp.load_from_eeprom(TARGET).layers
    assert (layer.activation, layer.weights.tolist()) == ("relu", [[0.5, -1]])


@pytest.mark.parametrize(("units", "plain"), [(1, 0), (3, 3)])
def test_a_softmax_is_kept_whoever_saved_it(mega, units, plain):
    model = mlpbp.Model((mlpbp.Layer(np.full((units, 2), 0.5), "softmax"),), format="q16")
    mlpbp.save_to_eeprom(model, TARGET)
    assert stored() == to_document(model)
    assert mega.eeprom[16 + 6] == plain  # so a sketch that knows no softmax can restore it
    body = struct.pack("<BBHHB", 2, 1, 1, units, 4) + struct.pack("<h", 1024) * 2 * units
    mega.eeprom[:] = in_first_slot(body)
    assert stored() == to_document(model)


@pytest.mark.parametrize("text", [None, b"[]", b"{", b"[" * 100_000, b'{"version":1,"classes":7}'])
def test_a_note_that_makes_no_sense_gives_a_message(mega, text):
    note = b"mlpz" + (zlib.compress(text) if text else b"not compressed")
    mega.eeprom[:] = in_first_slot(struct.pack("<BBHHB2h", 2, 1, 1, 1, 2, 0, 0) + note)
    with pytest.raises(mlpbp.MlpbpError, match=r"unreadable|damaged"):
        mlpbp.load_from_eeprom(TARGET)


def test_the_commands_keep_a_model_on_a_virtual_board_that_is_switched_off(tmp_path):
    def run(*arguments):
        with virtual.mega(eeprom=tmp_path / "mega.eeprom") as board:
            words = [*map(str, arguments), "--target", f"avr@{board.port}"]
            assert CliRunner().invoke(eeprom, words, catch_exceptions=False).exit_code == 0

    first, second = tmp_path / "first.json", tmp_path / "second.json"
    mlpbp.train("xor", format="q16").model.save(first)
    run("save", first)
    run("load", "-o", second)
    assert first.read_text() == second.read_text()


@pytest.mark.parametrize("target", ["cpython", "avr", "micropython@auto"])
def test_a_target_without_a_lasting_eeprom_is_refused(target):
    with pytest.raises(mlpbp.InputError, match="avr@PORT"):
        mlpbp.save_to_eeprom(blank(1, 0), target)


def test_an_int8_model_is_sent_to_flash():
    with pytest.raises(mlpbp.InputError, match="mlpbp flash"):
        mlpbp.save_to_eeprom(mlpbp.quantize(blank(1, 0.5), [[0], [1]]), TARGET)
