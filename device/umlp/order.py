"""The family of features that says what a signal did first, and what it did later."""

PARTS = 8
MARKS = 16  # running totals that are kept
NAMES = ["part %d" % (i + 1) for i in range(PARTS)]


class Sums:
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
