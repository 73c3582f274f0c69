"""A column of words is one reading, but gives the network an input of 0 or 1 for each word."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

Words = Mapping[str, Sequence[str]]  # by their column's name


class Reading(NamedTuple):
    name: str
    first: int  # its input, or that of its first word
    words: tuple[str, ...] = ()  # none for a number


def input_names(column: str, words: Sequence[str]) -> list[str]:
    return [f"{column}={word}" for word in words]


def readings(inputs: Sequence[str], words: Words) -> list[Reading]:
    """What a user gives, in order, for the inputs of these names."""
    columns = {input_names(column, own)[0]: column for column, own in words.items()}
    found, first = [], 0
    while first < len(inputs):
        name = columns.get(inputs[first], inputs[first])
        found.append(Reading(name, first, tuple(words.get(name, ()))))
        first += len(found[-1].words) or 1
    return found
