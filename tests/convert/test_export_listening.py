"""Exports that listen to a stream, held to `mlpbp.listen`."""

import subprocess
from dataclasses import replace
from functools import cache

import arduino
import numpy as np
import pytest
from exports import built, command, library_objects, network, readings, typed
from listening_chips import (
    UNFAMILIAR,
    WAITING,
    check_listening,
    expected,
    listening_sketch,
    six_axes,
    six_axis_model,
    six_axis_stream,
)
from signals import KNOWN, movement
from timed_calls import timed

import mlpbp
from mlpbp import Dataset, InputError
from mlpbp.convert.exporters.footprint import Footprint
from mlpbp.signal.familiarity import Familiar
from mlpbp.signal.features import SETS


def eventful():
    """Known movements and another; a knock; one that is too long; and one that pauses."""
    random = np.random.default_rng(3)
    rest, left = movement("still", random, 30), movement("left", random, 40)
    knock, long = rest + (np.arange(30) == 9)[:, None], movement("shake", random, 120)
    paused = np.insert(left, [20] * 7, left[19], axis=0)
    rows = six_axes(np.vstack([knock, long, rest, paused, rest]))
    return np.vstack([six_axis_stream([*KNOWN, "other", *KNOWN]), rows])


@pytest.mark.parametrize(
    ("names", "format"), list(zip(SETS, ["q16", "f32", "q16", "int8"], strict=True))
)
def test_each_movement_gets_the_hosts_answer(tmp_path, names, format):
    answers = check_listening(tmp_path, six_axis_model(names), format, eventful())
    assert len(answers) == 9 and answers[3] == answers[7] == UNFAMILIAR and len(set(answers)) > 2


def test_a_model_without_a_trigger_answers_each_window(tmp_path):
    model = six_axis_model(SETS[3])
    model = replace(model, window=replace(model.window, trigger=None), familiar=None)
    rows = six_axis_stream(KNOWN)
    answers = check_listening(tmp_path, model, "q16", rows)
    assert len(answers) == len(rows) // 40 and min(answers) >= 0


@cache
def table_model():
    x = readings(300)
    return mlpbp.train(Dataset(x, np.array(list("abc"))[x.argmax(axis=1)]), hidden=4).model


@pytest.mark.parametrize("format", ["f32", "q16", "int8"])
def test_a_table_answers_each_row(tmp_path, format):
    rows = np.vstack([readings(200) * 2 - 500, [[32767, -32768, 0]]])
    assert set(check_listening(tmp_path, table_model(), format, rows)) == {0, 1, 2, UNFAMILIAR}


@pytest.mark.parametrize("format", ["f32", "q16"])
def test_weights_in_flash_give_the_same_answers(tmp_path, format):
    model, rows = six_axis_model(SETS[2]), six_axis_stream([*KNOWN, "other"])
    assert len(set(check_listening(tmp_path, model, format, rows, listen=True))) > 2
    found = timed("uno", tmp_path, "*result = model_listen_whole(row);", rows.astype("h"))[1]
    assert found.ravel().tolist() == expected(model, rows, format).tolist()


@pytest.mark.parametrize(
    ("activations", "flags"),
    [("relu softmax", ()), ("linear linear", ()), ("linear sigmoid", ("-DMLPBP_PLAIN_C",))],
)
def test_sums_from_flash_saturate_as_the_hosts_do(tmp_path, activations, flags):
    """The first neurons' sums run far past 32 bits, and some of them come back."""
    model = network((40, 7, 3), activations, classes=("a", "b", "c"))
    signs = np.repeat([[1, 1], [-1, -1], [1, -1], [-1, 1]], 20, axis=1)
    model.layers[0].weights[:4, 1:] = 15.9 * signs
    model = replace(model, format="q16")
    rows = np.vstack([readings(12, 40), np.full((2, 40), [[9000], [-9000]])])
    mlpbp.export(model, "c", tmp_path, listen=True)
    found = timed("mega", tmp_path, "model_predict(row, result);", rows.astype("f"), "f", 3, flags)
    assert found[1].tolist() == mlpbp.predict(model, rows).outputs.tolist()


def test_an_export_that_listens_can_still_learn(tmp_path):
    program = """
        #include <stdio.h>
        #include "model.h"
        int main(void) {
            const float row[] = {900, 800, 100};
            for (int start = 0; start < 2; start++) {
                model_begin();
                for (int lesson = 0; lesson < 40; lesson++) {
                    float y[MODEL_OUTPUTS];
                    model_predict(row, y);
                    printf("%d %g %g\\n", model_listen(row), y[1], model_strangeness(row));
                    model_learn(row, 1);
                }
            }
            return (int)model_net.refused;
        }
    """
    printed = []
    for listen in False, True:
        mlpbp.export(table_model(), "c", tmp_path / f"{listen}", "q16", listen=listen)
        printed.append(built(tmp_path / f"{listen}", program)())
    assert printed[0] == printed[1] and printed[0][:40] == printed[0][40:]
    assert printed[0][0][0] == "0" and printed[0][-1][0] == "1"


