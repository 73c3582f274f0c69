"""Seeded faults between the host and the firmware, on a UART that takes time and overruns."""

import random
from collections import Counter
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from intelhex import IntelHex
from timed_mega import BYTE_CYCLES, TARGET, TimedMega, shipped

import mlpbp
from mlpbp.hardware.image import BOOTLOADER_ADDRESS
from mlpbp.targets import avr_link
from mlpbp.targets.avr_link import END, JUST_RESET, OK, Command, encode
from mlpbp.training import running

ARDUINO_BOOTLOADER = Path(
    "/usr/share/arduino/hardware/arduino/avr/bootloaders/stk500v2/stk500boot_v2_mega2560.hex"
)


@pytest.fixture
def mega(monkeypatch):
    return TimedMega(monkeypatch)


# ---- Jobs. Each gives all that it found, down to the cycles, which a repeated step changes ----


def numbers(model):
    return [layer.weights.tolist() for layer in model.layers]


def everything(run):
    return numbers(run.model), run.curve, run.outputs.tolist(), run.cycles


def resident(target=TARGET, format="q16", epochs=70):
    return everything(mlpbp.train("xor", target, format, hidden=2, epochs=epochs))


def resident_f32():
    return resident(format="f32", epochs=6)


def streamed(target=TARGET):
    """7,680 bytes of samples, in batches that straddle the parts in which they are sent."""
    x = np.random.default_rng(0).random((64, 59))
    data = mlpbp.Dataset(x, x[:, 0] > 0.5, test=mlpbp.Dataset(x[:2], x[:2, 0] > 0.5))
    options = {"hidden": (), "epochs": 2, "batch": 7, "momentum": 0.5}
    return everything(mlpbp.train(data, target, "q16", **options))


@cache
def iris():
    return mlpbp.train("iris", format="q16", hidden=3, epochs=3).model


def predicting():
    x = np.random.default_rng(0).uniform(0, 8, (40, 4))
    return everything(mlpbp.predict(iris(), x, TARGET))


def storing():
    with mlpbp.connect(TARGET) as board:
        mlpbp.save_to_eeprom(iris(), board)
        model = mlpbp.load_from_eeprom(board)
    return numbers(model), model.classes, model.inputs.scale.tolist()


# ---- Faults ----


class Damage:
    """One direction of the wire. `faults` says what becomes of the byte at each position."""

    def __init__(self, faults=None):
        self.faults, self.carried, self.struck = faults or {}, 0, 0

    def __call__(self, data):
        start, self.carried = self.carried, self.carried + len(data)
        for at in sorted((at for at in self.faults if start <= at < self.carried), reverse=True):
            i = at - start
            self.struck += 1
            data = data[:i] + self.faults[at](data[i : i + 1]) + data[i + 1 :]
        return data


def some_damage(rng):
    bit, other = 1 << rng.randrange(8), rng.randrange(1, 256)
    return rng.choice(
        [
            lambda byte: b"",
            lambda byte: byte * 2,
            lambda byte: bytes([byte[0] ^ bit]),
            lambda byte: bytes([byte[0] ^ other]),
            lambda byte: END,
            lambda byte: avr_link.ESCAPE,
        ]
    )


def wire(mega, to_board=None, to_host=None):
    mega.to_board, mega.to_host = Damage(to_board), Damage(to_host)
    mega.eeprom[:] = b"\xff" * 4096


def rehearse(mega, job):
    """The fault-free result, and the bytes that went each way."""
    wire(mega)
    return job(), (mega.to_board.carried, mega.to_host.carried)


def assert_usable(mega, expected):
    wire(mega)
    assert resident(epochs=2) == expected


@pytest.mark.parametrize("job", [resident, streamed])
def test_without_faults_the_uart_keeps_up_and_the_result_is_the_hosts(mega, job):
    (weights, curve, outputs, _), on_host = job(), job("cpython")
    assert (weights, pytest.approx(curve), outputs) == on_host[:3]
    assert mega.byte_cycles == BYTE_CYCLES  # the firmware's baud rate is the host's
    assert mega.overruns == 0
    assert 0 < mega.longest_wait < BYTE_CYCLES / 2


