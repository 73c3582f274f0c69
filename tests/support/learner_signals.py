"""Made-up readings for the learner's tests, as an analog sensor would give them."""

import numpy as np

LEVEL, NOISE = 512, 2


class Signals:
    def __init__(self, columns=3, seed=0):
        self.columns, self.random = columns, np.random.default_rng(seed)

    def rest(self, rows=20, noise=NOISE):
        return self.random.normal(LEVEL, noise, (rows, self.columns)).round()

    def movement(self, index):
        """Each class has waves of its own, and each take its own size and pace."""
        own = np.random.default_rng(100 + index)
        turns, phases = own.uniform(0.7, 2, self.columns), own.uniform(0, 1, self.columns)
        time = np.linspace(0, 1, self.random.integers(24, 33))[:, None]
        time = time ** self.random.uniform(0.9, 1.1)
        size = self.random.uniform(200, 300) * np.sin(np.pi * time) ** 0.5
        return self.rest(len(time)) + (size * np.sin(2 * np.pi * (turns * time + phases))).round()

    def movements(self, *indices):
        """With a pause after each."""
        return np.vstack([rows for i in indices for rows in (self.movement(i), self.rest(16))])

    def hum(self, size, period, rows):
        """A machine that shakes by so much, once in so many rows."""
        angles = 2 * np.pi * np.arange(rows)[:, None] / period + np.arange(self.columns)
        return self.rest(rows) + (size * np.sin(angles + self.random.uniform(0, 7))).round()
