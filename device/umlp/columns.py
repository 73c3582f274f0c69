"""Names and scaling of a model's inputs or outputs."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence


class Columns:
    """The network sees (raw - offset) * scale, or the raw values where there is no scale."""

    def __init__(
        self,
        names: "Sequence[str]" = (),
        offset: "Sequence[float]" = (),
        scale: "Sequence[float]" = (),
    ) -> None:
        self.names, self.offset, self.scale = names, offset, scale

    def scaled(self, raw: "Sequence[float]") -> list[float]:
        if not self.scale:
            return [value * 1.0 for value in raw]  # quicker than float()
        return [(value - self.offset[i]) * self.scale[i] for i, value in enumerate(raw)]

    def raw(self, scaled: list[float]) -> list[float]:
        if not self.scale:
            return scaled
        return [value / self.scale[i] + self.offset[i] for i, value in enumerate(scaled)]
