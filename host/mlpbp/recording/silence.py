"""Why a listener has named nothing, so that it never falls silent without a reason."""

from collections.abc import Callable, Sequence

import numpy as np

from mlpbp.network.model import Model
from mlpbp.signal import order, sliding
from mlpbp.signal.listener import Answer, Listener

LEVELS = ("mean", "least", "greatest", *order.NAMES, *sliding.NAMES[: sliding.BLOCKS])
WINDOWS = 20  # a stream may last for so many before its silence needs a reason
FAR = 4  # times as large, or as small

UNITS = "These readings are far {} than the recordings'. Check that they are in the same units."
RESTLESS = (
    "The sensor has not come to rest for a long time, so no movement can end. Hold it still "
    "between movements, or add recordings of what it does between them, as a class named rest."
)
NOTHING = "No movement has been heard. Move as you did for the recordings."


class Silence:
    """Gives `note` each reason once."""

    def __init__(self, model: Model, listener: Listener, note: Callable[[str], object]) -> None:
        self._model, self._listener, self._note = model, listener, note
        self._largest = 0.0  # reading so far
        self._answered = self._named = False
        self._said: set[str] = set()

    def add(self, rows: Sequence[Sequence[float]], answers: list[Answer], ended: bool) -> None:
        """The latest rows, what they brought, and whether the input has ended with them."""
        window = self._model.window
        if not window:
            return
        if not self._named and len(rows):
            sizes = np.abs(rows)
            self._largest = max(self._largest, sizes.max(initial=0, where=np.isfinite(sizes)))
        self._answered |= bool(answers)
        self._named |= any(answer.name for answer in answers)
        waited = ended or self._listener.rows > WINDOWS * window.rows
        if self._listener.was_restless:
            self._say(RESTLESS)
        if self._named or not waited:
            return
        usual = self._usual_size()
        if usual and self._largest * FAR < usual:
            self._say(UNITS.format("smaller"))
        elif usual and self._largest > usual * FAR:
            self._say(UNITS.format("larger"))
        elif not self._answered and not self._said and (window.trigger or window.sliding):
            self._say(NOTHING)

    def _usual_size(self) -> float:
        """How large the recordings' readings were, as far as the scaling of their levels tells."""
        window, inputs = self._model.window, self._model.inputs
        if not window or window.sound or inputs.offset is None or inputs.scale is None:
            return 0
        levels = np.resize(np.isin(window.features, LEVELS), len(inputs.offset))
        deviations = 1 / np.abs(inputs.scale)
        sizes = np.abs(inputs.offset) + np.where(deviations < 1e8, deviations / 2, 0)
        return float(sizes[levels].max())

    def _say(self, reason: str) -> None:
        if reason not in self._said:
            self._said.add(reason)
            self._note(reason)
