"""Models of six axes that listen for movements, and what listening costs on an emulated chip."""

import re
from functools import cache

import arduino
import numpy as np
from signals import KNOWN, movement, stream

import mlpbp
from mlpbp.signal.trigger import Trigger, Watch
from mlpbp.signal.window import Cuts, Window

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
    data = mlpbp.Dataset(Cuts.of(recordings).features(names), np.array(classes * 20), window=window)
    return mlpbp.train(data, hidden=16, epochs=20).model


def six_axis_stream(names):
    return six_axes(stream(names))


def expected(model, rows, format):
    """What model_listen should give for each row."""
    found = np.full(len(rows), WAITING)
    for answer in mlpbp.listen(model, rows, format=format):
        found[answer.row - 1] = model.classes.index(answer.name) if answer.name else UNFAMILIAR
    return found


def listening_sketch(folder, model, format, rows, board="uno"):
    """The finished device, whose sensor replays `rows` from flash and then prints the time."""
    mlpbp.export(model, "arduino", folder, format, listen=True)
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
