"""Finished devices that hear, on emulated chips whose converters are fed with a sound."""

import os
import re
import subprocess
from contextlib import closing, contextmanager
from functools import cache
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import arduino
import exports
import numpy as np
from interpreters import Python

import mlpbp
from mlpbp.hardware import virtual
from mlpbp.network.judge import listener_for
from mlpbp.signal import sound

HERE = Path(__file__).parent

HEAR_ALL = """
#include <stdio.h>
#include "model.h"

int main(int argc, char **argv) {
    FILE *file = fopen(SAMPLES, "rb");
    int16_t block[100];
    long heard = 0;
    if (!file || model_begin() != MLPBP_OK)
        return argc + !argv;
    for (size_t count; (count = fread(block, 2, 1 + heard % 100, file)) > 0; heard += count) {
        const int answer = model_hear(block, count);
        if (answer != MODEL_WAITING)
            printf("%ld %s\\n", heard, answer < 0 ? "none of these" : model_class_names[answer]);
    }
    return 0;
}
"""


class Session(NamedTuple):
    lines: list[str]
    spare: int  # bytes of SRAM that were never touched
    gaps: tuple[int, int]  # the fewest and the most cycles between two samples


def expected(model, samples, format):
    """The host's answers to these samples."""
    return listener_for(model, format).add_many(sound.levels(sound.steps_of(samples)).tolist())


def in_c(folder, model, format, samples):
    """Each answer of exported C on this computer, after about the sample that brought it."""
    mlpbp.export(model, "c", folder, format)
    samples.astype("<i2").tofile(folder / "samples")
    lines = exports.built(folder, HEAR_ALL, f'-DSAMPLES="{folder / "samples"}"')()
    return [(int(place), name) for place, name in (line.split(" ", 1) for line in lines)]


def on_an_avr(folder, model, format, board, samples):
    """The sketch as it is exported, with the samples on its pin A0."""
    mlpbp.export(model, "arduino", folder, format, listen=True)
    elf, image = arduino.build(folder, board).elf, folder / "image"
    arduino.shell("avr-objcopy", "-O", "binary", "-j", ".text", "-j", ".data", elf, image)
    command = _simavr(), arduino.BOARDS[board][1], image
    done = subprocess.run(command, input=samples.astype("<i2").tobytes(), capture_output=True)
    assert done.returncode == 0, done.stderr
    lowest, fewest, most = map(int, done.stderr.split()[-3:])
    end = re.search(r"0080(\w+) \w _end\n", arduino.shell("avr-nm", elf).stdout)[1]
    return Session(done.stdout.decode().splitlines(), lowest - int(end, 16), (fewest, most))


@contextmanager
def pico_with(folder, model, format, samples):
    """A Pico that holds the export, with the samples on its pin GP26."""
    mlpbp.export(model, "micropython", folder, format)
    np.asarray(samples, "<i2").tofile(folder.parent / "samples")
    feeding = {
        "NODE_OPTIONS": f"--import={(HERE / 'sound_adc.mjs').as_uri()}",
        "SOUND_SAMPLES": str(folder.parent / "samples"),
    }
    with mock.patch.dict(os.environ, feeding), virtual.pico() as board:
        mlpbp.install(board.port)
        with closing(Python(board.port)) as python:
            python.patience = 240
            for name in ("model.json", "pico_microphone.py", "main.py"):
                python.put(name.replace("main", "device"), (folder / name).read_text())
            yield python


RUN_FOR = """
import device, time
lines, busy, blocks = [], 0, 0
answer = device.answer
def timed(block):
    global busy, blocks
    start = time.ticks_us()
    answer(block)
    busy += time.ticks_diff(time.ticks_us(), start)
    blocks += 1
    if blocks * len(block) >= {count}:
        raise SystemExit
import pico_microphone
device.answer, device.print, pico_microphone.print = timed, lines.append, lines.append
try:
    device.main()
except SystemExit:
    heard = blocks * pico_microphone.BLOCK
"""


def on_a_pico(folder, model, format, samples):
    """What main.py prints, and the share of the sound's time that it takes."""
    with pico_with(folder, model, format, samples) as python:
        python.run(RUN_FOR.format(count=len(samples)))
        return python("lines"), python("busy") / (python("heard") * 1e6 / sound.SAMPLES_A_SECOND)


@cache
def _simavr():
    program = arduino.scratch("bin") / "sound_adc"
    flags = "-O2", "-Wall", "-Wextra", "-Werror"
    arduino.shell("gcc", *flags, HERE / "sound_adc.c", "-o", program, "-lsimavr")
    return program
