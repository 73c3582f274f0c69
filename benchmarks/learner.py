"""The figures in docs/learner.md: python benchmarks/learner.py --letters A --fan B --arm C

The folders are copies of federico-terzi/gesture-keyboard, andreas-bulling/ActRecTut for the arm,
and ShawnHymel/tinyml-example-anomaly-detection for the fan. Each may be left out. The scores are
the C library's, on this computer. The chips run on emulators, with made-up movements.
"""

import argparse
import contextlib
import json
import string
import sys
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy.io import loadmat
from seglearn.datasets import load_watch

import mlpbp
from mlpbp.network.model import Array

sys.path.append(str(Path(__file__).parents[1] / "tests/support"))
from interpreters import Python  # type: ignore[import-not-found]
from learner_board import Board, holding  # type: ignore[import-not-found]
from learner_in_c import (  # type: ignore[import-not-found]
    MOVEMENTS,
    STATES,
    UNFAMILIAR,
    Learner,
    Storage,
)
from learner_signals import Signals  # type: ignore[import-not-found]

LESSONS = 5
CHOICES = 40  # of letters, in each half of the alphabet
REST_ROWS = 40
TUNED, UNSEEN = string.ascii_lowercase[:13], string.ascii_lowercase[13:]


class Letters:
    """Letters drawn in the air, put in streams with made-up rest between them."""

    def __init__(self, folder: Path, columns: int = 6) -> None:
        self.columns = columns
        self.random = np.random.default_rng(0)
        self.first: dict[str, list[Array]] = {}  # batch 0, in the order of recording
        self.apart: dict[str, list[Array]] = {}  # the batches whose names begin with t
        for letter in string.ascii_lowercase:
            self.first[letter] = self._read(folder, f"{letter}_sample_0_*.txt")
            self.apart[letter] = self._read(folder, f"{letter}_sample_t*.txt")
        takes = [rows for own in self.first.values() for rows in own]
        self.level = np.mean([rows[0] for rows in takes], axis=0)
        self.noise = 0.02 * np.vstack(takes).std(axis=0)

    def _read(self, folder: Path, pattern: str) -> list[Array]:
        paths = sorted((folder / "data").glob(pattern), key=lambda p: int(p.stem.split("_")[-1]))
        return [np.loadtxt(path, usecols=range(1, 1 + self.columns), ndmin=2) for path in paths]

    def rest(self) -> Array:
        return self.random.normal(self.level, self.noise, (REST_ROWS, self.columns)).round()

    def stream(self, rows: Array) -> Array:
        return np.vstack([rows, self.rest()])

    def switch_on(self, classes: int, storage: Storage) -> Learner:
        learner = Learner(MOVEMENTS, self.columns, classes, LESSONS, storage)
        learner.listen(self.rest())
        return learner

    def teach(self, learner: Learner, index: int, letter: str) -> None:
        lessons = self.first[letter][:LESSONS]
        learner.teach_rows(index, np.vstack([self.stream(rows) for rows in lessons]))

    def named(self, learner: Learner, letters: Sequence[str], apart: bool) -> float:
        """The share of movements that get one answer, and the right one."""
        right = []
        for index, letter in enumerate(letters):
            for rows in self.apart[letter] if apart else self.first[letter][LESSONS:]:
                right.append(learner.listen(self.stream(rows)) == [index])
        return float(np.mean(right))

    def refused(self, learner: Learner, letters: Sequence[str]) -> float:
        takes = [rows for letter in letters for rows in self.first[letter][:10]]
        return float(np.mean([learner.listen(self.stream(rows)) == [UNFAMILIAR] for rows in takes]))

    def trial(self, letters: Sequence[str], strictness: float = 1) -> list[float]:
        """Six are taught, class by class, and the seventh after a power cut. The rest never are."""
        storage = Storage()
        learner = self.switch_on(6, storage)
        learner.set_strictness(strictness)
        for index, letter in enumerate(letters[:6]):
            self.teach(learner, index, letter)
        scores = [self.named(learner, letters[:6], apart) for apart in (False, True)]
        refused = self.refused(learner, letters[7:])
        learner = self.switch_on(7, storage)
        learner.set_strictness(strictness)
        self.teach(learner, 6, letters[6])
        scores += [self.named(learner, letters[:7], apart) for apart in (False, True)]
        return [*scores, refused]


