"""Refusing a caller's mistakes, before they reach a network."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

NUMBER = (int, float, bool)  # in MicroPython a bool, such as a pin's value, is no int


def require(condition: bool, remedy: str) -> None:
    if not condition:
        raise ValueError(remedy)


def is_whole(value: object, low: int, high: int) -> bool:
    return isinstance(value, int) and low <= value <= high


def finite(values: "Sequence[float]", count: int, what: str) -> "Sequence[float]":
    """The same values, if they are `count` finite numbers."""
    if len(values) != count:
        raise ValueError("this model has %d %s, not %d" % (count, what, len(values)))
    try:  # the quick way: a NaN or an infinity shows in their sum
        total = sum(values, 0.0)
        if isinstance(total, float) and total * 0.0 == 0.0:
            return values
    except TypeError:
        pass
    for value in values:
        if not (isinstance(value, NUMBER) and value * 0.0 == 0.0):
            raise ValueError("%s must be finite numbers, not %r" % (what, value))
    return values
