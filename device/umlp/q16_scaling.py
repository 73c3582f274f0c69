"""Plans for the primitive `scale`, which is `Columns.scaled` and `stored` in whole numbers.

A reading is taken apart into its digits and its power of two, and counted in fine units, of which
256 to 512 make a step of q16. Beside a large offset that count would overflow, so the offset is
first taken away in coarse units, which are still finer than the last digit of a float near it.
"""

from array import array
from math import floor, frexp, ldexp

TYPE_CHECKING = False
if TYPE_CHECKING:
    from umlp.scaling import Columns


def plan_for(columns: "Columns", first: int, count: int) -> "array[int] | None":
    """How `scale` fills `count` places from `first`. None if some column is too extreme for it.

    A plan has: 0 the first place, 1 their count, 2 the stride between columns; then each column's
    five numbers. Columns with no scaling share theirs.
    """
    plan = array("i", [first, count, 5 if columns.scale else 0])
    for i, factor in enumerate(columns.scale or [1.0]):
        offset = columns.offset[i] if columns.scale else 0.0
        rest = columns.rest[i] if columns.rest else 0.0
        gain, power = frexp(factor)
        fine = -20 - power  # each unit is a power of two
        coarse = max(fine, frexp(offset)[1] - 27) if offset else fine
        if abs(power) > 90 or coarse > fine + 20:
            return None
        origin = int(ldexp(offset, -coarse))
        rest = ldexp(offset, -coarse) - origin + ldexp(rest, -coarse)
        origin, rest = origin + floor(rest), int(ldexp(rest - floor(rest), coarse - fine))
        plan.extend(array("i", [150 + coarse, origin, coarse - fine, rest, int(ldexp(gain, 24))]))
    return plan