def test_the_strangeness_is_the_hosts(tmp_path):
    model, rows = table_model(), readings(20) * 2 - 500
    mlpbp.export(model, "c", tmp_path, "q16")
    found = timed("cortex", tmp_path, "*result = model_strangeness(row);", rows.astype("f"), "f")[1]
    wanted = mlpbp.predict(model, rows, format="q16").strangeness
    assert found.ravel() == pytest.approx(wanted, rel=0.02) and min(wanted) < 1 < max(wanted)


@pytest.mark.parametrize("format", ["f32", "q16"])
def test_a_wild_lesson_widens_no_limit_and_an_unknown_class_is_refused(tmp_path, format):
    x = readings(300)
    model = mlpbp.train(Dataset(x, np.where(x[:, 0] > 512, "high", "low")), hidden=4).model
    mlpbp.export(model, "c", tmp_path, format)
    statement = """
        result[0] = model_learn(row, (int)row[3]);
        result[1] = model_familiar((const float[]){1400, 512, 512});
    """
    wild = [[32767, 512, 512, 0], [2700, 2700, -1700, 0]]
    classless = [[1400, 512, 512, index] for index in (UNFAMILIAR, WAITING, 2)]
    lessons = np.array([*wild, *classless, [1400, 512, 512, 0]], "f")
    found = timed("cortex", tmp_path, statement, lessons, count=2)[1]
    assert found.tolist() == [[1, 0]] * 2 + [[0, 0]] * 3 + [[1, 1]]


def test_what_another_model_saved_is_refused(tmp_path):
    """Both have one shape and the same weights, but the second's classes have other names."""
    model, folder = table_model(), tmp_path / "Both"
    mlpbp.export(model, "arduino", folder, "q16", name="old")
    mlpbp.export(replace(model, classes=("c", "a", "b")), "arduino", folder, "q16", name="fresh")
    (folder / "Both.ino").write_text("""
        #include "fresh.h"
        #include "old.h"
        void setup() {
            Serial.begin(115200);
            old_begin();
            fresh_begin();
            mlpbp_save(&old_net, NULL, 0);
            Serial.print(mlpbp_restore(&fresh_net) == MLPBP_INVALID);
            Serial.println(mlpbp_restore(&old_net) == MLPBP_OK);
        }
        void loop() {}
    """)
    assert arduino.build(folder, "uno").talk(lines=1) == ["11"]


def test_a_lesson_becomes_familiar_and_stays_so_after_a_reset(tmp_path):
    mlpbp.export(table_model(), "arduino", tmp_path / "Pupil", "q16")
    (tmp_path / "Pupil/Pupil.ino").write_text("""
        #include "model.h"
        void setup() {
            const float far[] = {2000, 0, 0}, further[] = {2080, 0, 0}, furthest[] = {2500, 0, 0};
            Serial.begin(115200);
            model_begin();
            mlpbp_restore(&model_net);
            Serial.print(model_familiar(far));
            model_learn(far, 0);
            Serial.print(model_familiar(further));
            Serial.print(model_familiar(furthest));
            Serial.println(mlpbp_save(&model_net, "note", 4));
        }
        void loop() {}
    """)
    assert arduino.build(tmp_path / "Pupil", "uno").talk(lines=1, boots=2) == ["0100", "1100"]


@pytest.mark.parametrize("names", [SETS[0], SETS[3]], ids=["size", "all"])
def test_a_mega_takes_a_row_in_2500_cycles_and_answers_in_10_ms(tmp_path, names):
    model, rows = six_axis_model(names), six_axis_stream(KNOWN)
    mlpbp.export(model, "c", tmp_path, "q16")
    cycles, found = timed("mega", tmp_path, "*result = model_listen_whole(row);", rows.astype("h"))
    wanted = expected(model, rows, "q16")
    assert found.ravel().tolist() == wanted.tolist()
    assert cycles[wanted == WAITING].max() <= 2500 and cycles.max() <= 160_000


def test_the_finished_device_keeps_its_pace_on_an_uno_in_the_suggested_format(tmp_path):
    model, rows = six_axis_model(SETS[3]), six_axis_stream(["left", "other", "shake"])
    (verdict, *_) = mlpbp.export(model, "arduino", tmp_path / "Wand", listen=True)
    assert "With --format q16, an Uno has about" in verdict
    program = listening_sketch(tmp_path / "Wand", model, "q16", rows)
    _, *answers, microseconds = program.talk(lines=5)
    names = [answer.name or "none of these" for answer in mlpbp.listen(model, rows, format="q16")]
    assert answers == names and len(set(names)) == 3
    assert int(microseconds) == pytest.approx(len(rows) / 119 * 1e6, abs=200)
    assert program.spare >= 500
    assert 0 <= Footprint.of(model, "q16", True).sram - (2048 - program.spare) < 80