def letters_table(folder: Path) -> None:
    print("Letters named: six in batch 0, in the others; seven in each; untaught ones refused")
    for columns, strictness in ((6, 1), (3, 1), (6, 1.5)):
        letters, random = Letters(folder, columns), np.random.default_rng(0)
        print(f"{columns} axes, strictness {strictness}")
        print(f"  a to g:        {_shares(letters.trial(TUNED, strictness))}")
        for name, half in (("a to m, tuned", TUNED), ("n to z", UNSEEN)):
            choices = [random.permutation(list(half)).tolist() for _ in range(CHOICES)]
            scores = np.array([letters.trial(choice, strictness) for choice in choices])
            print(f"  {name + ':':14} {_shares(scores.mean(0))}; worst {_shares(scores.min(0))}")


def _shares(shares: Sequence[float]) -> str:
    return " ".join(f"{share:6.1%}" for share in shares)


def read_fan(folder: Path, state: str) -> list[Array]:
    """In thousandths of a g."""
    paths = sorted((folder / "datasets/ceiling-fan" / f"fan_0_{state}_weight").glob("*.csv"))
    return [(1000 * np.loadtxt(path, delimiter=",")).round() for path in paths]


def fan_table(folder: Path) -> None:
    healthy = [read_fan(folder, f"{speed}_0") for speed in ("off", "low", "med", "high")]
    faulty = [read_fan(folder, f"{speed}_1") for speed in ("low", "med", "high")]
    first = [np.vstack(own[: len(own) // 2]) for own in healthy]
    second = np.vstack([rows for own in healthy for rows in own[len(own) // 2 :]])
    faults = np.vstack([rows for own in faulty for rows in own])
    print("The fan, one class: faults found and false alarms, by windows of 64 rows")
    for lessons in (32, 16, 8):
        for name, speeds in (("rising", first), ("falling", first[::-1])):
            learner = Learner(STATES, 3, 1, lessons)
            for rows in speeds:
                learner.teach_rows(0, rows)
            alarms = [
                np.equal(learner.listen(rows), UNFAMILIAR).mean() for rows in (faults, second)
            ]
            print(f"  {lessons} lessons, {name} speeds: {_shares(alarms)}")

    states = healthy + faulty
    learner = Learner(STATES, 3, len(states), LESSONS)
    for index, own in enumerate(states):
        learner.teach_rows(index, np.vstack(own[:LESSONS]))
    right = [np.equal(learner.listen(np.vstack(own[LESSONS:])), i) for i, own in enumerate(states)]
    print(f"Its seven states, from five seconds of each: {np.concatenate(right).mean():.1%} named")


def arm_table(folder: Path) -> None:
    """Unbroken recordings, in which the button is held for the first five of each movement."""
    for person in (1, 2):
        recording = loadmat(folder / f"Data/subject{person}_gesture/data.mat")
        rows, labels = recording["data"][:, :5], recording["labels"].ravel().astype(int) - 2
        edges = [0, *np.flatnonzero(np.diff(labels)) + 1, len(labels)]
        spans = [(start, end) for start, end in pairwise(edges) if labels[start] >= 0]
        classes = int(labels.max()) + 1
        learner, done = Learner(MOVEMENTS, 5, classes, 2 * LESSONS), 0
        for start, end in spans[: classes * LESSONS]:
            learner.listen(rows[done:start])
            learner.teach_rows(int(labels[start]), rows[start:end])
            done = end
        answers = np.array(learner.listen(rows[done:]))
        when, later, named = learner.rows + done, spans[classes * LESSONS :], 0
        for start, end in later:  # an answer may come up to a second after the movement
            named += labels[start] in answers[(start < when) & (when < end + 32)]
        extra = np.count_nonzero(answers >= 0) - named
        print(f"Arm movements, person {person}: {named} of {len(later)} named, {extra} extra")


def exercises_table() -> None:
    """seglearn's recordings (arXiv:1802.01489), which had no part in any tuning."""
    watch = load_watch()
    named: list[bool] = []
    found: list[bool] = []
    false: list[bool] = []
    for person, side in sorted(set(zip(watch["subject"], watch["side"], strict=True))):
        chosen = np.flatnonzero((watch["subject"] == person) & (watch["side"] == side))
        halves = [
            np.array_split((1000 * watch["X"][i]).round().clip(-32768, 32767), 2) for i in chosen
        ]
        learner = Learner(STATES, 6, len(halves), LESSONS)
        for index, (first, _) in enumerate(halves):
            learner.teach_rows(index, first)
        for index, (_, second) in enumerate(halves):
            named += _window_answers(learner, second, index)
        for index, (first, _) in enumerate(halves):
            learner = Learner(STATES, 6, 1, 32)
            learner.teach_rows(0, first)
            for other, (_, second) in enumerate(halves):
                alarms = _window_answers(learner, second, UNFAMILIAR)
                if other == index:
                    false += alarms
                else:
                    found += alarms
    print(f"Seven exercises of one arm, from the first half of each: {np.mean(named):.1%} named")
    print(f"  one as normal: {np.mean(found):.1%} of the others found, {np.mean(false):.1%} false")


def _window_answers(learner: Learner, rows: Array, wanted: int) -> list[bool]:
    whole_windows = rows[: len(rows) // 64 * 64]
    return [answer == wanted for answer in learner.listen(whole_windows)]


def avr_table(name: str, columns: int, classes: int) -> None:
    pins = ", ".join(str(2 + index) for index in range(classes))
    changes = {"{2, 3, 4, 5}": f"{{{pins}}}", "COLUMNS = 3": f"COLUMNS = {columns}"}
    board, signals = Board("LearnerWithButtons", name, changes), Signals(columns)
    script = [holding([], signals.rest())]
    script += [holding([i], signals.movements(*[i] * LESSONS)) for i in range(classes)]
    script += [holding([], signals.rest()), holding([], signals.movements(*range(classes)))]
    session = board.run([*script, holding([], signals.rest())])
    assert session.lines[-classes:] == [f"Button {i + 1}" for i in range(classes)]
    print(
        f"{name}, {columns} axes, {classes} classes: learns in {session.longest_pause:.2f} s, "
        f"{session.spare:,} bytes of SRAM to spare, {board.image.stat().st_size:,} bytes of flash"
    )


ON_THE_PICO = """
import gc, time, umlp
from array import array

def hear(data):
    readings, times = array("h", data), []
    for start in range(0, len(readings), learner.columns):
        row = list(readings[start : start + learner.columns])
        times.append(timed(learner.listen, row))
    return times

def timed(call, argument):
    start = time.ticks_us()
    call(argument)
    return time.ticks_diff(time.ticks_us(), start)
"""


def pico_table(columns: int, classes: int) -> None:
    def hear(rows: Array) -> list[int]:
        pieces = (rows[i : i + 50].astype("<i2").tobytes() for i in range(0, len(rows), 50))
        return [us for piece in pieces for us in json.loads(python.call("hear(data)", piece))]

    signals = Signals(columns)
    with mlpbp.virtual_board("pico") as board:
        mlpbp.install(board.port)
        with contextlib.closing(Python(board.port)) as python:
            python.patience = 300
            python.run(ON_THE_PICO + f"learner = umlp.Learner('movements', {columns}, {classes})")
            python.run("learner.keep('lessons.bin')")
            hear(signals.rest())
            for index in range(classes):
                python.run(f"learner.teach({index})")
                hear(signals.movements(*[index] * LESSONS))
            seconds = python("timed(learner.teach, umlp.WAITING)") / 1e6
            assert python("learner.counts") == [LESSONS] * classes
            times = hear(signals.movements(0, 1))
            free = python("gc.collect() or gc.mem_free()")
            print(
                f"pico, {columns} axes, {classes} classes: learns in {seconds:.2f} s, "
                f"{free:,} bytes free, "
                f"{np.median(times) / 1000:.1f} ms a row, {max(times) / 1000:.0f} to answer"
            )
            python.run("learner = umlp.Learner('states', 3, 1)")
            times = hear(Signals().hum(40, 20, 200))
            print(f"pico, states of 3 axes: {np.median(times) / 1000:.1f} ms a row")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--letters", type=Path)
    parser.add_argument("--fan", type=Path)
    parser.add_argument("--arm", type=Path)
    arguments = parser.parse_args()
    if arguments.letters:
        letters_table(arguments.letters)
    if arguments.fan:
        fan_table(arguments.fan)
    if arguments.arm:
        arm_table(arguments.arm)
    exercises_table()
    avr_table("uno", 3, 4)
    avr_table("mega", 6, 8)
    pico_table(6, 8)
