"""Bad frames, models and EEPROMs: on a PC under sanitizers, and on the 16-bit int of the chip.

For a longer run: MLPBP_FUZZ_ROUNDS=400000 MLPBP_FUZZ_SEED=2 pytest tests/firmware/test_fuzz.py
"""

import os
import random
import struct
import subprocess
import zlib
from itertools import pairwise
from pathlib import Path

import pytest
from timed_mega import TARGET, TimedMega

import mlpbp
from mlpbp.files import FIRMWARE
from mlpbp.hardware.image import image
from mlpbp.targets.avr import Region
from mlpbp.targets.avr_link import FRAME_DATA, INVALID, NO_ROOM, NOT_FOUND, OK, Command

ROUNDS = int(os.environ.get("MLPBP_FUZZ_ROUNDS", 6000))
SEED = os.environ.get("MLPBP_FUZZ_SEED", "1")


@pytest.fixture(scope="module")
def trial(tmp_path_factory):
    """Runs tests/support/fuzz, and gives its counts."""
    program = tmp_path_factory.mktemp("fuzz") / "fuzz"
    library, server = FIRMWARE / "mlpbp" / "src", FIRMWARE / "server"
    command = [
        *("gcc", "-std=c99", "-O1", "-g", "-Wall", "-Wextra", "-Werror"),
        *("-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"),
        "-no-pie",  # with it, AddressSanitizer starts even where addresses are very random
        *("-DMLPBP_EEPROM", "-DMLPBP_STOPWATCH", "-DSOURCE_HASH=0", "-I", library, "-I", server),
        *library.glob("*.c"),
        *(
            server / "frame.c",
            server / "server.c",
            *Path(__file__).parents[1].glob("support/fuzz/*.c"),
        ),
        *("-lm", "-o", program),
    ]
    subprocess.run(command, check=True)

    def run(what):
        done = subprocess.run([program, SEED, str(what)], capture_output=True, text=True)
        assert (done.returncode, done.stderr) == (0, "")
        return {name: int(count) for name, count in map(str.split, done.stdout.splitlines())}

    return run


def test_no_input_reaches_outside_its_place(trial):
    reached = trial(ROUNDS)
    assert len(reached) == len(Command) + 4
    assert min(reached.values()) > ROUNDS / 50, reached


def test_a_power_cut_at_any_byte_of_a_save_never_yields_a_wrong_model(trial):
    counts = trial("power")
    assert counts["previous"] > 30_000 and counts["none"] > 4000


# ---- On the chip. Python's integers are the judge ----


