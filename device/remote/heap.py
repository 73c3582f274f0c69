"""Keeping a stretch of the heap free, for the host's next request.

Without ulab each number is an object, and work scatters them all over the heap. Then half of it may
be free, and still not a thousand bytes in one piece.
"""

import gc

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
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
        most, moved = free_memory() // 32, 0
        for row in _rows_in(lists):
            for i in range(len(row)):
                row[i] = row[i] * 1.0 or 0.0  # all zeros can be one object
            moved += len(row)
            if moved > most:
                gc.collect()
                moved = 0


def _rows_in(items: "Any") -> "Iterator[list[float]]":
    if type(items) is list and items and type(items[0]) is float:
        yield items
    elif type(items) in (list, tuple):
        for item in items:
            yield from _rows_in(item)
