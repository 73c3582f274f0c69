"""umlp's learner against the C library's, and its two scripts with pins and streams driven."""

import ast
import contextlib
from pathlib import Path

import learner_in_c as c
import numpy as np
import pytest
from interpreters import Python
from learner_board import holding
from learner_signals import Signals

import mlpbp
from mlpbp.files import DEVICE

PINS = Path(__file__).parents[1] / "support/learner_pins.py"
WIRING = {
    "import time": "import learner_pins as time",
    "from machine import": "from learner_pins import print,",
}
KINDS = {"rows": c.ROWS, "states": c.STATES, "movements": c.MOVEMENTS}

START = """
from array import array
from umlp import Learner

def hear(data):
    readings, found = array("h", data), []
    for start in range(0, len(readings), learner.columns):
        answer = learner.listen(readings[start : start + learner.columns])
        if answer != umlp.WAITING:
            found.append((answer, learner.strangeness))
    return found

stored = b""

def write(content):
    global stored
    stored = content

storage = lambda: stored, write
"""


class Twins:
    """Gives both learners the same calls, and checks that they answer alike."""

    def __init__(self, python, kind, classes, lessons=5):
        self.python, self.storage = python, c.Storage()
        self.c = c.Learner(KINDS[kind], 3, classes, lessons, self.storage)
        python.run(START)
        python.run(f"learner = Learner({kind!r}, 3, {classes}, {lessons}); learner.keep(storage)")

    def teach(self, index, rows):
        for step in (index, c.WAITING):
            self.c.teach(step)
            self.python.run(f"learner.teach({step})")
            self.listen(rows if step == index else rows[:0])
        assert self.python("learner.counts") == self.c.counts

    def listen(self, rows):
        answers, found = self.c.listen(rows), []
        for start in range(0, len(rows), 40):
            data = rows[start : start + 40].astype("<i2").tobytes()
            found += ast.literal_eval(self.python.call("hear(data)", data).decode())
        assert [answer for answer, _ in found] == answers
        assert [each for _, each in found] == pytest.approx(self.c.strangeness, rel=1e-4)
        return answers


def test_movements_get_the_same_answers_as_in_c(python):
    signals, twins = Signals(), Twins(python, "movements", 4)
    assert twins.listen(np.vstack([signals.rest(), signals.movements(0)])) == [c.UNFAMILIAR]
    twins.teach(3, np.vstack([signals.movements(3, 3), signals.movement(3)]))
    twins.teach(1, np.vstack([signals.movements(*[1] * 6), signals.rest(330, 30), signals.rest()]))
    assert python("learner.status") == "full"
    assert twins.listen(np.vstack([signals.rest(80), signals.movements(1, 3, 2)]))[-3:-1] == [1, 3]


def test_rows_get_the_same_answers_and_the_same_records_as_in_c(python):
    signals, twins = Signals(), Twins(python, "rows", 3, lessons=9)
    for index, level in enumerate([-900, 0, 60]):
        twins.teach(index, signals.rest(30, noise=10) + level)
    rows = np.vstack([signals.rest(30, noise=40), [[-32768, 32767, 0]]])
    assert set(twins.listen(rows)) == {c.UNFAMILIAR, 1, 2}
    stored = python.call("stored")
    in_c = bytes(twins.storage.memory[: len(stored)])
    records = [
        sorted(each[at : at + 12] for at in range(3, len(each), 12)) for each in (stored, in_c)
    ]
    assert stored[:3] == in_c[:3] and records[0] == records[1] and len(records[0]) == 27


def test_one_class_of_states_gets_the_same_answers_as_in_c(python):
    signals, twins = Signals(), Twins(python, "states", 2)
    twins.teach(1, np.vstack([signals.hum(40, 20, 64 * 6), signals.hum(120, 7, 64 * 3)]))
    heard = np.vstack([signals.hum(40, 20, 64), signals.hum(120, 7, 64), signals.hum(40, 3, 64)])
    assert twins.listen(heard) == [1, 1, c.UNFAMILIAR]
    twins.teach(0, signals.hum(40, 3, 64 * 2))
    assert twins.listen(heard) == [1, 1, 0]


@pytest.fixture(scope="module")
def pico():
    with mlpbp.virtual_board("pico") as served:
        mlpbp.install(served.port)
        with contextlib.closing(Python(served.port)) as python:
            python.patience = 120
            python.put("learner_pins.py", PINS.read_text())
            python.run("import os, umlp, learner_pins")
            yield python


@pytest.fixture
def board(pico):
    """A Pico with stand-ins for its pins, and no stored lessons."""
    pico.run("[os.remove(name) for name in os.listdir() if '.bin' in name]")
    return pico


TAUGHT = """
def switch_on(classes=2, columns=1):
    learner = umlp.Learner("rows", columns, classes, 5)
    learner.keep("lessons.bin")
    return learner

def teach(learner, index, *readings):
    learner.teach(index)
    for reading in readings:
        learner.listen([reading] * learner.columns)
    learner.teach(umlp.WAITING)
    return learner.status

teach(switch_on(), 0, 10, 11, 12)
"""


