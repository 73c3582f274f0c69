"""A board that learns alone, from raw readings. It is mlpbp_learner.h, part for part.

rows -> trigger -> features -> a lesson's bytes -> scaling -> network -> familiarity -> answer

It keeps its lessons, and learns from all of them afresh whenever they change. So the order of
teaching does not matter, and a class can be added or forgotten on any day.
"""

from umlp import order, rhythm, size
from umlp.answers import EVERYTHING, UNFAMILIAR, WAITING
from umlp.checks import is_whole, require
from umlp.learner_lessons import FEWEST, MOST, Lessons, encoded
from umlp.learner_scaling import FAR
from umlp.learner_storage import Store, in_file
from umlp.learner_training import Knowledge
from umlp.learner_trigger import TRIGGER, Thresholds
from umlp.listener import Listener
from umlp.window import Window

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from umlp.learner_storage import Storage

KINDS = ("rows", "states", "movements")
SAMPLE = 0  # from the listener: a sample is complete


class Learner:
    """`kind` says what a sample is: "rows", "states" or "movements".

    A row has `columns` whole numbers, and the first rows are at rest. It keeps up to `lessons` of
    each of the `classes`. With one class, it learns what is normal.
    """

    def __init__(self, kind: str, columns: int, classes: int, lessons: int = MOST) -> None:
        require(kind in KINDS, "kind must be one of %r" % (KINDS,))
        require(is_whole(columns, 1, 255), "columns must be a whole number from 1 to 255")
        require(is_whole(classes, 1, 255), "classes must be a whole number from 1 to 255")
        require(
            is_whole(lessons, FEWEST, MOST),
            "lessons must be a whole number from %d to %d" % (FEWEST, MOST),
        )
        self.kind, self.columns, self.classes, self.room = kind, columns, classes, lessons
        self.status = "ok"  # or the first fault since a teaching, or another call, began
        self.strangeness = 0.0  # of the latest answer's sample: over 1 is unfamiliar
        self.strictness = 1.0  # 1.5 finds more samples unfamiliar, and 0 none

        self.window: Window | None = None  # its `rows` are a state's sample
        if kind == "states":
            names = size.NAMES + rhythm.NAMES
            self.window = Window({"rows": 64, "features": names}, columns * len(names))
        if kind == "movements":
            names = size.NAMES + order.NAMES
            entry = {"rows": 0, "features": names, "trigger": TRIGGER}
            self.window = Window(entry, columns * len(names))
        self._listener = Listener(self.window, self._note_sample, lambda heard: heard)
        self._latest = b""  # the latest sample, in a lesson's form
        self.trigger = self._listener.watch  # for movements: its `patience`, `fewest` and `longest`
        self._thresholds = Thresholds(columns)

        self._teaching = WAITING
        self._lessons = Lessons(kind, classes, lessons)
        self._knowledge: Knowledge | None = None
        self._store: Store | None = None

    @property
    def counts(self) -> list[int]:
        """How many lessons it has of each class."""
        return [len(own) for own in self._lessons.by_class]

    def teach(self, index: int) -> None:
        """The samples that follow are lessons of this class.

        WAITING ends that, and learns from all lessons so far. Naming the same again does nothing.
        `status` becomes "full" for a lesson that finds no room, and "damaged" for one that the
        storage does not take.
        """
        if index == self._teaching:
            return
        if index != WAITING:
            self._require_class(index)
        if self._teaching != WAITING:
            self._pause()
            if index == WAITING:
                self._learn()
        else:
            self.status = "ok"
            if self.window and not self.trigger:
                self.window.clear()  # a movement under way is kept: the button came late
        self._teaching = index

    def listen(self, row: "Sequence[int]") -> int:
        """Take a raw row. Gives WAITING, UNFAMILIAR or a class. A lesson gets no answer."""
        if len(row) != self.columns:
            raise ValueError("a row has %d readings, not %d" % (self.columns, len(row)))
        for reading in row:
            if not (isinstance(reading, (int, bool)) and -32768 <= reading <= 32767):
                raise ValueError(
                    "readings must be whole numbers from -32768 to 32767, not %r: scale them, as "
                    "in round(1000 * g) or adc.read_u16() >> 4" % (reading,)
                )
        window, trigger = self.window, self.trigger
        if window and trigger and not self._thresholds.set(trigger, window, row):
            return WAITING
        heard = self._listener.add(row)
        if heard == UNFAMILIAR:  # too long a movement
            self.strangeness = self._strangeness_of(FAR)
        if heard != SAMPLE:
            return heard
        if self._teaching == WAITING:
            return self._answer()
        self._take_lesson()
        return WAITING

    def keep(self, storage: "str | Storage") -> str:
        """Learn the lessons in a storage, and from now on keep every lesson there.

        It is a file's name, or a pair of functions: `read()` gives the bytes that `write(data)`
        was last given, or none. This gives `status`:

        "damaged"  some could not be read, and it has learned the rest.
        "full"     some are beyond this learner's classes or room. They stay in the storage.
        "invalid"  it holds something else. Nothing is written until EVERYTHING is forgotten.
        """
        self.status = "ok"
        self._pause()
        pair = in_file(storage) if isinstance(storage, str) else storage
        self._store = Store(pair, KINDS.index(self.kind), self.columns)
        self._report(self._store.load(self._lessons))
        self._save()
        self._learn()
        return self.status

    def forget(self, index: int) -> str:
        """Drop a class's lessons, or EVERYTHING, from the storage too. This ends any teaching."""
        everything = index == EVERYTHING
        if not everything:
            self._require_class(index)
        self.status = "ok"
        self._pause()
        for each, own in enumerate(self._lessons.by_class):
            if everything or each == index:
                own.clear()
        if self._store:
            self._store.release(None if everything else index)
        self._save()
        self._learn()
        return self.status

    def _require_class(self, index: int) -> None:
        require(
            is_whole(index, 0, self.classes - 1),
            "a class is a whole number from 0 to %d, not %r" % (self.classes - 1, index),
        )

    def _report(self, status: str) -> None:
        if self.status == "ok":
            self.status = status

    def _note_sample(self, sample: "Sequence[Any]") -> int:
        """A row, or the features of a state or a movement."""
        self._latest = encoded(self.kind, sample)
        return SAMPLE

    def _take_lesson(self) -> None:
        if not self._lessons.add(self._teaching, self._latest):
            self._report("full")
        elif self.kind == "movements":  # rows and states come in floods, and are saved at the end
            self._save()

    def _answer(self) -> int:
        if not self._knowledge:
            self.strangeness = self._strangeness_of(FAR) * self.strictness
            return UNFAMILIAR
        index, distance = self._knowledge.judge(self._latest)
        self.strangeness = self._strangeness_of(distance) * self.strictness
        return UNFAMILIAR if self.strangeness > 1 else index

    def _strangeness_of(self, distance: int) -> float:
        limit = self._knowledge.limit if self._knowledge else 1
        return float((distance / limit) ** 0.5)

    def _pause(self) -> None:
        """End any teaching. A button is often let go as the movement ends, before its pause."""
        heard = self._listener.end()
        if self._teaching != WAITING:
            if heard == SAMPLE:
                self._take_lesson()
            self._save()
        self._teaching = WAITING

    def _save(self) -> None:
        if self._store:
            self._report(self._store.save(self._lessons))

    def _learn(self) -> None:
        self._knowledge = None  # so that there is room for the next
        if any(self._lessons.by_class):
            self._knowledge = Knowledge(self.kind, self._lessons.by_class)
