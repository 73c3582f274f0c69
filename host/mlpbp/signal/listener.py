"""A model's answers to a stream of readings: the same ones as `model_listen` gives on a chip."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from mlpbp.signal import sliding, sound, trigger
from mlpbp.signal.arrays import Array
from mlpbp.signal.window import Cuts, Cutter, Window

Row = Sequence[float]


class Verdict(NamedTuple):
    """What the network and the test of familiarity make of one sample."""

    number: int  # of the likeliest class
    name: str
    score: float
    strangeness: float | None  # over 1 is unfamiliar; None if the model cannot tell


Judge = Callable[[Array], list[Verdict]]  # takes a row of unscaled inputs for each sample


@dataclass(frozen=True)
class Answer:
    row: int  # the one that brought the answer, counted from 1
    name: str | None  # of the class; None if the sample is unfamiliar
    score: float  # of the likeliest class
    strangeness: float | None = None

    def to_json(self) -> dict[str, Any]:
        return {
            "row": self.row,
            "class": self.name,
            "score": self.score,
            "strangeness": self.strangeness,
        }

    def __str__(self) -> str:
        return f"row {self.row}: {self.in_words()}"

    def in_words(self) -> str:
        return "none of these" if self.name is None else f"{self.name} ({self.score:.0%})"


class Listener:
    """It answers each row, each window, or each movement, as the model was trained to."""

    def __init__(self, window: Window | None, judge: Judge) -> None:
        self.was_restless = False  # whether a movement has ever gone on for too long
        self._window = window or Window(1, features=())
        self._judge = judge
        self._latest: Row = ()
        self.restart()

    def restart(self) -> None:
        """Forget the stream so far."""
        self.rows = 0  # that it has been given
        self._begin_recording()

    def add(self, row: Row) -> Answer | None:
        answers = self.add_many([row])
        return answers[0] if answers else None

    def add_many(self, rows: Iterable[Row]) -> list[Answer]:
        """As `add` for each row, but quicker. A row with a NaN or an infinity is left out."""
        samples = []
        for row in rows:
            self.rows += 1
            if all(map(math.isfinite, row)):
                if self._gain:
                    row = self._gain.add([int(level) for level in row])
                self._latest = row
                sample = self._cutter.add(row)
                if sample is not None:
                    samples.append((self.rows, sample))
        if isinstance(self._cutter, trigger.Cutter) and self._too_long(len(self._cutter.rows)):
            self.was_restless = True
        return self._answers(samples)

    def finish(self) -> list[Answer]:
        """The recording has ended. A movement ends with it, as if the last row had been held."""
        if not self._cutter.pause or not self._latest:
            return []
        rest = [0] * len(self._latest) if self._gain else self._latest
        samples = []
        for _ in range(self._cutter.pause):
            sample = self._cutter.add(rest)
            if sample is not None:
                samples.append((self.rows, sample))
        answers = self._answers(samples, states=False)
        self._begin_recording()
        return answers

    def _begin_recording(self) -> None:
        window = self._window
        self._latest = ()
        self._gain = sound.Gain(gated=window.trigger is not None) if window.sound else None
        self._debouncer = sliding.Debouncer(window.sliding) if window.sliding else None
        self._cutter: sliding.Cutter | trigger.Cutter | Cutter
        if window.sliding:
            self._cutter = sliding.Cutter(window.sliding)
        elif window.trigger:
            self._cutter = trigger.Cutter(window.trigger)
        else:
            self._cutter = Cutter(window.rows)

    def _answers(self, samples: list[tuple[int, Array]], states: bool = True) -> list[Answer]:
        if not samples:
            return []
        window = self._window
        cuts = Cuts.of([rows for _, rows in samples])
        with np.errstate(all="ignore"):  # wild readings are merely unfamiliar
            verdicts = self._judge(cuts.features(window.features) if window.features else cuts.rows)
        answers = []
        for (row, rows), verdict in zip(samples, verdicts, strict=True):
            if self._debouncer and not self._debouncer.add(verdict.number):
                continue
            is_movement = window.is_movement(verdict.number)
            too_long = self._too_long(len(rows))
            self.was_restless |= too_long
            if not too_long and (verdict.number == window.silent or not (states or is_movement)):
                continue
            name: str | None = verdict.name
            if too_long or (verdict.strangeness is not None and verdict.strangeness > 1):
                name = None
            answers.append(Answer(row, name, verdict.score, verdict.strangeness))
        return answers

    def _too_long(self, rows: int) -> bool:
        return self._window.trigger is not None and rows > self._window.trigger.longest
