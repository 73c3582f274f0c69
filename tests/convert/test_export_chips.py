"""The calls that a user's program makes: their answers and their cycles, on each kind of chip."""

from dataclasses import replace

import arduino
import numpy as np
import pytest
from arduino import shell
from exports import network, readings, window_model
from timed_calls import timed

import mlpbp
from mlpbp import Layer
from mlpbp.convert.exporters.footprint import Footprint

STRICT = "-std=c99 -Wall -Wextra -Wpedantic -Werror"


def classifier(shape, activations="relu softmax"):
    return network(shape, activations, classes=tuple(map(str, range(max(2, shape[-1])))))


@pytest.mark.parametrize("format", ["q16", "int8"])
@pytest.mark.parametrize(
    ("shape", "activations"),
    [
        ((3, 10, 3), "relu softmax"),
        ((100, 9, 1), "relu softmax"),
        ((21, 5, 1), "tanh sigmoid"),
        ((64, 16, 10), "sigmoid sigmoid"),
    ],
)
def test_what_classifying_adds_to_the_network_on_a_mega(tmp_path, shape, activations, format):
    model, x = classifier(shape, activations), readings(12, shape[0])
    mlpbp.export(model, "c", tmp_path, format)
    run = mlpbp.predict(model, x, "avr", format)
    assert len(set(run.classes)) > 1
    for call, kind, each in ("model_classify", "f", 160), ("model_classify_whole", "h", 70):
        cycles, found = timed("mega", tmp_path, f"*result = {call}(row);", x.astype(kind))
        assert found.ravel().astype(str).tolist() == run.classes.tolist()
        assert cycles.mean() - run.cycles["sample"] < 300 + each * shape[0]


def test_classes_whose_scores_tie_are_chosen_as_on_the_host(tmp_path):
    model, x = classifier((3, 40), "softmax"), readings(60)
    model = replace(model, layers=(Layer(model.layers[0].weights / 20, "softmax"),), format="q16")
    mlpbp.export(model, "c", tmp_path)
    run = mlpbp.predict(model, x)
    assert (np.sum(run.outputs == run.outputs.max(axis=1)[:, None], axis=1) > 1).any()
    found = timed("cortex", tmp_path, "*result = model_classify_whole(row);", x.astype("h"))[1]
    assert found.ravel().astype(str).tolist() == run.classes.tolist()


def test_the_whole_call_on_a_cortex(tmp_path):
    model, x = classifier((64, 16, 10), "sigmoid sigmoid"), readings(4, 64)
    mlpbp.export(model, "c", tmp_path, "int8")
    cycles, found = timed("cortex", tmp_path, "*result = model_classify(row);", x.astype("f"))
    assert (
        found.ravel().astype(str).tolist()
        == mlpbp.predict(model, x, format="int8").classes.tolist()
    )
    assert cycles.max() < 18_000


@pytest.mark.parametrize(
    "compiler",
    [
        "arm-none-eabi-gcc -mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16 -O2",
        "arm-none-eabi-gcc -mcpu=cortex-m23 -mthumb -O0",
        "riscv64-unknown-elf-gcc -march=rv32imc -mabi=ilp32 -Os -isystem /usr/include/newlib",
        "cc -include platform.h",
    ],
    ids=["Cortex-M4", "Cortex-M23", "RV32", "with an ESP8266's names"],
)
def test_it_compiles_without_warnings(tmp_path, compiler):
    names = "PROGMEM memcpy_P pgm_read_byte(a) pgm_read_word(a) pgm_read_dword(a) pgm_read_float(a)"
    (tmp_path / "platform.h").write_text("".join(f"#define {n} theirs\n" for n in names.split()))
    mlpbp.export(classifier((3, 4, 3)), "c", tmp_path, "q16")
    mlpbp.export(classifier((3, 4, 3)), "c", tmp_path, "f32", name="exact")
    mlpbp.export(window_model(8, 2), "c", tmp_path, "int8", name="wave")
    shell(*compiler.split(), *STRICT.split(), "-c", *tmp_path.glob("*.c"), cwd=tmp_path)


@pytest.mark.parametrize("format", ["f32", "q16", "int8"])
def test_an_attiny85_is_judged_by_what_the_model_itself_needs(tmp_path, format):
    model = classifier((3, 4 if format == "f32" else 10, 3))
    mlpbp.export(model, "c", tmp_path, format)
    learns = "" if format == "int8" else "model_learn(x, 1);"
    (tmp_path / "main.c").write_text(f"""
        #include <avr/io.h>
        #include "model.h"
        float x[MODEL_INPUTS];
        int main(void) {{
            x[0] = PINB;
            model_begin();
            {learns}
            PORTB = *model_class_names[model_classify(x)];
        #ifdef UDR0
            __asm__("sei");
            UCSR0B = _BV(TXEN0);
            UDR0 = 10;
        #endif
            for (;;) {{}}
        }}
    """)
    build = "avr-gcc -Os -flto -Wl,--gc-sections -DMLPBP_PLAIN_C main.c model.c mlpbp.c -lm"
    for chip in "attiny85", "atmega328p":  # whose serial port lets us watch the same code's stack
        shell(*build.split(), f"-mmcu={chip}", cwd=tmp_path)
    program = arduino.Program(tmp_path / "a.out", "uno")
    program.talk(lines=1)
    assert 0 <= Footprint.of(model, format).model_sram - (2048 - program.spare) < 30
