"""Keeping a stretch of the heap free, for the host's next request.

Without ulab each number is an object, and work scatters them all over the heap. Then half of it may
be free, and still not a thousand bytes in one piece.
"""

import gc

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from firmware import free_memory


def make_room(size: int, lists: "list[Any]") -> None:
    """Unless `size` bytes are free in one stretch, move the floats in these lists together.

    A new object takes the lowest free place. So each float is made anew, and the garbage is
    collected whenever they have taken half of the free memory.
    """
    try:
        bytearray(size)
    except MemoryError:
        _renew(lists, 0, free_memory() // 32)


def _renew(items: "Any", moved: int, most: int) -> int:
    """Counts on from `moved`. It needs no stretch of memory itself, as a generator would."""
    if type(items) is list and items and type(items[0]) is float:
        for i in range(len(items)):
            items[i] = items[i] * 1.0 or 0.0  # all zeros can be one object
        moved += len(items)
        if moved > most:
            gc.collect()
            return 0
    elif type(items) in (list, tuple):
        for item in items:
            moved = _renew(item, moved, most)
    return moved
