"""The family of features that says how large a signal is."""

NAMES = ["mean", "deviation", "least", "greatest", "step"]


class Sums:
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
