"""The features of one column, from running sums. None needs the rows, or their number in advance.

Each measures from the column's first reading, so that a large offset costs no digits.
"""

BANDS, PARTS = 5, 8
MARKS = 16  # running totals that are kept for the parts


class Size:
    """Mean, deviation, least, greatest and step, by Welford's sums."""

    def __init__(self, first: float) -> None:
        self.first = self.last = self.least = self.greatest = first
        self.count, self.mean, self.squares, self.steps = 0, 0.0, 0.0, 0.0

    def add(self, reading: float) -> None:
        self.count += 1
        value = reading - self.first
        surprise = value - self.mean
        self.mean += surprise / self.count
        self.squares += surprise * (value - self.mean)
        if reading < self.least:
            self.least = reading
        elif reading > self.greatest:
            self.greatest = reading
        self.steps += abs(reading - self.last)
        self.last = reading

    def features(self) -> list[float]:
        deviation, step = (self.squares / self.count) ** 0.5, self.steps / max(self.count - 1, 1)
        return [self.first + self.mean, deviation, float(self.least), float(self.greatest), step]


class Bands:
    """The mean difference within pairs of rows. The pairs' means then make the next band's rows."""

    def __init__(self, first: float) -> None:
        self.first, self.count = first, 0
        self.waiting = [0.0] * (BANDS + 1)  # the first of each band's next pair
        self.differences = [0.0] * BANDS

    def add(self, reading: float) -> None:
        value, band = reading - self.first, 0
        while band < BANDS and self.count >> band & 1:  # this band has a row waiting
            self.differences[band] += abs(self.waiting[band] - value)
            value = (self.waiting[band] + value) * 0.5
            band += 1
        self.waiting[band] = value
        self.count += 1

    def features(self) -> list[float]:
        return [self.differences[band] / (self.count >> band + 1 or 1) for band in range(BANDS)]


class Parts:
    """The means of eight equal parts, from the running total, which is marked every few rows.

    When the marks run out, every other one is dropped, and their spacing doubles.
    """

    def __init__(self, first: float) -> None:
        self.first, self.count, self.total = first, 0, 0.0
        self.marks, self.spacing = [0.0], 1

    def add(self, reading: float) -> None:
        if self.count == MARKS * self.spacing:
            self.marks, self.spacing = self.marks[::2], self.spacing * 2
        self.total += reading - self.first
        self.count += 1
        if self.count % self.spacing == 0:
            self.marks.append(self.total)

    def features(self) -> list[float]:
        length, before, means = self.count / PARTS, 0.0, []
        for part in range(1, PARTS + 1):
            total = self._total_after(part)
            means.append(self.first + (total - before) / length)
            before = total
        return means

    def _total_after(self, parts: int) -> float:
        """Between marks, the total is taken to grow in a straight line."""
        mark = parts * self.count // (PARTS * self.spacing)
        left = self.marks[mark]
        beyond = parts * self.count - mark * PARTS * self.spacing  # in eighths of a row
        if not beyond:
            return left
        if mark + 1 < len(self.marks):
            return left + (self.marks[mark + 1] - left) * beyond / (PARTS * self.spacing)
        return left + (self.total - left) * beyond / (PARTS * (self.count % self.spacing))
