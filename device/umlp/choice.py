"""Choosing a model's back end. Only the one in use is compiled and kept in memory."""

import gc

from umlp import back_ends
from umlp.feed import Feed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from umlp.network import Network


def back_end(format: str, ulab: bool) -> "tuple[str, type[Network], type[Feed]]":
    """Its name, its kind of network, and what feeds readings to that."""
    if format == "q16":
        back_ends.require_long_integers()  # first: without them, the rest does not even compile
        for name in ("q16_primitives", "with_q16", "q16_feed"):
            gc.collect()  # or each would lie beyond the compiler's litter, and split the heap
            __import__("umlp." + name)
        from umlp.q16_feed import Q16Feed
        from umlp.q16_primitives import ENGINE
        from umlp.with_q16 import Q16Network

        return ENGINE, Q16Network, Q16Feed
    if ulab and back_ends.has_ulab():
        from umlp.with_ulab import UlabNetwork

        return "ulab", UlabNetwork, Feed
    from umlp.with_lists import ListNetwork

    return "lists", ListNetwork, Feed


def runs_q16(widths: list[int]) -> bool:
    try:
        back_end("q16", False)
        from umlp.with_q16 import WIDEST
    except (ValueError, ImportError, MemoryError):
        return False
    return max(widths) <= WIDEST
