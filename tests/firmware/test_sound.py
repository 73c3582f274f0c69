"""The sound stage in C gives NumPy's rows, on this computer and in an AVR's assembly."""

import arduino
import numpy as np
import pytest
from sounds import hard_cases

from mlpbp.files import FIRMWARE
from mlpbp.signal import sound

SOURCES = FIRMWARE / "mlpbp/src"

PROGRAM = """
#include <stdio.h>
#include "mlpbp_internal.h"
#include "mlpbp_sound.h"

/* An AVR's array ends at 32 KB. */
static const int16_t even[] MLPBP_IN_FLASH = {EVEN}, odd[] MLPBP_IN_FLASH = {ODD};

#ifdef __AVR__
static int send(char c, FILE *file) {
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = c;
    return !file;
}
#endif

int main(void) {
#ifdef __AVR__
    UCSR0B = _BV(TXEN0);
    fdevopen(send, NULL);
#endif
    for (int gated = 0; gated < 2; gated++) {
        mlpbp_sound sound;
        mlpbp_sound_begin(&sound, gated);
        for (size_t i = 0; i < sizeof odd / sizeof *odd * 2; i++) {
            int16_t row[MLPBP_SOUND_BANDS];
            if (mlpbp_sound_add(&sound, MLPBP_FROM_FLASH(word, &(i % 2 ? odd : even)[i / 2]), row))
                for (int band = 0; band < 8; band++)
                    printf("%d%c", row[band], band < 7 ? ' ' : '\\n');
        }
    }
#ifdef __AVR__
    for (;;) {
    }
#endif
}
"""


@pytest.mark.parametrize("where", ["computer", "assembly", "plain"])
def test_the_rows_are_numpys(where, tmp_path):
    samples = hard_cases()
    levels = sound.levels(sound.steps_of(samples)).tolist()
    expected = [*map(sound.Gain(False).add, levels), *map(sound.Gain(True).add, levels)]
    assert 10 < sum(map(any, expected[len(levels) :])) < len(levels) - 10, "the gate must work"

    main, program = tmp_path / "main.c", tmp_path / "main"
    even, odd = (str(samples[first::2].tolist())[1:-1] for first in (0, 1))
    main.write_text(PROGRAM.replace("EVEN", even).replace("ODD", odd))
    files = "-I", SOURCES, main, SOURCES / "mlpbp_sound.c", "-o", program
    flags = "-std=c99", "-Os", "-Wall", "-Wextra", "-Werror", *files
    if where == "computer":
        arduino.shell("gcc", "-fsanitize=undefined,address", "-fno-sanitize-recover", *flags)
        lines = arduino.shell(program).stdout.splitlines()
    else:
        kernel = SOURCES / "mlpbp_sound_avr.S" if where == "assembly" else "-DMLPBP_PLAIN_C"
        arduino.shell("avr-gcc", "-mmcu=atmega2560", kernel, *flags)
        lines = arduino.Program(program, "mega").talk(lines=len(expected))
    assert np.loadtxt(lines, int).tolist() == expected
