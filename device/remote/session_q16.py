"""A session in q16, whose numbers travel as umlp stores them: 16 bits, with 0x8000 added."""

from array import array

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from session import Session


class Q16Session(Session):
    NUMBER, SUM = "H", "q"
    GENTLE_RATE = 0.02  # a far lower one would round to nothing

    def __init__(self, network: "Any") -> None:
        Session.__init__(self, network)
        network.pack = lambda x, d: array("H", x + [int(value) for value in d])

    def set_weights(self, k: int, start: int, data: bytes) -> None:
        self.network.w[k][start : start + len(data) // 2] = array("H", data)

    def weights(self, k: int, start: int, count: int) -> bytes:
        return bytes(self.network.w[k][start : start + count])