def edge(rng, size=1):
    """A count that, times `size`, lies near a multiple of 65,536 or some smaller power of two."""
    product = rng.choice([1 << rng.randrange(17), 65536 * rng.randint(1, size)])
    return min(max(-(-product // size) + rng.randint(-1, 1), 1), 65535)


def configure(board, value_bytes, widths, batch=1, momentum=0):
    request = struct.pack(
        "<ffHHBBH", 0.5, momentum, batch, 1, value_bytes, len(widths) - 1, widths[0]
    )
    layers = b"".join(struct.pack("<HB", units, 0) for units in widths[1:])
    return board.link.call(Command.CONFIGURE, request + layers)


def assert_sound(board):
    assert mlpbp.compare("xor", "cpython", "q16", epochs=3).runs[0].outputs.tolist() == (
        mlpbp.train("xor", board, "q16", epochs=3).outputs.tolist()
    )
    info = board.link.hello()
    assert info.stack_peak < info.stack_room


def test_a_networks_size_never_wraps_round_on_the_chip(monkeypatch):
    TimedMega(monkeypatch)
    rng, statuses = random.Random(1), []
    with mlpbp.connect(TARGET) as board:
        for _ in range(1500):
            value_bytes, widths = rng.choice([2, 4]), [rng.choice([edge(rng), rng.randint(1, 9)])]
            for _ in range(rng.choice([1, 1, 2, 3, 64])):
                widths.append(rng.choice([edge(rng, widths[-1] + 1), edge(rng), 1, 3]))
            status, reply = configure(board, value_bytes, widths, rng.randrange(3))
            needed, arena = struct.unpack("<IH", reply)
            values = sum((a + 2) * b for a, b in pairwise(widths)) + widths[0] + widths[-1]
            assert needed >= min(values * value_bytes, 1 << 24), widths
            assert status == (OK if needed <= arena else NO_ROOM), widths
            statuses.append(status)
        assert_sound(board)
    assert min(statuses.count(OK), statuses.count(NO_ROOM)) > 100


def test_rows_and_offsets_never_wrap_round_on_the_chip(monkeypatch):
    TimedMega(monkeypatch)
    rng, refused = random.Random(2), 0
    with mlpbp.connect(TARGET) as board:
        for _ in range(30):
            value_bytes, widths = rng.choice([2, 4]), [rng.choice([1, 3, 15, 62, 255]), 1]
            needed, arena = struct.unpack("<IH", configure(board, value_bytes, widths)[1])
            row = sum(widths) * value_bytes
            room = arena - needed + row
            for _ in range(12):
                rows = rng.choice([edge(rng, row), edge(rng, row + 2), room // row + 1])
                offset, count = rng.choice([65535, room]) - rng.randrange(9), rng.randrange(9)
                place = struct.pack("<BHB", Region.SAMPLES, offset, count)
                last = struct.pack("<HH", rows - 1, rows)
                for command, request, size in [
                    (Command.TRAIN, struct.pack("<HBf", rows, 0, 0), rows * (row + 2)),
                    (Command.LEARN, last + struct.pack("<II", 1, rows), rows * row),
                    (Command.PREDICT, last, rows * row),
                    (Command.READ, place, offset + count),
                    (Command.WRITE, place + bytes(count), offset + count),
                ]:
                    status = board.link.call(command, request)[0]
                    assert status == (OK if size <= room else INVALID), (command, request)
                    refused += size >= 65536
        for note_bytes in (65535, 65530, 32768):
            assert board.link.call(Command.SAVE, struct.pack("<H", note_bytes))[0] == INVALID
        assert_sound(board)
    assert refused > 300


def test_random_requests_leave_the_chip_sound(monkeypatch):
    TimedMega(monkeypatch)
    rng = random.Random(3)
    with mlpbp.connect(TARGET) as board:
        for _ in range(1000):
            if rng.random() < 0.2:
                configure(board, rng.choice([2, 4]), [2, 3, 1], rng.randrange(3))
            size = rng.choice([rng.randrange(14), rng.randrange(FRAME_DATA + 1)])
            data = bytes(rng.choices([0, 0, 0, 1, 2, 0x7F, 0x80, 0xFF], k=size))
            assert board.link.call(rng.randrange(12), data)[0] <= NOT_FOUND
        assert_sound(board)


@pytest.mark.parametrize(
    ("inputs", "units", "body_bytes", "expected"),
    [
        (3, 4, 32, OK),
        (3, 4, 36, INVALID),
        (65531, 4, 0, INVALID),  # inputs + 5 wraps to 0
        (65535, 4, 16, INVALID),
        (16379, 4, 0, INVALID),  # a group's bytes wrap to 0
        (3, 32768, 0, INVALID),  # the groups' bytes wrap to 0
        (3, 65535, 0, INVALID),
        (32768, 4, 4 * 32773, NO_ROOM),  # the arena's bytes wrap to 8
    ],
)
def test_an_int8_models_size_never_wraps_round_on_the_chip(
    monkeypatch, inputs, units, body_bytes, expected
):
    block = struct.pack("<3sBIHH3x", b"m8\1", 1, 19 + body_bytes, inputs, units) + bytes(body_bytes)
    TimedMega(monkeypatch, image(block + struct.pack("<I", zlib.crc32(block))))
    with mlpbp.connect(TARGET) as board:
        assert board.link.call(Command.CONFIGURE, bytes(12) + b"\1", slow=5)[0] == expected