def test_mistakes_are_named_and_lose_nothing(board):
    board.run(TAUGHT + "learner = switch_on()")
    mistakes = {
        "umlp.Learner('row', 1, 2)": "kind must be",
        "umlp.Learner('rows', 1, 2, lessons=4)": "from 5 to 32",
        "learner.teach(2)": "from 0 to 1, not 2",
        "learner.forget(-1)": "from 0 to 1, not -1",
        "learner.listen([0.5])": "round(1000 * g)",
        "learner.listen([40000])": "not 40000",
        "learner.listen([1, 2])": "1 readings, not 2",
    }
    for statement, words in mistakes.items():
        assert words in board.error_of(statement)
    assert board("teach(switch_on(columns=2), 1, 7)") == "invalid"
    assert board("teach(switch_on(classes=3), 2, 70)") == "ok"
    assert board("(switch_on().status, teach(switch_on(), 1, 40))") == ("full", "ok")
    assert board("switch_on(classes=3).counts") == [3, 1, 1]

    board.run("""
with open("lessons.bin", "rb") as file:
    content = bytearray(file.read())
content[6] ^= 1
with open("lessons.bin", "wb") as file:
    file.write(content)
learner = switch_on(classes=3)
""")
    assert board("(learner.status, learner.counts)") == ("damaged", [2, 1, 1])
    assert board("(learner.forget(1), switch_on(classes=3).counts)") == ("ok", [2, 0, 1])
    assert board("switch_on(columns=2).forget(umlp.EVERYTHING)") == "ok"
    assert board("switch_on(columns=2).status") == "ok"


def test_a_power_cut_in_a_save_leaves_the_old_lessons_or_the_new(board):
    board.run(TAUGHT + "from umlp import learner_storage")
    board.run("""
class Cut(BaseException):
    pass

class FailingOs:
    "The power fails with half a draft, with a whole one, or as a FAT drive renames it."
    def __init__(self, moment):
        self.moment = moment
    def rename(self, draft, path):
        if self.moment == 0:
            with open(draft, "wb") as file:
                file.write(b"L")
        if self.moment == 2:
            os.remove(path)
        raise Cut

def counts_after(moment):
    learner = switch_on()
    learner_storage.os = FailingOs(moment)
    try:
        teach(learner, 1, 50)
    except Cut:
        learner_storage.os = os
    return switch_on().counts
""")
    assert board("[counts_after(moment) for moment in range(3)]") == [[3, 0], [3, 0], [3, 1]]
    board.run("os.remove('lessons.bin')")  # so that the next save is the first
    assert board("(counts_after(0), switch_on().status)") == ([0, 0], "ok")


def switch_on(board, script, parts, changes=None):
    """What a script prints until the power is cut, and the rows at which the LED changes."""
    source = (DEVICE / script).read_text()
    for old, new in (WIRING | (changes or {})).items():
        source = source.replace(old, new)
    board.put("script.py", source)
    board.run("file = open('rows.bin', 'wb')")
    content = np.vstack(parts).astype("<i2").tobytes()
    for start in range(0, len(content), 1000):
        board.call("file.write(data)", content[start : start + 1000])
    board.run("file.close(); learner_pins.switch_on()")
    assert "PowerCut" in board.error_of("import script")
    return board("learner_pins.lines"), board("learner_pins.edges")


def test_buttons_teach_a_board_through_a_power_cut(board):
    signals, script = Signals(), "learner_with_buttons.py"
    rest = holding([], signals.rest())
    teaching = [holding([index], signals.movements(*[index] * 3)) for index in range(3)]
    lines, edges = switch_on(board, script, [rest, teaching[0], rest, teaching[1][:60]])
    assert lines == ["Lessons: 0 0 0 0", "Lessons: 3 0 0 0"] and edges[0] == len(rest)

    asked = holding([], signals.movements(0, 2))
    lines, edges = switch_on(board, script, [rest, teaching[2], asked, rest, rest])
    assert lines == ["Lessons: 3 1 0 0", "Lessons: 3 1 3 0", "Button 1", "Button 3"]
    assert len(edges) == 2 * (1 + 1 + 3)
    assert switch_on(board, script, [holding([0], signals.rest())])[0] == ["Lessons: 0 1 3 0"]


def test_a_board_watches_a_machine_after_a_power_cut(board):
    signals, script = Signals(), "learner_watches_machine.py"
    press = [holding(buttons, signals.hum(40, 20, 5)) for buttons in ([], [0])]
    normal = holding([], signals.hum(40, 20, 900))
    lines, _ = switch_on(board, script, [*press, normal], changes={"30000": "4400"})
    assert lines == ["Lessons: 0", "Lessons: 10"]

    day = [holding([], signals.hum(40, period, 64 * 3)) for period in (20, 4, 20)]
    lines, edges = switch_on(board, script, day)
    assert [line.split(".")[0] for line in lines] == ["Lessons: 10", "Alarm", "Normal"]
    assert edges == [64 * 6 - 1, 64 * 9 - 1]
