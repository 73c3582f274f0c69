"""Each module's time against the number of hidden neurons, and straight lines through it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mlpbp.experiments.paper import published
from mlpbp.network.times import module_names
from mlpbp.targets.base import Target
from mlpbp.training.running import train

COLUMNS = (*module_names(2), "epoch")
EPOCHS = 20
HOST_EPOCHS = 200  # this computer's clocks are noisy, and an emulated one steps by 1 ms


@dataclass(frozen=True)
class Timing:
    source: str  # "paper", or the format that was measured
    hidden: int
    ms: dict[str, float]  # by module, and for the whole "epoch"
    cycles: dict[str, float] | None = None


@dataclass(frozen=True)
class Line:
    """ms = slope * H + intercept"""

    source: str  # as for Timing, or "paper's equation"
    module: str
    slope: float
    intercept: float
    r2: float | None  # None where the time does not vary, or the line was not fitted here
    measured: float | None  # at H = FAR

    @property
    def predicted(self) -> float:
        return self.slope * published.FAR + self.intercept


def measure(board: Target, format: str, hidden: int, host_timed: bool) -> Timing:
    epochs = HOST_EPOCHS if host_timed else EPOCHS
    run = train("xor", board, format, hidden=hidden, batch=0, epochs=epochs)
    ms = {name: round(us / 1000, 6) for name, us in run.us.items()}
    return Timing(format, hidden, ms, run.cycles)


def papers_timings() -> list[Timing]:
    def named(row: Sequence[float]) -> dict[str, float]:
        return dict(zip(published.MODULES, row, strict=True)) | {"epoch": round(sum(row), 2)}

    return [Timing("paper", hidden, named(row)) for hidden, row in published.TIMES.items()]


def lines(timings: Sequence[Timing]) -> list[Line]:
    """For each module: the paper's own equation, then a fit to each source's times."""
    found = []
    for module in COLUMNS:
        if module in published.LINES:
            found.append(Line("paper's equation", module, *published.LINES[module], None, None))
        for source in dict.fromkeys(t.source for t in timings if module in t.ms):
            times = {t.hidden: t.ms[module] for t in timings if t.source == source}
            far = times.pop(published.FAR, None)  # the fit must not see what it is to predict
            found.append(Line(source, module, *_fit(times), far))
    return found


def _fit(times: dict[int, float]) -> tuple[float, float, float | None]:
    """The least-squares line's slope and intercept, and the share of the variance it explains."""
    hidden, ms = np.array(list(times.items())).T
    if np.ptp(ms) == 0:
        return 0.0, float(ms[0]), None
    slope, intercept = np.polyfit(hidden, ms, 1)
    r2 = 1 - np.var(ms - (slope * hidden + intercept)) / np.var(ms)
    return float(slope), float(intercept), float(r2)
