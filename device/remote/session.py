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

    from umlp.network import Network, Sample

SLICE_US = 100000  # a call starts no new work after this long
MOST_EPOCHS = 50  # in one reply
WAITING, ON_TARGET = 1, 2


def _reserve() -> bytearray:
    """Memory to hold during a call, so that the next request finds some in one stretch.

    Without ulab each number is an object, and the work would scatter them over the whole heap.
    """
    for size in (6000, 4000, 3000, 2000):
        try:
            return bytearray(size)
        except MemoryError:
            pass
    return bytearray()


class Session:
    def __init__(self, network: "Network", float_code: str) -> None:
        self.network, self.float_code = network, float_code
        self.stopwatch = Stopwatch(network)
        self.predicted: list[list[float]] = []  # the latest inputs
        self.forget()

    def forget(self) -> None:
        """Drop the training data."""
        self.numbers: list[float] = []  # the start of a row whose rest is still to come
        self.kept: list[Sample] = []  # all the data, if it fits
        self.queue: list[Sample] = []  # what this epoch learns from next, in reverse
        self.learned: list[Sample] = []  # the latest piece
        self.done, self.squares = 0, 0.0

    def set_weights(self, k: int, start: int, data: bytes) -> None:
        """Overwrite W(k), counted row by row, from `start` on."""
        values: Any = array(self.float_code, data)
        for row, left, right in self._spans(k, start, len(values)):
            row[left:right] = self.network.vector(values[: right - left])
            values = values[right - left :]

    def weights(self, k: int, start: int, count: int) -> bytes:
        parts = (row[left:right] for row, left, right in self._spans(k, start, count))
        return b"".join(self._bytes(part) for part in parts)

    def keep(self, data: bytes) -> None:
        """Add to the data that stays on the board."""
        self.kept += self._samples(data)

    def train(self, epochs: int, target_mse: float, data: bytes) -> bytes:
        """Go on for a moment, on the kept data or else on samples streamed in shuffled order.

        Returns the MSE of each epoch that ended, how many samples it learned from, and why it
        stopped: WAITING for samples, ON_TARGET, or 0.
        """
        network, start, _room = self.network, now(), _reserve()
        if data:
            self.queue = self._samples(data)[::-1] + self.queue
        curve: list[float] = []
        learned = state = 0
        while not state and len(curve) < min(epochs, MOST_EPOCHS) and since(start) < SLICE_US:
            if self.kept and not self.queue:
                self.queue = network.irpm(self.kept)
                self.queue.reverse()
            count = network.plan(self.done)
            if count > len(self.queue):
                state = WAITING
                break
            self.learned = [self.queue.pop() for _ in range(count)]
            self.squares += network.learn(self.learned)
            self.done += count
            learned += count
            if self.done == network.samples:
                curve.append(self.squares / (2 * self.done))
                self.done, self.squares = 0, 0.0
                if curve[-1] < target_mse:
                    state = ON_TARGET
        return self._bytes(curve + [learned, state])

    def predict(self, data: bytes) -> bytes:
        """The outputs for the rows that `data` completes."""
        outputs: list[float] = []
        network, _room = self.network, _reserve()
        x = self._rows(data, network.widths[0])
        for start in range(0, len(x), network.piece):
            self.predicted = x[start : start + network.piece]
            for row in network.predict(self.predicted):
                outputs += row
        return self._bytes(outputs)

    def rehearse(self, training: bool) -> list[float]:
        """Each module's microseconds per sample, for a run that was too short for the clock.

        A copy of the network repeats the latest work for long enough.
        """
        network, _room = self.network, _reserve()
        twin = type(network)(network.widths, network.activations, 0)
        for k in range(1, network.depth + 1):
            for unit in range(network.widths[k]):
                twin.w[k][unit][:] = network.w[k][unit]
        samples = self.kept or self.learned
        if training:
            twin.prepare(1e-6, 0.5, network.batch, len(samples))
        stopwatch, start, count = Stopwatch(twin), now(), 0
        while since(start) < min(STEP_US * 2000, 500000):
            if training:
                twin.epoch(samples)
            else:
                twin.predict(self.predicted)
            count += len(samples if training else self.predicted)
        return [total / max(count, 1) for total in stopwatch.take()]

    def _bytes(self, values: "Any") -> bytes:
        """Of a list, or of ulab's array."""
        return bytes(array(self.float_code, values) if type(values) is list else values.tobytes())

    def _samples(self, data: bytes) -> "list[Sample]":
        inputs, outputs = self.network.widths[0], self.network.widths[-1]
        rows = self._rows(data, inputs + outputs)
        return [self.network.pack(row[:inputs], row[inputs:]) for row in rows]

    def _rows(self, data: bytes, width: int) -> list[list[float]]:
        numbers = self.numbers + list(array(self.float_code, data))
        whole = len(numbers) - len(numbers) % width
        self.numbers = numbers[whole:]
        return [numbers[i : i + width] for i in range(0, whole, width)]

    def _spans(self, k: int, start: int, count: int) -> "Iterator[tuple[Any, int, int]]":
        """Each row that holds some of these weights, and the columns where."""
        width, stop = self.network.widths[k - 1] + 1, start + count
        for unit in range(start // width, (stop - 1) // width + 1):
            first = unit * width
            yield self.network.w[k][unit], max(start - first, 0), min(stop - first, width)
