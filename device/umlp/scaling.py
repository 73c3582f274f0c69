"""From raw readings to the small numbers that a network takes, and from its outputs back."""

from umlp.checks import finite

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

FLOAT = "f" if 1.0 + 1e-10 == 1.0 else "d"  # the code of this board's floats in an array


class Columns:
    """A model's inputs or outputs. The network sees (raw - offset) * scale, if there is a scale."""

    def __init__(
        self,
        names: "Sequence[str]" = (),
        offset: "Sequence[float]" = (),
        scale: "Sequence[float]" = (),
    ) -> None:
        self.names, self.offset, self.scale = names, offset, scale
        self.rest: Sequence[float] = ()  # of each offset, if some need more digits than a float has

    def scaled(self, raw: "Sequence[float]") -> list[float]:
        offset, rest, scale = self.offset, self.rest, self.scale
        if not scale:
            return [value * 1.0 for value in raw]  # quicker than float()
        if rest:
            return [(value - offset[i] - rest[i]) * scale[i] for i, value in enumerate(raw)]
        return [(value - offset[i]) * scale[i] for i, value in enumerate(raw)]

    def raw(self, scaled: list[float]) -> list[float]:
        if not self.scale:
            return scaled
        return [value / self.scale[i] + self.offset[i] for i, value in enumerate(scaled)]


def scaled(columns: Columns, raw: "Sequence[float]", count: int, what: str) -> list[float]:
    values = columns.scaled(finite(raw, count, what))
    if columns.scale:
        finite(values, count, "scaled " + what)
    return values


def clipped(values: list[float], columns: Columns) -> list[float]:
    if not columns.scale:
        return values
    return [-8.0 if value < -8.0 else 8.0 if value > 8.0 else value for value in values]