def test_the_streamed_job_does_stream(mega):
    commands = Counter()
    mega.to_board = lambda data: commands.update([avr_link.decode(data.strip(END))[1]]) or data
    streamed()
    assert commands[Command.LEARN] >= 4
    assert commands[Command.TRAIN] == 0


@pytest.mark.parametrize(
    ("job", "cases"),
    [(resident, 120), (resident_f32, 80), (streamed, 30), (predicting, 100), (storing, 100)],
)
def test_dropped_doubled_and_corrupted_bytes_change_nothing(mega, job, cases):
    expected, sizes = rehearse(mega, job)
    for seed in range(cases):
        rng, faults = random.Random(seed), ({}, {})
        for _ in range(rng.randint(1, 5)):
            way = rng.randrange(2)
            at, damage = rng.randrange(sizes[way]), some_damage(rng)
            faults[way].update({at + i: damage for i in range(rng.choice([1, 1, 1, 2, 30]))})
        wire(mega, *faults)
        assert job() == expected, f"seed {seed}"
        assert mega.to_board.struck + mega.to_host.struck > 0


@pytest.mark.parametrize("job", [resident, streamed, predicting, storing])
def test_with_every_first_reply_lost_no_step_is_applied_twice(mega, job):
    expected, _ = rehearse(mega, job)
    wire(mega)
    sent = []
    mega.to_board = lambda data: sent.append(data) or data
    mega.to_host = lambda data: data if not sent or sent[-1].startswith(END * 2) else b""
    assert job() == expected
    assert sum(request.startswith(END * 2) for request in sent) >= len(sent) / 2


def test_a_bad_cable_gives_the_right_result_or_an_error(mega):
    expected, _ = rehearse(mega, predicting)
    outcomes = Counter()
    for seed in range(24):
        rng = random.Random(seed)
        spacing = rng.choice([20, 100, 300, 1000])

        def noisy(data, rng=rng, spacing=spacing):
            hits = np.flatnonzero(np.frombuffer(rng.randbytes(2 * len(data)), "u2") % spacing == 0)
            return Damage({int(at): some_damage(rng) for at in hits})(data)

        wire(mega)
        mega.to_board = mega.to_host = noisy
        try:
            assert predicting() == expected, f"seed {seed}"
            outcomes["right"] += 1
        except mlpbp.BoardError as error:
            assert "Check its cable" in str(error)
            outcomes["error"] += 1
    assert outcomes["right"] and outcomes["error"]


@pytest.mark.parametrize("stray", [1, 2, 7, 100, 249, 600])
def test_stray_bytes_do_not_damage_every_repeat_in_turn(mega, stray):
    with mlpbp.connect(TARGET) as board:
        mega.write(b"x" * stray)
        assert board.link.hello().source_hash == board.info.source_hash
    assert mega.overruns > 0


# ---- Opening the port ----


def test_the_host_is_silent_until_the_bootloader_has_left_whatever_the_noise(mega):
    expected = resident(epochs=2)
    for seed in range(60):
        rng = random.Random(seed)
        wire(mega, to_host={rng.randrange(8): some_damage(rng)} if seed % 3 == 0 else None)
        mega.noise = bytes(rng.choices([*range(256), *END * 20], k=rng.choice([0, 1, 9, 3000])))
        mega.boot_seconds = rng.uniform(0.5, 2.2)
        assert resident(epochs=2) == expected, f"seed {seed}"
    assert mega.sent_to_bootloader == b""


def test_the_firmware_greets_in_time_after_arduinos_own_bootloader(mega):
    expected = resident(epochs=2)
    bootloader = IntelHex(str(ARDUINO_BOOTLOADER)).tobinstr()
    mega.flash = shipped().ljust(BOOTLOADER_ADDRESS, b"\xff") + bootloader
    mega.start, mega.boot_seconds = BOOTLOADER_ADDRESS, 0
    assert resident(epochs=2) == expected
    assert 0.5 < mega.now - mega.opened_at < avr_link.BOOT_SECONDS / 2


