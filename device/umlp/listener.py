"""Answers to a stream of readings: the same ones as `mlpbp listen` gives.

sound -> trigger or sliding -> features -> scaling -> network -> familiarity -> answer
"""

from umlp.answers import UNFAMILIAR, WAITING
from umlp.trigger import Watch

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from umlp.sound import Sound
    from umlp.window import Window


class Listener:
    """Cuts a stream into samples: rows if there is no window, and otherwise windows or movements.

    `classify` takes a sample's readings or features, and gives the index of its class. `judge`
    takes that index, and gives it back if the sample is familiar to the class, or else UNFAMILIAR.
    """

    def __init__(
        self,
        window: "Window | None",
        classify: "Callable[[Sequence[Any]], int]",
        judge: "Callable[[int], int]",
    ) -> None:
        self.window, self.classify, self.judge = window, classify, judge
        self.watch = Watch(window.trigger) if window and window.trigger else None
        self.sound: Sound | None = None

    def add(self, row: "Sequence[Any]") -> int:
        """A row with a NaN or an infinity is left out."""
        for reading in row:
            if isinstance(reading, float) and reading - reading != 0.0:
                return WAITING
        window = self.window
        if not window:
            return self.judge(self.classify(row))
        if self.watch:
            return self._add_to_movement(row, window, self.watch)
        if window.sliding:
            return self._slide(row, window)
        features = window.add(row)
        return self._answer(self._class_of(features), window) if features else WAITING

    def end(self) -> int:
        """The stream has ended, and so has any movement. The next row begins a stream."""
        if self.window and self.watch:
            self.watch.end()
            return self._at_rest(self.window, self.watch)
        if self.window:
            self.window.clear()
        return WAITING

    def hear(self, samples: "Sequence[int]") -> int:
        """If the samples bring several answers, this gives the last."""
        if not self.sound:
            if not (self.window and self.window.sound):
                raise ValueError("this model did not learn from sound: use listen")
            from umlp.sound import Sound

            self.sound = Sound(gated=self.watch is not None)
        answer = WAITING
        for row in self.sound.rows(samples):
            found = self.add(row)
            if found != WAITING:
                answer = found
        return answer

    def _add_to_movement(self, row: "Sequence[float]", window: "Window", watch: Watch) -> int:
        window.check(row)
        if watch.add(row) and window.count <= watch.longest:
            window.gather(row)
        return WAITING if watch.moves else self._at_rest(window, watch)

    def _at_rest(self, window: "Window", watch: Watch) -> int:
        """The answer to the movement that has just ended, if one has."""
        too_long = window.count > watch.longest
        window.clear()
        if not watch.ended:
            return WAITING
        answer = self._answer(self._class_of(window.features()), window)
        return UNFAMILIAR if too_long else answer

    def _slide(self, row: "Sequence[float]", window: "Any") -> int:
        if not window.slide(row):
            return WAITING
        features = window.latest()
        index = self._class_of(features)
        if not window.debouncer.add(index) or index == window.silent:
            return WAITING
        window.answered = features
        return self._answer(index, window)

    def _class_of(self, features: list[float]) -> int:
        try:
            return self.classify(features)
        except ValueError:  # the readings were so wild that a sum has overflowed
            return UNFAMILIAR

    def _answer(self, index: int, window: "Window") -> int:
        if index == UNFAMILIAR:
            return UNFAMILIAR
        return WAITING if index == window.silent else self.judge(index)
