"""Names and scaling of a model's inputs or outputs."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

FLOAT = "f" if 1.0 + 1e-10 == 1.0 else "d"  # the code of this board's floats in an array


class Columns:
    """The network sees (raw - offset) * scale, or the raw values where there is no scale."""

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
