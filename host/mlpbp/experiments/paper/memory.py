"""What the Mega's firmware takes, and the largest XOR network that it will train."""

from dataclasses import dataclass

from mlpbp.targets.avr import Avr, DoesNotFit
from mlpbp.training.running import train


@dataclass(frozen=True)
class Memory:
    """The bytes are those of the whole image, which also holds the serial server."""

    format: str
    flash_bytes: int
    static_bytes: int  # SRAM outside the arena
    arena_bytes: int  # SRAM set aside for networks
    hidden: int
    network_bytes: int  # what a network of `hidden` neurons takes of the arena
    largest: int


def measure(board: Avr, format: str, hidden: int) -> Memory:
    def trains(neurons: int) -> bool:
        try:
            train("xor", board, format, hidden=neurons, batch=0, epochs=1)
        except DoesNotFit:
            return False
        return True

    info = board.info
    fits, too_many = 0, info.arena_bytes // 8  # a neuron has 4 weights, of 2 bytes or more
    while too_many - fits > 1:
        middle = (fits + too_many) // 2
        fits, too_many = (middle, too_many) if trains(middle) else (fits, middle)
    trains(hidden)
    sizes = info.flash_bytes, info.static_bytes, info.arena_bytes
    return Memory(format, *sizes, hidden, board.bytes_used, fits)