def test_weights_that_an_avr_cannot_reach_in_flash_are_said_to_be_too_large(tmp_path):
    for hidden, verdict in (150, "fits a Mega"), (170, "TOO LARGE"):
        model = network((100, hidden, 2), "relu softmax", classes=("a", "b"))
        assert verdict in mlpbp.export(model, "c", tmp_path, "q16", listen=True)[0]
        build = subprocess.run(["make", "avr"], cwd=tmp_path, capture_output=True, text=True)
        assert ("Export it in int8" in build.stderr) == (build.returncode != 0) == (hidden == 170)


# As Adafruit's nRF52 core has it: Serial is in a library, and drops all until the port is open.
NATIVE_USB = """
#include <stdio.h>
#include <stdlib.h>
#define F(text) text
unsigned long now;
unsigned long millis() { return now++; }
unsigned long micros() { return 0; }
void delay(long) {}
struct {
    void begin(long) {}
    operator bool() { return now > 1000; }
    int available() { return 0; }
    int read() { return 0; }
    void println(const char *text) { if (*this) puts(text); }
    template <class... T> void println(T...) {}
    template <class... T> void print(T...) {}
} Serial;
void setup();
int main() { setup(); }
"""


@pytest.mark.parametrize(("listen", "greeting"), [(False, "Send a line"), (True, "Listening.")])
def test_a_sketch_loses_no_line_on_native_usb(tmp_path, listen, greeting):
    folder = tmp_path / "Usb"
    mlpbp.export(table_model(), "arduino", folder, listen=listen)
    (folder / "Adafruit_TinyUSB.h").write_text(NATIVE_USB)
    arduino.shell("cc", "-c", *folder.glob("*.c"), cwd=folder)
    objects = *folder.glob("*.o"), *library_objects()
    arduino.shell("g++", "-DUSE_TINYUSB", "-I.", *objects, "-xc++", "Usb.ino", cwd=folder)
    assert arduino.shell(folder / "a.out").stdout.startswith(greeting)


def test_the_examples_take_whole_recordings_or_listen(tmp_path):
    model, random = six_axis_model(SETS[2]), np.random.default_rng(4)
    takes = [typed(six_axes(movement(name, random))) for name in KNOWN]
    mlpbp.export(model, "c", tmp_path, "q16")
    printed = built(tmp_path)(
        [*takes[0], "", "", *takes[1][:-1], f"{takes[1][-1]} = right", *takes[2]]
    )
    assert [line.split(":")[0] for line in printed] == list(KNOWN)
    mlpbp.export(model, "arduino", tmp_path / "Typed", "int8")
    sent = ["\r".join(take) + "\r" * 2 for take in takes]
    printed = arduino.build(tmp_path / "Typed", "uno").talk(sent)[1:]
    assert [line.split(":")[0] for line in printed] == list(KNOWN)

    mlpbp.export(model, "c", tmp_path, "q16", listen=True)
    rows = six_axis_stream(["shake", "other"])
    assert built(tmp_path)(typed(rows)) == ["shake", "none of these"]


def test_the_command_points_to_listening_and_says_when_it_guesses_the_pace(tmp_path):
    model = six_axis_model(SETS[0])
    replace(model, window=replace(model.window, pace=None)).save(tmp_path / "m.json")
    words = "export", "m.json", "--to", "arduino", "-o", "Wand"
    assert "add --listen" in " ".join(command(tmp_path, *words).split())
    assert "50 rows a second" in " ".join(command(tmp_path, *words, "--listen").split())
    with pytest.raises(InputError, match="needs a model with classes"):
        mlpbp.export(network((3, 2), "linear"), "arduino", tmp_path / "Values", listen=True)


def test_an_edited_sketch_keeps_the_line_reader_that_it_needs(tmp_path):
    model, old, new = six_axis_model(SETS[0]), tmp_path / "Old", tmp_path / "New"
    mlpbp.export(model, "arduino", old)
    (old / "Old.ino").write_text((old / "Old.ino").read_text() + "// mine\n")
    for folder in old, new:
        mlpbp.export(model, "arduino", folder, listen=True)
    assert (old / "line.c").exists() and not (new / "line.c").exists()


def test_a_table_of_means_too_large_for_an_avr_is_left_out_with_a_note(tmp_path):
    ones = np.ones((30, 500), int)
    classes, familiar = tuple(map(str, range(30))), Familiar(ones, ones, ones[:, 0])
    model = network((500, 30), "softmax", classes=classes, familiar=familiar)
    assert "was left out" in mlpbp.export(model, "c", tmp_path)[1]
