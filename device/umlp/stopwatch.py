"""Time spent in each of the paper's modules."""

from umlp.clock import between, now

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from umlp.network import Network


class Stopwatch:
    """Wraps a network's modules, so that a network that nobody times pays nothing.

    A call may be shorter than the clock's step and read 0 or a whole step. The sum of many calls
    is right all the same, since each is as likely to span a step as it is long.
    """

    def __init__(self, network: "Network") -> None:
        depth = network.depth
        layers = [str(k) for k in range(1, depth + 1)]
        self.names = ["IRPM"] + ["FFM-" + k for k in layers] + ["EM"] + ["BPM-" + k for k in layers]
        self._totals = [0] * len(self.names)
        self._wrap(network, "irpm", 0)
        self._wrap(network, "shrink", depth + 1)  # as part of BPM-k
        if hasattr(network, "totals"):  # its other modules are lists of steps, which it times
            network.totals = self._totals
            return
        self._wrap(network, "gather", 1)  # as part of FFM-1
        self._wrap(network, "ffm", 0)
        self._wrap(network, "em", depth + 1)
        self._wrap(network, "bpm", depth + 1)

    def take(self) -> list[int]:
        """Microseconds since the last call, in the order of `names`."""
        totals = self._totals[:]
        self._totals[:] = [0] * len(totals)
        return totals

    def _wrap(self, network: "Network", name: str, place: int) -> None:
        module, layered = getattr(network, name), name in ("ffm", "bpm", "shrink")

        def timed(argument: "Any") -> "Any":
            start = now()
            result = module(argument)
            stop = now()  # first, so that the rest is not counted
            self._totals[place + argument if layered else place] += between(stop, start)
            return result

        setattr(network, name, timed)
