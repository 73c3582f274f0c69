"""Exports that listen to a stream, held to `mlpbp.listen`."""

from dataclasses import replace

import arduino
import numpy as np
import pytest
from exports import built, command, network, readings, typed
from listening_chips import (
    UNFAMILIAR,
    WAITING,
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


def check_listening(folder, model, format, rows):
    """From floats, with rows that are not finite put in; and from whole numbers."""
    mlpbp.export(model, "c", folder, format)
    flags = f"-DWIDTH={rows.shape[1]}", "-fsanitize=undefined", "-fno-sanitize-recover"
    run, wanted = built(folder, LISTEN, *flags), expected(model, rows, format)
    assert list(map(int, run(f"1, {line}" for line in typed(rows)))) == wanted.tolist()
    places = np.arange(0, len(rows), 7)
    faulty = np.insert(rows, places, [np.nan, *rows[0, 1:] + 9000], axis=0)
    found = list(map(int, run(f"0, {line}" for line in typed(faulty))))
    assert found == np.insert(wanted, places, WAITING).tolist()
    return wanted[wanted != WAITING].tolist()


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


def table_model():
    x = readings(300)
    return mlpbp.train(Dataset(x, np.array(list("abc"))[x.argmax(axis=1)]), hidden=4).model


@pytest.mark.parametrize("format", ["f32", "q16", "int8"])
def test_a_table_answers_each_row(tmp_path, format):
    rows = np.vstack([readings(200) * 2 - 500, [[32767, -32768, 0]]])
    assert set(check_listening(tmp_path, table_model(), format, rows)) == {0, 1, 2, UNFAMILIAR}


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
    model, rows = six_axis_model(SETS[0]), six_axis_stream(["left", "other", "shake"])
    (verdict, *_) = mlpbp.export(model, "arduino", tmp_path / "Wand", listen=True)
    assert "With --format int8, an Uno has about" in verdict
    program = listening_sketch(tmp_path / "Wand", model, "int8", rows)
    _, *answers, microseconds = program.talk(lines=5)
    names = [answer.name or "none of these" for answer in mlpbp.listen(model, rows, format="int8")]
    assert answers == names and len(set(names)) == 3
    assert int(microseconds) == pytest.approx(len(rows) / 119 * 1e6, abs=200)
    assert program.spare >= 500
    assert 0 <= Footprint.of(model, "int8", True).sram - (2048 - program.spare) < 60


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
