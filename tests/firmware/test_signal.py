"""The C library's signal stages, as a program of one's own uses them, held to NumPy's."""

import re

import arduino
import numpy as np
import pytest
from exports import library_objects
from signals import stream

from mlpbp.files import FIRMWARE
from mlpbp.signal import order, size, trigger
from mlpbp.signal.features import features

LIBRARY = FIRMWARE / "mlpbp"


def test_the_example_cuts_movements_and_prints_numpys_features(tmp_path):
    rows = np.rint(stream(["left", "shake"]) * 100 + 512).astype(int)
    sensor = f"""
        const int16_t stream[] PROGMEM = {{{str(rows.ravel().tolist())[1:-1]}}};
        void read_sensor(int16_t *row) {{
            static int at;
            memcpy_P(row, stream + 3 * at++, 6);
        }}
    """
    text = (LIBRARY / "examples/CutMovements/CutMovements.ino").read_text()
    text = text.replace("PACE = 20000;", "PACE = 1000;")  # which shortens the emulation
    (tmp_path / "Cut").mkdir()
    (tmp_path / "Cut/Cut.ino").write_text(re.sub(r"void read_s.*?\n}", sensor, text, flags=re.S))
    program = arduino.build(tmp_path / "Cut", "uno")
    printed = np.array(" ".join(program.talk(lines=7)[1:]).split(), float).reshape(2, -1)

    cutter = trigger.Cutter(trigger.Trigger((10,) * 3, 4, 10, 3, 150))
    movements = [cut for cut in map(cutter.add, rows.tolist()) if cut is not None]
    wanted = [features(cut[None], size.NAMES + order.NAMES)[0] for cut in movements]
    assert printed == pytest.approx(np.array(wanted), abs=0.006)
    linked = arduino.shell("avr-nm", program.elf).stdout
    assert "mlpbp_size_add" in linked and "rhythm" not in linked and "units" not in linked


def run(folder, statements):
    """The lines that a program prints. It is linked without -lm."""
    (folder / "main.c").write_text(f"""
        #include <stdio.h>
        #include "mlpbp_floats.h"
        #include "mlpbp_signal.h"
        const mlpbp_family *const both[] = {{&mlpbp_size, &mlpbp_order}};
        mlpbp_features f;
        int32_t arena[100];
        int main(void) {{ {statements} }}
    """)
    arduino.shell("cc", "-I", LIBRARY / "src", "main.c", *library_objects(), cwd=folder)
    return arduino.shell(folder / "a.out").stdout.split()


def test_features_refuse_what_makes_no_sense_or_has_no_room(tmp_path):
    statements = """
        printf("%d ", mlpbp_features_init(&f, both, 2, 2, arena, 168) == MLPBP_OK);
        printf("%d ", mlpbp_features_init(&f, both, 2, 2, arena, 167) == MLPBP_NO_ROOM);
        printf("%d ", mlpbp_features_init_floats(&f, both, 2, 2, arena, 168) == MLPBP_NO_ROOM);
        printf("%d ", mlpbp_features_init(&f, both + 1, 1, 2, arena, 400) == MLPBP_INVALID);
        printf("%d ", mlpbp_features_init(&f, both, 2, 0, arena, 400) == MLPBP_INVALID);
    """
    assert run(tmp_path, statements) == ["1"] * 5


def test_floats_are_rounded_without_room_and_the_largest_ones_do_no_harm(tmp_path):
    statements = """
        const float rows[][2] = {{2.6f, 1e9f}, {-4.4f, -3e38f}, {7, 3e38f}};
        for (int exact = 0; exact < 2; exact++) {
            (exact ? mlpbp_features_init_floats : mlpbp_features_init)(&f, both, 1, 2, arena, 400);
            for (int i = 0; i < 3; i++)
                mlpbp_features_add_floats(&f, rows[i]);
            const float *found = mlpbp_features_finish(&f);
            printf("%g %g %g %g ", found[0], found[2], found[7], found[8]);
        }
    """
    rounded, exact = np.array(run(tmp_path, statements), float).reshape(2, 4)
    assert rounded.tolist() == [2, -4, -32768, 32767]
    assert exact == pytest.approx([5.2 / 3, -4.4, -3e38, 3e38], rel=1e-3)


def test_a_sliding_window_gives_features_after_each_block(tmp_path):
    statements = """
        float window[MLPBP_SLIDING_FEATURES];
        mlpbp_between between[1];
        mlpbp_sliding sliding = MLPBP_SLIDING(&f, window, between, 2, 1);
        mlpbp_features_init(&f, both, 1, 1, arena, 400);
        const int16_t rows[] = {0, 4, 10, 24};
        for (int i = 0; i < 4; i++)
            if (mlpbp_sliding_add(&sliding, &rows[i]))
                printf("%g,%g,%g,%g ", window[6], window[7], window[10], window[11]);
    """
    assert run(tmp_path, statements) == ["2,2,2,2", "2,17,2,3"]


def test_the_square_root_is_the_nearest_float(tmp_path):
    statements = """
        for (uint32_t bits = 0x00800000; bits < 0x7F800000; bits += 100003)
            printf("%u ", (mlpbp_float){mlpbp_sqrt((mlpbp_float){.bits = bits}.number)}.bits);
    """
    values = np.arange(0x0080_0000, 0x7F80_0000, 100_003, dtype=np.uint32).view("f")
    assert list(map(int, run(tmp_path, statements))) == np.sqrt(values).view(np.uint32).tolist()
