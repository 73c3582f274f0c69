"""Taking raw readings to a network, whatever its back end."""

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

    def outputs(self, row: "Sequence[float]") -> list[float]:
        return self.network.predict([scaled(self.inputs, row, self.count, "readings")])[0]

    def winner(self, row: "Sequence[float]") -> int:
        """The place of the greatest of several outputs."""
        y = self.outputs(row)
        return y.index(max(y))

    def sample(self, row: "Sequence[float]", d: list[float], clip: bool) -> "Sample":
        """A lesson, with the desired outputs `d`."""
        x = scaled(self.inputs, row, self.count, "readings")
        return self.network.pack(clipped(x, self.inputs) if clip else x, d)


def scaled(columns: "Columns", raw: "Sequence[float]", count: int, what: str) -> list[float]:
    values = columns.scaled(finite(raw, count, what))
    if columns.scale:
        finite(values, count, "scaled " + what)
    return values


def clipped(values: list[float], columns: "Columns") -> list[float]:
    if not columns.scale:
        return values
    return [-8.0 if value < -8.0 else 8.0 if value > 8.0 else value for value in values]
