"""The learner's sketches on an emulated Uno, with their buttons and sensors driven."""

import re
from pathlib import Path

import pytest
from learner_board import Board, holding
from learner_signals import Signals

GUIDE = Path(__file__).parents[2] / "docs/learner.md"


@pytest.fixture(scope="module")
def buttons():
    return Board("LearnerWithButtons")


def lessons(signals, index):
    return [holding([index], signals.movements(*[index] * 5)), holding([], signals.rest(12))]


def test_buttons_teach_through_power_cuts_and_an_uno_has_room_and_is_quick(buttons):
    signals = Signals()
    rest = holding([], signals.rest())
    buttons.erase()
    first = buttons.run([rest, *lessons(signals, 0), *lessons(signals, 1)])
    assert first.lines == ["Lessons: 0 0 0 0", "Lessons: 5 0 0 0", "Lessons: 5 5 0 0"]
    assert len(first.flashes) == 2 and first.flashes[0][0] == len(rest)

    buttons.run([rest, *lessons(signals, 2)], writes=40)  # in the second lesson
    more = holding([2], signals.movements(2, 2, 2, 2))
    pause = holding([], signals.rest(60))  # until the blinking has ended
    asked = holding([], signals.movements(0, 1, 3)), pause, holding([], signals.movements(2)), pause
    last = buttons.run([rest, more, *lessons(signals, 3), *asked])
    assert last.lines[:2] == ["Lessons: 5 5 1 0", "Lessons: 5 5 5 5"]
    assert last.lines[2:] == ["Button 1", "Button 2", "Button 4", "Button 3"]
    answered = last.flashes[-3][0]
    assert [on - answered for on, _ in last.flashes[-3:]] == pytest.approx([0, 15, 30], abs=2)
    assert last.spare >= 300 and last.longest_pause < 3

    held = buttons.run([holding([1], signals.movements(1, 1)), rest])
    assert held.lines[0] == "Lessons: 5 0 5 5" and not held.lines[-1].startswith("Lessons: 5 1")
    assert buttons.run([holding(range(4), signals.rest())]).lines == ["Lessons: 0 0 0 0"]


def test_the_guides_sketch_learns():
    (source,) = re.findall("```cpp\n(.*?)```", GUIDE.read_text("utf-8"), re.DOTALL)
    signals, board = Signals(), Board(source=source)
    asked = holding([], signals.movements(1, 0)), holding([], signals.rest())
    script = [holding([], signals.rest()), *lessons(signals, 0), *lessons(signals, 1), *asked]
    assert board.run(script).lines == ["1", "0"]


def test_a_damaged_lesson_makes_the_led_flicker(buttons):
    signals = Signals()
    buttons.erase()
    buttons.run([holding([], signals.rest()), *lessons(signals, 0)])
    image = bytearray(buttons.eeprom.read_bytes())
    image[10] ^= 1
    buttons.eeprom.write_bytes(image)
    session = buttons.run([holding([], signals.rest(100))])
    assert session.lines[0] == "Lessons: 4 0 0 0" and "damaged" in session.lines[1]
    assert len(session.flashes) > 15


def test_a_machine_is_watched_after_a_power_cut():
    signals, board = Signals(), Board("LearnerWatchesMachine", changes={"30000": "8000"})
    slow, quick, faulty = (40, 20), (120, 7), (40, 4)
    for normal in (slow, quick):
        press = holding([], signals.hum(*normal, 300)), holding([0], signals.hum(*normal, 5))
        taught = board.run([*press, holding([], signals.hum(*normal, 2000))])
        assert len(taught.flashes) > 10
    assert taught.lines[1].startswith("Alarm") and taught.lines[2:] == ["Lessons: 32"]

    day = [holding([], signals.hum(*state, 64 * 6)) for state in (slow, quick, faulty, slow)]
    session = board.run(day)
    assert [line.split(".")[0] for line in session.lines] == ["Lessons: 32", "Alarm", "Normal"]
    assert session.flashes == [(64 * 15 - 1, 64 * 21 - 1)]
    assert board.run([holding([0], signals.rest())]).lines == ["Lessons: 0"]
