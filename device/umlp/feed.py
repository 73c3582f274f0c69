"""Taking raw readings to a network, whatever its back end."""

from math import floor

from umlp.checks import finite

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from umlp.columns import Columns
    from umlp.network import Sample


class Feed:
    """Each `row` has a raw number for each of the network's inputs."""

    def __init__(self, network: "Any", inputs: "Columns") -> None:
        self.network, self.inputs, self.count = network, inputs, network.widths[0]
        self.latest: Any = ()  # the scaled inputs of the last row that it took

    def outputs(self, row: "Sequence[float]") -> list[float]:
        self.latest = scaled(self.inputs, row, self.count, "readings")
        return self.network.predict([self.latest])[0]

    def winner(self, row: "Sequence[float]") -> int:
        """The place of the greatest of several outputs."""
        y = self.outputs(row)
        return y.index(max(y))

    def sample(self, row: "Sequence[float]", d: list[float], clip: bool) -> "Sample":
        """A lesson, with the desired outputs `d`."""
        x = self.latest = scaled(self.inputs, row, self.count, "readings")
        return self.network.pack(clipped(x, self.inputs) if clip else x, d)

    def distance(self, means: "Sequence[int]", weights: bytes) -> int:
        """The latest row's squared distance from a class. Inputs count as in q16: 4096 for 1."""
        total = i = 0
        for value in self.latest:
            x = -32768 if value < -8.0 else 32767 if value > 7.9998 else floor(value * 4096.0 + 0.5)
            steps = abs(x - means[i]) * weights[i] >> 12
            total += steps * steps if steps < 255 else 255 * 255
            i += 1
        return total


def scaled(columns: "Columns", raw: "Sequence[float]", count: int, what: str) -> list[float]:
    values = columns.scaled(finite(raw, count, what))
    if columns.scale:
        finite(values, count, "scaled " + what)
    return values


def clipped(values: list[float], columns: "Columns") -> list[float]:
    if not columns.scale:
        return values
    return [-8.0 if value < -8.0 else 8.0 if value > 8.0 else value for value in values]
