"""The random numbers that all three languages share."""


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

    def below(self, limit: int) -> int:
        """next() * limit >> 16, a byte at a time to keep the products small."""
        draw = self.next()
        return (draw >> 8) * limit + ((draw & 0xFF) * limit >> 8) >> 8

    def permutation(self, count: int) -> list[int]:
        """Fisher-Yates, inside out: each new index takes a random place among those so far."""
        order = [0] * count
        for i in range(1, count):
            j = self.below(i + 1)
            order[i] = order[j]
            order[j] = i
        return order

    def weights(self, inputs: int) -> list[float]:
        """A neuron's first weights: uniform in +-1, halved from 8 inputs, again from 32, ..."""
        halvings = 0
        while inputs >= 8 << 2 * halvings:
            halvings += 1
        middle = 2048 >> halvings
        return [((self.next() >> 4 + halvings) - middle) / 2048 for _ in range(inputs + 1)]
