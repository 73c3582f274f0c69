"""Time spent in each of the paper's modules."""

from umlp.clock import now, since

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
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
        self._wrap(network, "irpm", lambda _: 0)
        self._wrap(network, "gather", lambda _: 1)  # as part of FFM-1
        self._wrap(network, "ffm", lambda k: k)
        self._wrap(network, "em", lambda _: depth + 1)
        self._wrap(network, "bpm", lambda k: depth + 1 + k)

    def take(self) -> list[int]:
        """Microseconds since the last call, in the order of `names`."""
        totals, self._totals = self._totals, [0] * len(self.names)
        return totals

    def _wrap(self, network: "Network", name: str, place: "Callable[[Any], int]") -> None:
        module = getattr(network, name)

        def timed(argument: "Any") -> "Any":
            start = now()
            result = module(argument)
            elapsed = since(start)
            self._totals[place(argument)] += elapsed
            return result

        setattr(network, name, timed)
