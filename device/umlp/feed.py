"""Taking raw readings to a network, whatever its back end."""

from umlp.scaling import clipped, scaled

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from umlp.network import Sample
    from umlp.scaling import Columns


class Feed:
    """Each `row` has a raw number for each of the network's inputs."""

    distance: "Any" = None  # a quicker twin of familiarity's, where `latest` is not floats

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
        """The row and its desired outputs `d`, ready to learn from."""
        x = self.latest = scaled(self.inputs, row, self.count, "readings")
        return self.network.pack(clipped(x, self.inputs) if clip else x, d)

    def saturated(self) -> bool:
        """Whether an input of the latest row is at an end of q16's range."""
        return bool(max(self.latest) * 4096 >= 32766.5 or min(self.latest) * 4096 < -32767.5)
