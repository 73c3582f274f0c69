"""Models of six axes that listen for movements, and what listening costs on an emulated chip."""

import re
from dataclasses import replace
from functools import cache

import arduino
import numpy as np
from exports import built, typed
from signals import KNOWN, movement, stream

import mlpbp
from mlpbp.network.judge import listener_for
from mlpbp.signal import sliding
from mlpbp.signal.trigger import Trigger, Watch
from mlpbp.signal.window import Cuts, Window
from mlpbp.training.samples import Samples

WAITING, UNFAMILIAR = -1, -2


def six_axes(rows):
    """As whole numbers, from the three of signals.py."""
    return np.rint(np.hstack([rows, np.roll(rows, 1, axis=1) - rows]) * 4000)


@cache
def six_axis_model(names, classes=KNOWN):
    """With 16 hidden neurons, as `train` gives by default."""
    random, recordings = np.random.default_rng(1), []
    trigger = Trigger((400.5,) * 6, grace=4, patience=10, fewest=3, longest=80)
    for name in classes * 20:
        rows = [movement("still", random, 2), movement(name, random), movement("still", random, 9)]
        recordings.append(
            np.array([*filter(Watch(trigger).add, six_axes(np.vstack(rows)).tolist())])
        )
    window = Window(40, features=names, whole=True, pace=1 / 119, trigger=trigger)
    data = Samples(Cuts.of(recordings).features(names), np.array(classes * 20), window=window)
    return mlpbp.train(data, hidden=16, epochs=20).model


def six_axis_stream(names):
    return six_axes(stream(names))


def _mixed(random, names):
    """Six axes, and each row's class: a movement's only near its end. Shaking is a state."""
    parts, labels = [], []
    for name in names:
        rows = movement(name, random, 40)
        if name == "shake":
            rows = np.tile(rows, (4, 1))
        named = len(rows) - 20 if name == "shake" else 12
        parts += movement("still", random, 60), rows
        labels += ["still"] * (60 + len(rows) - named) + [name] * named
    parts.append(movement("still", random, 60))
    return six_axes(np.vstack(parts)), np.array(labels + ["still"] * 60)


@cache
def sliding_model():
    rows, labels = _mixed(np.random.default_rng(1), KNOWN * 10)
    ends = np.arange(40, len(rows), 2)
    settings = sliding.Sliding(block=5, agree=2, movements=(0, 1))
    window = Window(40, features=sliding.NAMES, pace=1 / 100, sliding=settings, silent=3)
    inputs = window.inputs(Cuts(rows, ends - 40, np.full(len(ends), 40)))
    table = mlpbp.Dataset(inputs, labels[ends - 1])
    model = mlpbp.train(table, hidden=16, epochs=20).model
    return replace(model, window=window, inputs=replace(model.inputs, names=()))


def mixed_stream():
    return _mixed(np.random.default_rng(2), ["left", "right", "shake", "right", "left"])[0]


def expected(model, rows, format):
    """What model_listen should give for each row."""
    found = np.full(len(rows), WAITING)
    for answer in listener_for(model, format).add_many(rows.tolist()):
        found[answer.row - 1] = model.classes.index(answer.name) if answer.name else UNFAMILIAR
    return found


# It prints what model_listen gives for each row, or model_listen_whole if the row begins with 1.
LISTEN = """
#include <stdio.h>
#include "model.h"

int main(void) {
    float row[WIDTH];
    int16_t whole[WIDTH];
    model_begin();
    for (int kind; scanf("%d,", &kind) == 1;) {
        for (int i = 0; i < WIDTH && scanf("%f,", &row[i]) == 1; i++)
            whole[i] = kind ? (int16_t)row[i] : 0;
        printf("%d\\n", kind ? model_listen_whole(whole) : model_listen(row));
    }
}
"""


def check_listening(folder, model, format, rows, listen=False):
    """From floats, with rows that are not finite put in; and from whole numbers."""
    mlpbp.export(model, "c", folder, format, listen=listen)
    flags = f"-DWIDTH={rows.shape[1]}", "-fsanitize=undefined", "-fno-sanitize-recover"
    run, wanted = built(folder, LISTEN, *flags), expected(model, rows, format)
    assert list(map(int, run(f"1, {line}" for line in typed(rows)))) == wanted.tolist()
    places = np.arange(0, len(rows), 7)
    faulty = np.insert(rows, places, [np.nan, *rows[0, 1:] + 9000], axis=0)
    found = list(map(int, run(f"0, {line}" for line in typed(faulty))))
    assert found == np.insert(wanted, places, WAITING).tolist()
    return wanted[wanted != WAITING].tolist()


def listening_sketch(folder, model, format, rows, board="uno"):
    mlpbp.export(model, "arduino", folder, format, listen=True)
    return replaying(folder, rows, board)


def replaying(folder, rows, board):
    """The finished device, whose sensor replays `rows` from flash and then prints the time."""
    sketch = folder / f"{folder.name}.ino"
    sensor = f"""
        const float stream[] PROGMEM = {{{str(rows.ravel().tolist())[1:-1]}}};
        void read_sensor(float *row) {{
            static unsigned long start = micros();
            static int at;
            memcpy_P(row, stream + at % {len(rows)} * {rows.shape[1]}, 4 * {rows.shape[1]});
            if (at++ == {len(rows)})
                Serial.println(micros() - start);
        }}
    """
    sketch.write_text(re.sub(r"void read_sensor.*?\n}", sensor, sketch.read_text(), flags=re.S))
    return arduino.build(folder, board)
