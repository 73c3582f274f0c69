"""Taking raw readings to a q16 network, with no arithmetic on floats where the board can do it."""

from array import array

from umlp.checks import finite
from umlp.feed import Feed
from umlp.q16_primitives import ENGINE, copy, distance, greatest, scale
from umlp.scaling import FLOAT, Columns
from umlp.with_q16 import stored

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from umlp.network import Sample
    from umlp.with_q16 import Packed, Q16Network

QUICK = ENGINE != "plain" and FLOAT == "f"  # `scale` reads the bits of 32-bit floats
if QUICK:
    from umlp.q16_scaling import plan_for


class Q16Feed(Feed):
    def __init__(self, network: "Q16Network", inputs: Columns) -> None:
        super().__init__(network, inputs)
        self.distance = distance
        self.x, self.y, self.units = network.y[0], network.y[-1], network.widths[-1]
        self.blank = array("H", bytes(2 * (self.count + self.units)))  # a sample
        self.floats = array("f", bytes(4 * max(self.count, self.units)))
        self.x_plan = plan_for(inputs, 0, self.count) if QUICK else None
        self.d_plan = plan_for(Columns(), self.count, self.units) if QUICK else None

    def outputs(self, row: "Sequence[float]") -> list[float]:
        self._run(row)
        return [(self.y[i] - 0x8000) / 4096 for i in range(self.units)]

    def winner(self, row: "Sequence[float]") -> int:
        self._run(row)
        return greatest(self.y, self.units)

    def sample(self, row: "Sequence[float]", d: list[float], clip: bool) -> "Sample":
        sample = self.blank[:]
        if not (self._fill(sample, row, self.x_plan) and self._fill(sample, d, self.d_plan)):
            sample = super().sample(row, d, clip)  # the quick way clips by q16's own range
        self.latest = sample
        return sample

    def saturated(self) -> bool:
        x = self.latest[: self.count]
        return bool(max(x) == 0xFFFF or min(x) == 0)

    def _run(self, row: "Sequence[float]") -> None:
        if not self._fill(self.x, row, self.x_plan):
            x = self.inputs.scaled(finite(row, self.count, "readings"))
            self.x[: self.count] = stored(x, 4096.0)
        self.latest = self.x
        self.network.forward()

    def _fill(self, out: "Packed", values: "Sequence[float]", plan: "Packed | None") -> int:
        """Whether the quick way could. If not, the plain way takes the values, or says why not."""
        if plan is None or len(values) != plan[1]:
            return False
        try:
            copy(self.floats, values)
        except TypeError:
            return False
        return scale(out, self.floats, plan)
