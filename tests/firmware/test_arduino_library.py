"""The C library's example sketches, built as the Arduino IDE builds them and run on an Uno."""

import re

import arduino
import numpy as np
import pytest

import mlpbp
from mlpbp.files import FIRMWARE

LIBRARY = FIRMWARE / "mlpbp"


def example(name):
    return arduino.build(LIBRARY / "examples" / name, "uno")


def last_numbers(lines):
    return [float(line.split()[-1]) for line in lines]


OTHER_CORE = """
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#define PI M_PI
#define F(text) text
#define constrain(x, low, high) fmin(fmax(x, low), high)
enum { A0, A1, A2 };
enum { LOW, OUTPUT, INPUT_PULLUP };
struct {
    void begin(long) {}
    operator bool() { return true; }
    int read() { return 's'; }
    void println(const char *text) { puts(text); }
    template <class... T> void println(T...) {}
    template <class... T> void print(T...) {}
} Serial;
void pinMode(int, int) {}
void digitalWrite(int, int) {}
int digitalRead(int) { return 1; }
int analogRead(int) { return 0; }
long random(long, long = 0) { return 0; }
void delay(long) {}
unsigned long millis() { return 0; }
unsigned long micros() { return 0; }
void setup(), loop();
int main() { setup(); loop(); }
"""


def test_every_example_links_on_another_architecture(tmp_path):
    """As library.properties promises. This computer stands in for one."""
    (tmp_path / "Arduino.h").write_text(OTHER_CORE)
    arduino.shell("gcc", "-c", *LIBRARY.glob("src/*.[cS]"), cwd=tmp_path)
    no_eeprom = "-DARDUINO_ARCH_SAMD"
    for sketch in LIBRARY.glob("examples/*/*.ino"):
        build = "g++", "-I", LIBRARY / "src", "-include", "Arduino.h", *tmp_path.glob("*.o")
        arduino.shell(*build, no_eeprom, "-x", "c++", sketch, "-o", sketch.stem, cwd=tmp_path)
    assert "too little EEPROM" in arduino.shell(tmp_path / "LearnerWithButtons").stdout


def test_predict():
    assert last_numbers(example("Predict").talk(lines=4)) == pytest.approx([0, 1, 1, 0], abs=0.01)


def test_learn_xor_is_the_hosts_run():
    printed, run = example("LearnXor").talk(lines=9), mlpbp.train("xor", format="q16")
    assert last_numbers(printed[:5]) == pytest.approx(run.curve[99::100], abs=1e-6)
    assert last_numbers(printed[5:]) == pytest.approx(run.outputs[:, 0], abs=6e-5)


def test_fit_curve_closes_in():
    printed = example("FitCurve").talk(lines=160)
    true, network = np.array([re.findall(r":([-\d.]+)", line) for line in printed], float).T
    assert np.abs(true - network)[-40:].mean() < 0.2 < np.abs(true - network)[:40].mean()
