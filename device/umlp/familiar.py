"""Whether a sample resembles those that a class was learned from. Every target judges alike."""

from array import array

from umlp.model_reader import expect

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from umlp.feed import Feed

NO_LIMIT = 0x3FFFFFFF
FAULT = '"familiar_inputs" does not suit the inputs and classes'


class Familiar:
    """Each class has a mean and a weight for each input, and a limit to the distance from them."""

    def __init__(self, entry: "Any", classes: int, inputs: int) -> None:
        expect(isinstance(entry, dict) and classes > 0, FAULT)
        means, weights = entry.get("means"), entry.get("weights")
        expect(all(type(rows) is list and len(rows) == classes for rows in (means, weights)), FAULT)
        self.means = [array("h", _whole(row, inputs, -32768, 32767)) for row in means]
        self.weights = [bytes(_whole(row, inputs, 1, 255)) for row in weights]
        self.limits = _whole(entry.get("limits"), classes, 0, NO_LIMIT)

    def holds(self, feed: "Feed", index: int) -> bool:
        """Whether the feed's latest row is familiar to this class."""
        return feed.distance(self.means[index], self.weights[index]) <= self.limits[index]

    def widened(self, limits: list[int], feed: "Feed", index: int) -> list[int]:
        """Limits by which it is. One that has to grow gets a quarter to spare."""
        distance = feed.distance(self.means[index], self.weights[index])
        if distance > limits[index]:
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


def _whole(values: "Any", count: int, least: int, most: int) -> list[int]:
    expect(isinstance(values, list) and len(values) == count, FAULT)
    expect(all(type(value) is int and least <= value <= most for value in values), FAULT)
    return values
