"""The random numbers that all three languages share."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TypeVar

    T = TypeVar("T")


class Random:
    """Multiply-with-carry. No value reaches 2**30, the limit of some boards' integers."""

    def __init__(self, seed: int) -> None:
        self.state = 0x10000 + seed
        for _ in range(4):  # spread neighbouring seeds apart
            self.next()

    def next(self) -> int:
        """A number from 0 to 65535."""
        state = self.state
        self.state = state = 15963 * (state & 0xFFFF) + (state >> 16)
        return state & 0xFFFF

    def shuffled(self, items: "list[T]") -> "list[T]":
        """Fisher-Yates, inside out: each item takes a random place among those so far.

        The product stays below 2**30 up to 16,384 items, more than such a board can hold.
        """
        order = items[:]
        for i in range(1, len(items)):
            j = self.next() * (i + 1) >> 16
            order[i] = order[j]
            order[j] = items[i]
        return order

    def weights(self, inputs: int) -> list[float]:
        """A neuron's first weights: uniform in +-1, halved from 8 inputs, again from 32, ..."""
        halvings = 0
        while inputs >= 8 << 2 * halvings:
            halvings += 1
        middle = 2048 >> halvings
        return [((self.next() >> 4 + halvings) - middle) / 2048 for _ in range(inputs + 1)]
