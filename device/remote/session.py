"""A network that the host loads, trains and questions, in calls that each return soon.

Numbers travel as the bytes of the board's own floats: on CircuitPython an array holds two bits
more than a Python float does.
"""

from array import array

from umlp.clock import STEP_US, now, since
from umlp.stopwatch import Stopwatch

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from firmware import FLOAT
    from heap import make_room

    from umlp.network import Network, Sample

SLICE_US = 100000  # a call starts no more work after this long
MOST_EPOCHS = 50  # in one reply


class Session:
    NUMBER = SUM = FLOAT  # the array codes of weights and samples, and of sums of squares
    GENTLE_RATE = 1e-6

    def __init__(self, network: "Network") -> None:
        self.network, self.stopwatch = network, Stopwatch(network)
        self.room = 0  # the bytes in one stretch that the host's next request may need
        self.predicted: list[list[float]] = []  # the latest inputs
        self.forget()

    def forget(self) -> None:
        """Drop the training data."""
        self.numbers: list[float] = []  # the start of a row whose rest is still to come
        self.kept: list[Sample] = []  # all the data, if it fits
        self.queue: list[Sample] = []  # what this epoch learns from next, in reverse
        self.learned: list[Sample] = []  # the latest piece
        self.done = 0
        self.squares: float = 0

    def set_weights(self, k: int, start: int, data: bytes) -> None:
        """Overwrite W(k), counted row by row, from `start` on."""
        values: Any = array(FLOAT, data)
        for row, left, right in self._spans(k, start, len(values)):
            row[left:right] = self.network.vector(values[: right - left])
            values = values[right - left :]
        self._make_room()

    def weights(self, k: int, start: int, count: int) -> bytes:
        parts = (row[left:right] for row, left, right in self._spans(k, start, count))
        return b"".join(
            bytes(array(FLOAT, part) if type(part) is list else part.tobytes()) for part in parts
        )

    def keep(self, data: bytes) -> None:
        """Add to the data that stays on the board."""
        self.kept += self._samples(data)
        self._make_room()

    def train(self, epochs: int, least: float, data: bytes) -> bytes:
        """Go on for a moment, on the kept data or else on samples streamed in shuffled order.

        Returns trace(E'E) for each epoch that ended, how many samples it learned from, and whether
        it is waiting for more. It stops after an epoch whose trace is below `least`.
        """
        network, start, learned = self.network, now(), 0
        sums: list[float] = []
        if data:
            self.queue = self._samples(data)[::-1] + self.queue
        while True:  # however late it is, every call learns or asks for samples
            if self.kept and not self.queue:
                self.queue = network.irpm(self.kept)[::-1]
            count = network.plan(self.done)
            if count > len(self.queue):
                break
            if network.decay and not self.done:
                network.shrink_all()
            self.learned = [self.queue.pop() for _ in range(count)]
            self.squares += network.learn(self.learned)
            self.done += count
            learned += count
            if self.done == network.samples:
                sums.append(self.squares)
                self.done = self.squares = 0
                if sums[-1] < least or len(sums) == min(epochs, MOST_EPOCHS):
                    break
            if since(start) > SLICE_US:
                break
        self._make_room()
        waiting = not self.kept and network.plan(self.done) > len(self.queue)
        return bytes(array(self.SUM, sums + [learned, int(waiting)]))

    def predict(self, data: bytes) -> bytes:
        """The outputs for the rows that `data` completes."""
        network, outputs = self.network, b""
        x = self._rows(data, network.widths[0])
        for start in range(0, len(x), network.piece):
            self.predicted = x[start : start + network.piece]
            for row in network.predict(self.predicted):
                outputs += bytes(array(FLOAT, row))
        self._make_room()
        return outputs

    def rehearse(self, training: bool) -> list[float]:
        """Each module's microseconds per sample, for a run that was too short for the clock.

        A copy of the network repeats the latest work for long enough.
        """
        network = self.network
        copy = type(self)(type(network)(network.widths, network.activations, 0))
        twin, samples = copy.network, self.kept or self.learned
        for k in range(1, network.depth + 1):
            for unit in range(network.widths[k]):
                twin.set_row(k, unit, network.row(k, unit))
        if training:
            twin.prepare(self.GENTLE_RATE, 0.5, network.batch, len(samples), min(network.decay, 1))
        start, count = now(), 0
        while not count or since(start) < min(STEP_US * 2000, 500000):
            if training:
                if twin.decay:
                    twin.shrink_all()
                twin.epoch(samples)
            else:
                twin.predict(self.predicted)
            count += len(samples if training else self.predicted) or 1
        return [total / count for total in copy.stopwatch.take()]

    def _make_room(self) -> None:
        network = self.network
        make_room(
            self.room, [network.y, network.e, network.w, network.dw, self.queue, self.numbers]
        )

    def _samples(self, data: bytes) -> "list[Sample]":
        inputs, outputs = self.network.widths[0], self.network.widths[-1]
        rows = self._rows(data, inputs + outputs)
        return [self.network.pack(row[:inputs], row[inputs:]) for row in rows]

    def _rows(self, data: bytes, width: int) -> list[list[float]]:
        numbers = self.numbers + list(array(self.NUMBER, data))
        whole = len(numbers) - len(numbers) % width
        self.numbers = numbers[whole:]
        return [numbers[i : i + width] for i in range(0, whole, width)]

    def _spans(self, k: int, start: int, count: int) -> "Iterator[tuple[Any, int, int]]":
        """Each row that holds some of these weights, and the columns where."""
        width, stop = self.network.widths[k - 1] + 1, start + count
        for unit in range(start // width, (stop - 1) // width + 1):
            first = unit * width
            yield self.network.w[k][unit], max(start - first, 0), min(stop - first, width)
