"""The random numbers that all three languages share."""

from collections.abc import Sequence

import numpy as np

from mlpbp.network.model import Layer


class Random:
    """Multiply-with-carry. No value reaches 2**30, the limit of some boards' integers."""

    MULTIPLIER = 15963  # times 65536, minus 1, is a safe prime: the period is about 2**29

    def __init__(self, seed: int) -> None:
        self.state = 0x10000 + seed
        for _ in range(4):  # spread neighbouring seeds apart
            self.next()

    def next(self) -> int:
        """A number from 0 to 65535."""
        self.state = self.MULTIPLIER * (self.state & 0xFFFF) + (self.state >> 16)
        return self.state & 0xFFFF

    def permutation(self, count: int) -> list[int]:
        """Fisher-Yates, inside out: each new index takes a random place among those so far."""
        order = [0] * count
        for i in range(1, count):
            j = self.next() * (i + 1) >> 16
            order[i] = order[j]
            order[j] = i
        return order


def initial_layers(widths: Sequence[int], activations: Sequence[str], seed: int) -> list[Layer]:
    """Weights uniform in +-1, halved from 8 inputs, again from 32, from 128, and so on.

    Each is a multiple of 1/2048, so every number format starts from the very same network.
    """
    random = Random(seed)
    layers = []
    for inputs, units, activation in zip(widths[:-1], widths[1:], activations, strict=True):
        halvings = max(inputs.bit_length() - 2, 0) // 2
        draws = np.array([random.next() for _ in range(units * (inputs + 1))])
        weights = ((draws >> 4 + halvings) - (2048 >> halvings)) / 2048
        layers.append(Layer(weights.reshape(units, inputs + 1), activation))
    return layers
