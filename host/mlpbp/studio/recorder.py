"""Cutting takes out of a sensor's rows, and telling the user what to do meanwhile."""

import math

from mlpbp.errors import InputError
from mlpbp.recording.blocks import Movements
from mlpbp.recording.printed import Cells, Row
from mlpbp.studio.microphone import Sounds

READY_SECONDS = 2  # before a timed take, for the user to get going
MOST_SECONDS = 60


class Recorder:
    """It hears every row, also between takes, since its cutter must know the sensor at rest."""

    def __init__(self, cutter: Movements | Sounds) -> None:
        self._cutter = cutter
        self.stop()

    def start(self, name: str, seconds: float) -> None:
        """One take of so many seconds, or with 0 a take for each movement."""
        if not 0 <= seconds <= MOST_SECONDS:
            raise InputError(f"A take lasts at most {MOST_SECONDS} seconds. Choose fewer.")
        self.stop()
        self.name, self.seconds = name, seconds

    def stop(self) -> None:
        self.name, self.seconds = "", 0.0
        self._timed: list[Cells] = []
        self._began: float | None = None
        self._elapsed = -float(READY_SECONDS)  # of the timed take

    def add(self, row: Row, pace: float | None) -> list[Cells]:
        """A take's rows, if this row completes one."""
        movement = self._cutter.add(row.cells, pace)
        if not self.name:
            return []
        if not self.seconds:
            return movement
        if self._began is None:
            self._began = row.time + READY_SECONDS
        self._elapsed = row.time - self._began
        if self._elapsed >= 0:
            self._timed.append(row.cells)
        return self._timed if self._elapsed >= self.seconds else []

    @property
    def under_way(self) -> bool:
        if self.seconds:
            return bool(self._timed)
        return bool(self.name and self._cutter.block)

    @property
    def cue(self) -> str:
        if self.seconds and self._elapsed < 0:
            return f"Get going. Recording in {math.ceil(-self._elapsed)}…"
        if self.seconds:
            return f"Keep it up for {math.ceil(self.seconds - self._elapsed)} s"
        if self.under_way:
            return "Recording…"
        if isinstance(self._cutter, Sounds):
            return "Make the sound now" if self._cutter.ready else "Keep quiet"
        return "Move now" if self._cutter.ready else "Keep still"
