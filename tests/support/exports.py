"""Models to export, and ways to build and judge what comes of them."""

import subprocess
import sys
from dataclasses import replace
from functools import cache
from itertools import pairwise

import arduino
import numpy as np
import pytest
from arduino import shell

import mlpbp
from mlpbp import Layer, Model
from mlpbp.convert.exporters.footprint import Footprint
from mlpbp.files import FIRMWARE
from mlpbp.network.model import Columns
from mlpbp.signal.features import features
from mlpbp.signal.window import Window
from mlpbp.training.samples import Samples

STRICT = "CFLAGS=-std=c99 -Wall -Wextra -Wpedantic -Werror"
AWKWARD = ('say "hi" \\', "*/ 100%s ??/", "größe 温度7 $x /*")


def readings(count, inputs=3):
    """As from a 10-bit converter."""
    return np.random.default_rng(count).integers(0, 1024, (count, inputs)).astype(float)


def network(shape, activations, **more):
    random = np.random.default_rng(sum(shape))
    layers = tuple(
        Layer(random.normal(0, 2 / inputs**0.5, (units, inputs + 1)), activation)
        for (inputs, units), activation in zip(pairwise(shape), activations.split(), strict=True)
    )
    # Whole readings fall far from halfway between q16's steps, where a chip may round otherwise.
    offset, scale = random.uniform(400, 600, shape[0]), random.uniform(1 / 700, 1 / 500, shape[0])
    scaling = offset.round(), (scale * 3 * 4096).round() / (3 * 4096)
    model = Model(layers, **{"inputs": Columns((), *scaling)} | more)
    return replace(mlpbp.quantize(model, readings(200, shape[0])), format="f32")


def typed(rows):
    return [", ".join(f"{value:g}" for value in row) for row in rows]


def check(printed, model, x, format):
    """The integer formats must give the very same last layer."""
    run = mlpbp.predict(model, x, format=format)
    names, _, numbers = zip(*(line.rpartition(": ") for line in printed), strict=True)
    outputs = np.array([line.split(", ") for line in numbers], float)
    if model.classes:
        assert list(names) == run.classes.tolist()
    assert np.ptp(run.outputs, axis=0).max() > 0.05
    # The sketch prints six decimals. One step of an integer format is far more than this.
    tolerance = 1e-4 if format == "f32" else 2e-6
    assert outputs == pytest.approx(run.outputs, rel=tolerance / 4, abs=tolerance)


def on_a_board(folder, model, format, board, lines):
    """The sketch's answers. The export's promise about flash is checked on the way."""
    mlpbp.export(model, "arduino", folder / "Door", format)
    program = arduino.build(folder / "Door", board)
    text, data, *_ = shell("avr-size", program.elf).stdout.splitlines()[1].split()
    assert 0 <= Footprint.of(model, format).flash - int(text) - int(data) < 8000
    if model.window:  # its sketch has no first answer
        return program.talk(lines)[1:]
    return program.talk(["", *lines])[2:]


def command(folder, *words):
    return shell(sys.executable, "-m", "mlpbp", *words, cwd=folder).stdout


@cache
def library_objects():
    """Compiled once, as every export has the same."""
    folder = arduino.scratch("objects")
    shell("cc", "-c", *(FIRMWARE / "mlpbp/src").glob("*.c"), cwd=folder)
    return list(folder.iterdir())


def built(folder, main=None, *flags):
    """A function that runs the example on lines, or else `main`, the text of another program."""
    if main:
        (folder / "example.c").write_text(main)
    own = [path for path in folder.glob("*.c") if not path.name.startswith("mlpbp")]
    strict = STRICT.removeprefix("CFLAGS=").split()
    shell("cc", *strict, *flags, *own, *library_objects(), "-o", folder / "example", "-lm")

    def run(lines=(), check=True):
        text = "\n".join(lines).encode()
        done = subprocess.run(folder / "example", input=text, capture_output=True)
        assert done.returncode == (0 if check else 1), done.stderr
        return done.stdout.decode().splitlines()

    return run


def recordings(count, rows=100, columns=6, seed=0):
    """Made-up windows of seven kinds of shaking, and their classes. Column 0 is like a pressure."""
    random, kinds = np.random.default_rng([seed, count]), np.arange(count) % 7
    sizes = np.random.default_rng(0).uniform(0.5, 5, (7, 1, columns))[kinds]
    phases = np.arange(rows)[:, None] * (1 + kinds[:, None, None]) / 8
    waves = np.sin(phases + random.uniform(0, 7, (count, 1, columns)))
    windows = sizes * (1 + waves) + random.normal(0, 0.2, (count, rows, columns))
    windows[:, :, 0] += 1013
    return windows.round(3), np.array([f"c{kind}" for kind in kinds])


@cache
def window_model(rows=100, columns=6, hidden=16):
    windows, classes = recordings(70, rows, columns, seed=1)
    data = Samples(features(windows), classes, window=Window(rows))
    return mlpbp.train(data, hidden=hidden, epochs=10).model
