"""A model of anomalies gives the same alarms and strangeness on every target."""

import sys
from dataclasses import replace
from pathlib import Path

import exports
import numpy as np
import pytest
import sound_chips
import soundfile
from anomalies import healthy_then_faulty, machine
from listening_chips import listening_sketch
from sounds import RATE, hum

import mlpbp

LISTEN = """
#include <stdio.h>
#include "model.h"

int main(void) {
    float row[3];
    model_begin();
    while (scanf("%f,%f,%f", &row[0], &row[1], &row[2]) == 3) {
        const int answer = model_listen(row);
        if (answer != MODEL_WAITING)
            printf("%s, strangeness %f\\n", answer < 0 ? "alarm" : model_class_names[answer],
                   model_last_strangeness());
    }
    return 0;
}
"""


def assert_are_the_hosts(lines, answers):
    states, strangeness = zip(*(line.split(", strangeness ") for line in lines), strict=True)
    assert list(states) == [answer.name or "alarm" for answer in answers]
    assert set(states) == {"normal", "alarm"}
    expected = [answer.strangeness for answer in answers]
    assert np.array(strangeness, float) == pytest.approx(expected, rel=0.02, abs=0.02)


def answers_in(format):
    return list(mlpbp.listen(machine().model, healthy_then_faulty(), format=format))


@pytest.mark.parametrize("format", ["f32", "q16", "int8"])
def test_in_c(tmp_path, format):
    mlpbp.export(machine().model, "c", tmp_path, format)
    lines = exports.built(tmp_path, LISTEN)(exports.typed(healthy_then_faulty()))
    assert_are_the_hosts(lines, answers_in(format))


def test_the_sketch_raises_the_alarm_on_an_uno(tmp_path):
    model = machine().model
    model = replace(model, window=replace(model.window, pace=0.002))
    program = listening_sketch(tmp_path / "Fan", model, "q16", healthy_then_faulty())
    assert_are_the_hosts(program.talk(lines=7)[1:], answers_in("q16"))


@pytest.mark.parametrize("format", ["f32", "q16"])
def test_main_py_raises_the_alarm(tmp_path, format):
    mlpbp.export(machine().model, "micropython", tmp_path, format)
    driver = f"""import main
main.read_sensor = iter({healthy_then_faulty().tolist()}).__next__
main.PACE = 0.001
try:
    main.main()
except StopIteration:
    pass
"""
    (tmp_path / "driver.py").write_text(driver)
    micropython = Path(sys.executable).with_name("micropython")
    lines = exports.shell(micropython, "driver.py", cwd=tmp_path).stdout.splitlines()
    assert_are_the_hosts([line for line in lines if line[0] != "#"], answers_in(format))


def test_an_uno_hears_a_machines_pitch_change(tmp_path):
    random = np.random.default_rng(0)
    soundfile.write(tmp_path / "healthy.wav", hum(300, 8, random), RATE)
    model = mlpbp.train(tmp_path / "healthy.wav", task="anomaly").model
    later = 512 + 200 * np.concatenate([hum(300, 1.024, random), hum(450, 1.1, random)])
    later = later.astype(np.int16)
    session = sound_chips.on_an_avr(tmp_path / "Ear", model, "q16", "uno", later)
    assert_are_the_hosts(session.lines[1:], sound_chips.expected(model, later, "q16"))
