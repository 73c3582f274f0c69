"""Saving a model through a pair of functions, in programs built for this computer."""

from dataclasses import replace

import arduino
import numpy as np
import pytest

import mlpbp
from mlpbp.files import FIRMWARE
from mlpbp.network.model import Columns
from mlpbp.network.storage import fingerprint

LIBRARY = FIRMWARE / "mlpbp/src"

START = r"""
#include <assert.h>
#include <string.h>
#include "mlpbp_storage.h"

static uint8_t memory[200];
static int worn = -1; /* the address of a byte that no longer takes a write */
static uint8_t get(uint16_t at) { assert(at < sizeof memory); return memory[at]; }
static void put(uint16_t at, uint8_t byte, bool last) { if (at != worn) memory[at] = byte; }
static const mlpbp_storage storage = {get, put, sizeof memory};

typedef struct { mlpbp_net net; mlpbp_layer layer; int16_t arena[20]; uint32_t limit; } network;
static network a, b;

static void start(network *n, int16_t weight, uint32_t fingerprint) {
    const mlpbp_layer layer = MLPBP_LAYER(3, 2, MLPBP_SIGMOID);
    n->layer = layer;
    mlpbp_init(&n->net, &mlpbp_q16, &n->layer, 1, NULL, n->arena, sizeof n->arena);
    n->limit = n->arena[7] = weight;
    n->net.extra = &n->limit;
    n->net.extra_bytes = sizeof n->limit;
    n->net.fingerprint = fingerprint;
}
"""

# As the ESP32, ESP8266 and RP2040 cores have it: a copy in memory, which `commit` writes to flash.
FLASH_EEPROM = """
#include <string.h>
static struct {
    uint8_t copy[4096], flash[4096];
    int size, commits;
    void begin(int bytes) { size = bytes; memcpy(copy, flash, bytes); }
    uint8_t read(int at) { return at < size ? copy[at] : 0; }
    void write(int at, uint8_t byte) { if (at < size) copy[at] = byte; }
    void commit() { commits++; memcpy(flash, copy, size); }
} EEPROM;
"""

# The ATmega4809's own numbers. Its EEPROM has 256 bytes, which appear in memory from 0x1400.
NANO_EVERY = """
#include <assert.h>
#include <stdint.h>
#define EEPROM_SIZE 256
#define E2END 0x14FF
#define PROGMEM
static uint8_t cells[EEPROM_SIZE];
static uint8_t *cell(const void *at) {
    assert((uintptr_t)at < sizeof cells);
    return cells + (uintptr_t)at;
}
#define eeprom_read_byte(at) (*cell(at))
#define eeprom_update_byte(at, byte) (*cell(at) = byte)
"""


@pytest.fixture(scope="module")
def objects(tmp_path_factory):
    folder = tmp_path_factory.mktemp("library")
    arduino.shell("gcc", "-c", *LIBRARY.glob("*.c"), cwd=folder)
    return {path.stem: path for path in folder.glob("*.o")}


@pytest.fixture
def run(objects, tmp_path):
    def run(body, *flags, head="", objects=objects):
        (tmp_path / "main.cpp").write_text(f"{START} {head}\nint main() {{ {body} }}")
        build = "g++", "-I.", "-I", LIBRARY, *flags, "main.cpp", *objects.values()
        arduino.shell(*build, cwd=tmp_path)
        arduino.shell(tmp_path / "a.out")

    return run


def test_only_another_fingerprint_is_refused(run):
    """Earlier releases saved none, and a network that is not an export's has none."""
    run("""
        for (int saved = 0; saved < 3; saved++) {
            for (int own = 0; own < 3; own++) {
                start(&a, 5, saved);
                start(&b, 9, own);
                assert(mlpbp_save_to(storage, &a.net, "note", 4) == MLPBP_OK);
                const bool refused = saved && own && saved != own;
                assert(mlpbp_restore_from(storage, &b.net) == (refused ? MLPBP_INVALID : MLPBP_OK));
                assert(b.arena[7] == (refused ? 9 : 5) && b.limit == (refused ? 9 : 5));
            }
        }
    """)


