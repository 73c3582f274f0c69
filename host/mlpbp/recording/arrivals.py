"""How fast rows come, by this computer's clock."""

import math

TIMED_SECONDS = 0.5  # of readings, after which their pace is known


class Arrivals:
    def __init__(self) -> None:
        self.count, self.first, self._span = 0, math.inf, 0.0

    def add(self, time: float) -> None:
        self.count, self.first = self.count + 1, min(self.first, time)
        self._span = time - self.first

    @property
    def rate(self) -> float | None:
        """Rows a second, however short a time they have been coming."""
        return (self.count - 1) / self._span if self._span else None

    @property
    def pace(self) -> float | None:
        """Seconds from one row to the next, once that can be trusted."""
        return self._span / (self.count - 1) if self._span > TIMED_SECONDS else None
