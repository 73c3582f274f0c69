"""The microphone's rows of levels: drawing them, and cutting single sounds out."""

from collections import deque

import numpy as np

from mlpbp.recording.printed import Cells
from mlpbp.signal.arrays import Array
from mlpbp.signal.sound import Gain

MARGIN = 10  # rows of background that are kept before a sound
PAUSE = 12  # rows of background end it
FEWEST = 2  # loud rows, or it is only a click on the line
DARKEST, BRIGHTEST = 440, 740  # levels: about a quiet room, and a loud voice


def shades(levels: Array) -> Array:
    """From 0 to 1, to draw them."""
    return np.clip((levels - DARKEST) / (BRIGHTEST - DARKEST), 0, 1).round(2)


class Sounds:
    """What `Movements` is to a sensor that moves."""

    def __init__(self) -> None:
        self.block: list[Cells] = []  # of the sound under way
        self._before: deque[Cells] = deque(maxlen=MARGIN)
        self._gate = Gain(gated=True)
        self._loud = 0  # rows in the block
        self._quiet = 0  # rows since the last loud one

    @property
    def ready(self) -> bool:
        return self._quiet >= MARGIN

    def add(self, cells: Cells, pace: float | None = None) -> list[Cells]:
        """A sound's rows, if this row shows that they are complete."""
        is_loud = any(self._gate.add([int(cell) for cell in cells]))
        if self.block:
            self.block.append(cells)
        elif is_loud and self.ready:
            self.block, self._loud = [*self._before, cells], 0
        self._before.append(cells)
        self._loud += is_loud
        self._quiet = 0 if is_loud else self._quiet + 1
        if self._quiet < PAUSE:
            return []
        sound, self.block = self.block, []
        return sound if self._loud >= FEWEST else []
