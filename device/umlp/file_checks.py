"""Refusing what a model file should not hold."""

from array import array

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Damaged(Exception):
    """What is wrong with a document, for `model_reader.read` to put the file's name to."""


def checked_names(names: "Any", count: int) -> list[str]:
    expect(
        isinstance(names, list)
        and all(isinstance(name, str) for name in names)
        and len(set(names)) == len(names)
        and len(names) in (0, count),
        "its names or classes do not suit its layers",
    )
    for i, name in enumerate(names):  # in place: new objects would lie all over the heap
        names[i] = whole_characters(name)
    return names


def whole_characters(name: str) -> str:
    """JSON writes an emoji as two halves, which MicroPython leaves apart."""
    codes: list[int] = []
    for code in map(ord, name):
        follows_first_half = len(codes) > 0 and 0xD800 <= codes[-1] < 0xDC00
        if follows_first_half and 0xDC00 <= code < 0xE000:
            code += 0x10000 - 0xDC00 + (codes.pop() - 0xD800 << 10)
        codes.append(code)
    return name if len(codes) == len(name) else "".join(map(chr, codes))


def checked_numbers(values: "Any", count: int) -> "Any":
    expect(isinstance(values, (list, array)) and len(values) == count, "a row has the wrong length")
    for i, value in enumerate(values):
        expect(type(value) in (int, float), "a weight or a scale is not a number")
        value = values[i] = float(value)
        expect(value - value == 0, "a number is beyond this board's floats")
    return values


def expect(condition: bool, fault: str) -> None:
    if not condition:
        raise Damaged(fault)