def test_a_board_that_does_not_reset_is_taken_over_in_mid_run(mega):
    expected, sizes = rehearse(mega, resident)
    mega.resets_on_open = False
    for seed in range(20):
        wire(mega, {random.Random(seed).randrange(sizes[0]): press_ctrl_c})
        with pytest.raises(KeyboardInterrupt):
            resident()
        wire(mega)
        mega.write(encode(1, Command.TRAIN, b"\4\0\x3d\0\0\0\0") + END + b"half a frame")
        assert resident() == expected, f"seed {seed}"


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (lambda request: b"", "answers as mlpbp's firmware.*mlpbp flash"),
        (lambda request: request, "answers as mlpbp's firmware.*mlpbp flash"),
        (lambda request: b"temperature 21.5\r\n\xc0" * 9, "answers as mlpbp's.*mlpbp flash"),
        (lambda request: encode(1, OK, b"mlp\1" + bytes(15)), "an older protocol.*mlpbp flash"),
        (lambda request: encode(1, OK, b"mlp\3" + bytes(40)), "a newer protocol.*mlpbp flash"),
    ],
    ids=["silent", "echo", "chatter", "older", "newer"],
)
def test_other_firmware_gets_one_message_within_ten_seconds(mega, answer, message):
    mega.boot_seconds = 1000
    mega.write = lambda request: mega.say(answer(request))
    comparison = mlpbp.compare("xor", TARGET)
    (error,) = comparison.failures.values()
    with pytest.raises(mlpbp.BoardError, match=message):
        raise error
    assert mega.now < 8  # which leaves Python the time to start


def test_a_board_that_greets_and_then_hears_nothing_is_not_sent_to_be_flashed(mega):
    mega.to_board = lambda data: b""
    with pytest.raises(mlpbp.BoardError, match="Check its cable"):
        mlpbp.connect(TARGET)


# ---- Losing the board in mid-run ----


def press_ctrl_c(byte):
    raise KeyboardInterrupt


@pytest.mark.parametrize(
    ("mishap", "message"),
    [("reset", "was reset"), ("unplug", "disconnected"), ("cut", "stopped answering"), ("^C", "")],
)
def test_a_run_that_is_broken_off_keeps_true_weights(mega, monkeypatch, mishap, message):
    monkeypatch.setattr(running, "CHECKPOINT_SECONDS", 0)
    afterwards, struck_at, kept = resident(epochs=2), [], set()
    on_host = cache(lambda epochs: resident("cpython", epochs=epochs)[0])
    _, sizes = rehearse(mega, lambda: resident(epochs=130))

    def strike(byte):
        struck_at.append(mega.now)
        if mishap == "^C":
            press_ctrl_c(byte)
        elif mishap == "reset":
            mega.reset()
        elif mishap == "unplug":
            mega.plugged = False
        else:
            mega.to_board = mega.to_host = lambda data: b""
        return b""

    for seed in range(25):
        rng, faults = random.Random(seed), ({}, {})
        way = rng.randrange(2)
        faults[way][rng.randrange(100, sizes[way] - 1)] = strike  # once training has begun
        wire(mega, *faults)
        with pytest.raises(running.Interrupted if mishap == "^C" else running.Unfinished) as caught:
            resident(epochs=130)
        assert message in str(caught.value) and mega.now - struck_at[-1] < 8, f"seed {seed}"
        assert numbers(caught.value.model) == on_host(caught.value.epochs), f"seed {seed}"
        kept.add(caught.value.epochs)
        assert_usable(mega, afterwards)
    assert len(kept) > 2


def test_a_reset_whose_greeting_is_lost_is_still_noticed(mega):
    mega.boot_seconds = 0
    with mlpbp.connect(TARGET) as board:
        board.load(iris(), "q16")
        mega.reset()
        assert mega.read(100) == encode(0, JUST_RESET)
        with pytest.raises(mlpbp.BoardError, match="was reset, and has lost its network"):
            board.predict(np.zeros((1, 4)))
        assert mlpbp.predict(iris(), "iris", board).accuracy is not None


def test_a_computer_that_stalls_does_not_blame_the_board(mega):
    def stall(byte):
        mega.now += 60
        return b""

    expected, sizes = rehearse(mega, resident)
    wire(mega, to_host={sizes[1] // 2: stall})
    assert resident() == expected
