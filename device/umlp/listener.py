"""Answers to a stream of readings: the same ones as `mlpbp listen` gives.

rows -> trigger -> features -> scaling -> network -> familiarity -> answer
"""

from umlp.answers import UNFAMILIAR, WAITING
from umlp.trigger import Watch

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from umlp.window import Window


class Listener:
    """Cuts a stream into samples: rows if there is no window, and otherwise windows or movements.

    `answer` takes a sample's readings or features, and gives a class's index or UNFAMILIAR.
    """

    def __init__(self, window: "Window | None", answer: "Callable[[Sequence[Any]], int]") -> None:
        self.window, self.answer = window, answer
        self.watch = Watch(window.trigger) if window and window.trigger else None

    def add(self, row: "Sequence[Any]") -> int:
        """A row with a NaN or an infinity is left out."""
        for reading in row:
            if isinstance(reading, float) and reading - reading != 0.0:
                return WAITING
        if not self.window:
            return self.answer(row)
        if self.watch:
            return self._add_to_movement(row, self.window, self.watch)
        features = self.window.add(row)
        return self._judge(features) if features else WAITING

    def _add_to_movement(self, row: "Sequence[float]", window: "Window", watch: Watch) -> int:
        window.check(row)
        if watch.add(row) and window.count <= watch.longest:
            window.gather(row)
        if watch.moves:
            return WAITING
        too_long = window.count > watch.longest
        window.clear()
        if not watch.ended:
            return WAITING
        return UNFAMILIAR if too_long else self._judge(window.features())

    def _judge(self, features: list[float]) -> int:
        try:
            return self.answer(features)
        except ValueError:  # the readings were so wild that a sum has overflowed
            return UNFAMILIAR
