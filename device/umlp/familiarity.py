"""Whether a sample resembles those that a class was learned from. Every target judges alike."""

from array import array
from math import floor

from umlp.file_checks import expect

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence
    from typing import Any

    from umlp.feed import Feed

NO_LIMIT = 0x3FFFFFFF
FAULT = '"familiar_inputs" does not suit the inputs and classes'


def distance(x: "Sequence[float]", means: "Sequence[int]", weights: bytes, count: int) -> int:
    """The squared distance of scaled inputs from a class. They count as in q16: 4096 for 1."""
    total = 0
    for i in range(count):
        value = x[i]
        whole = -32768 if value < -8.0 else 32767 if value > 7.9998 else floor(value * 4096.0 + 0.5)
        steps = abs(whole - means[i]) * weights[i] >> 12
        total += steps * steps if steps < 255 else 255 * 255
    return total


class Familiarity:
    """Each class has a mean and a weight for each input, and a limit to the distance from them."""

    def __init__(self, means: "list[array[int]]", weights: list[bytes], limits: list[int]) -> None:
        self.means, self.weights, self.limits = means, weights, limits

    def distance(self, feed: "Feed", index: int) -> int:
        """Of the feed's latest row from this class."""
        measure = feed.distance or distance
        return measure(feed.latest, self.means[index], self.weights[index], feed.count)

    def widened(self, limits: list[int], feed: "Feed", index: int) -> list[int]:
        """Limits by which the feed's latest row is familiar to this class, with a quarter to spare.

        A wild row widens nothing, or nearly everything would be familiar after it. It has an input
        at the end of q16's range, or is nearly three times as far from the class as the limit.
        """
        distance = self.distance(feed, index)
        if distance <= limits[index] or distance >> 3 > limits[index] or feed.saturated():
            return limits
        limits = limits[:]
        limits[index] = distance + min(distance >> 2, NO_LIMIT - distance)
        return limits

    def texts(self) -> "Iterator[str]":
        """Its entry in the file, a number at a time."""
        yield '{"limits": %r' % self.limits
        for key, rows in (("means", self.means), ("weights", self.weights)):
            yield ',\n"%s": [' % key
            for index, row in enumerate(rows):
                yield ",\n[" if index else "\n["
                for i, value in enumerate(row):
                    yield (", %d" if i else "%d") % value
                yield "]"
            yield "]"
        yield "}"


def read(entry: "Any", classes: int, inputs: int) -> Familiarity:
    """From the "familiar_inputs" of a model file."""
    expect(isinstance(entry, dict) and classes > 0, FAULT)
    means, weights = entry.get("means"), entry.get("weights")
    expect(all(type(rows) is list and len(rows) == classes for rows in (means, weights)), FAULT)
    return Familiarity(
        [array("h", _whole(row, inputs, -32768, 32767)) for row in means],
        [bytes(_whole(row, inputs, 1, 255)) for row in weights],
        _whole(entry.get("limits"), classes, 0, NO_LIMIT),
    )


def _whole(values: "Any", count: int, least: int, most: int) -> list[int]:
    expect(isinstance(values, list) and len(values) == count, FAULT)
    expect(all(type(value) is int and least <= value <= most for value in values), FAULT)
    return values