def test_a_worn_byte_is_reported_and_the_earlier_model_stays(run):
    run("""
        int reported = 0;
        for (int at = 0; at < (int)sizeof memory; at++) {
            memset(memory, 0xA5, sizeof memory);
            worn = -1;
            start(&a, 5, 1);
            assert(mlpbp_save_to(storage, &a.net, NULL, 0) == MLPBP_OK);
            worn = at;
            start(&a, 6, 1);
            const mlpbp_status status = mlpbp_save_to(storage, &a.net, NULL, 0);
            start(&b, 9, 1);
            assert(mlpbp_restore_from(storage, &b.net) == MLPBP_OK);
            assert(status == MLPBP_OK || status == MLPBP_DAMAGED);
            assert(b.arena[7] == (status == MLPBP_OK ? 6 : 5));
            reported += status == MLPBP_DAMAGED;
        }
        assert(reported >= 40);
    """)


def test_a_chip_without_an_eeprom_has_no_room(run):
    run("""
        start(&a, 5, 1);
        assert(mlpbp_save(&a.net, NULL, 0) == MLPBP_NO_ROOM);
        assert(mlpbp_restore(&a.net) == MLPBP_NOT_FOUND);
    """)


def test_an_eeprom_in_flash_is_committed_once_for_each_save(run, tmp_path):
    (tmp_path / "EEPROM.h").write_text(FLASH_EEPROM)
    body = """
        for (int saves = 1; saves < 4; saves++) {
            start(&a, saves, 1);
            assert(mlpbp_save_to(mlpbp_arduino_eeprom(), &a.net, NULL, 0) == MLPBP_OK);
            EEPROM.begin(EEPROM.size); /* as after a reset */
            start(&b, 9, 1);
            assert(mlpbp_restore_from(mlpbp_arduino_eeprom(), &b.net) == MLPBP_OK);
            assert(b.arena[7] == saves && EEPROM.commits == saves);
        }
    """
    run(body, "-DARDUINO_ARCH_RP2040", head='#include "mlpbp_storage_arduino.h"')


def test_a_nano_every_saves_within_its_eeprom(run, objects, tmp_path):
    (tmp_path / "avr").mkdir()
    (tmp_path / "avr/eeprom.h").write_text(NANO_EVERY)
    (tmp_path / "avr/pgmspace.h").touch()
    arduino.shell("gcc", "-D__AVR__", "-I.", "-c", LIBRARY / "mlpbp_eeprom.c", cwd=tmp_path)
    body = """
        for (int saves = 1; saves < 4; saves++) {
            start(&a, saves, 1);
            start(&b, 9, 1);
            assert(mlpbp_save(&a.net, NULL, 0) == MLPBP_OK && mlpbp_restore(&b.net) == MLPBP_OK);
            assert(b.arena[7] == saves);
        }
    """
    run(body, objects=objects | {"mlpbp_eeprom": "mlpbp_eeprom.o"})


def test_a_fingerprint_tells_meanings_apart_and_not_weights():
    inputs = Columns(("x", "y"), np.array([1.0, 2.0]), np.array([0.5, 0.25]))
    model = mlpbp.Model((mlpbp.Layer(np.zeros((2, 3)), "linear"),), inputs, classes=("a", "b"))
    others = [
        replace(model, classes=("b", "a")),
        replace(model, inputs=replace(inputs, names=("y", "x"))),
        replace(model, inputs=replace(inputs, offset=np.array([1.0, 2.01]))),
        replace(model, inputs=replace(inputs, scale=np.array([0.5, 0.26]))),
    ]
    assert len({fingerprint(each) for each in [model, *others]}) == 5
    trained = replace(model, layers=(mlpbp.Layer(np.ones((2, 3)), "linear"),), format="q16")
    assert fingerprint(trained) == fingerprint(model) == 1148173138  # boards have stored it
