"""A model's answers to a stream of readings: the same ones as `mlpbp listen` gives."""

from umlp import UNFAMILIAR, WAITING
from umlp.checks import require
from umlp.trigger import Watch

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from umlp.model import Model


class Listener:
    """It answers each row, each window, or each movement, as the model was trained to."""

    def __init__(self, model: "Model") -> None:
        require(len(model.classes) > 0, "listening needs a model with classes: use predict")
        trigger = model._facts.get("window", {}).get("trigger")
        self.model, self.watch = model, trigger and Watch(trigger)

    def add(self, row: "Sequence[Any]") -> int:
        """A row with a NaN or an infinity is left out."""
        for reading in row:
            if isinstance(reading, float) and reading - reading != 0.0:
                return WAITING
        window = self.model.window
        if not window:
            return self._answer(row)
        if not self.watch:
            features = window.add(row)
            return self._judge(features) if features else WAITING
        window._check(row)
        if self.watch.add(row) and window._count <= self.watch.longest:
            window.gather(row)
        if self.watch.moves:
            return WAITING
        too_long = window._count > self.watch.longest
        window.clear()
        if not self.watch.ended:
            return WAITING
        return UNFAMILIAR if too_long else self._judge(window.features())

    def _judge(self, features: list[float]) -> int:
        try:
            return self._answer(features)
        except ValueError:  # the readings were so wild that a sum has overflowed
            return UNFAMILIAR

    def _answer(self, readings: "Sequence[Any]") -> int:
        model = self.model
        index = model.classes.index(model.classify(readings))
        known = not model._familiar or model._familiar.holds(model._feed, index)
        return index if known else UNFAMILIAR
