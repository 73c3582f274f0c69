"""The family of features that says how quickly a signal changes, in bands an octave apart."""

BANDS = 5
NAMES = ["band %d" % (i + 1) for i in range(BANDS)]


class Sums:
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
