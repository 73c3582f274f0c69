"""Which sensor feeds each of a network's inputs, and which output turns each wheel."""

import re
from collections.abc import Sequence

from mlpbp.data.names import key
from mlpbp.errors import InputError
from mlpbp.experiments.robot.simulator import SENSORS

Wiring = tuple[str, ...]  # a sensor's name for each input

AS_HEADED: Wiring = tuple(SENSORS)
# Two of the paper's tables make more sense in another order than that of their headings.
IN_DOUBT = ("robot2", "robot3")
AS_MEANT: Wiring = ("left", "front", "right")

_SIDES = {
    "front": "front|fs|f",
    "right": "right|rs|rw|r",
    "left": "left|ls|lw|l",
}


def wirings(asked: str | Sequence[str] | None, inputs: Sequence[str], data: str) -> list[Wiring]:
    """The ones to try: the one asked for, or what the names of the `inputs` say."""
    if asked is not None:
        wiring = _sides(asked.split(",") if isinstance(asked, str) else asked)
        if sorted(wiring) != sorted(SENSORS):
            raise InputError(
                f"The wiring {asked!r} does not name each sensor once. Try left,front,right."
            )
        return [wiring]
    if data in IN_DOUBT:
        return [AS_HEADED, AS_MEANT]
    return [named if sorted(named := _sides(inputs)) == sorted(SENSORS) else AS_HEADED]


def wheel_outputs(outputs: Sequence[str]) -> list[int]:
    """The index of the left wheel's output and of the right's."""
    return [1, 0] if _sides(outputs) == ("right", "left") else [0, 1]


def wheel_columns(names: Sequence[str]) -> list[int]:
    """The columns of a table that are headed as wheels, or else its last two."""
    wheels = [i for i, name in enumerate(names) if {"lw", "rw", "wheel"} & _words(name)]
    return wheels if len(wheels) == 2 else [-2, -1]


def _sides(names: Sequence[str]) -> tuple[str, ...]:
    """The side that each name speaks of, as in "LS (m)" or "left_wheel", or ""."""
    return tuple(
        next((side for side, words in _SIDES.items() if _words(name) & {*words.split("|")}), "")
        for name in names
    )


def _words(name: str) -> set[str]:
    spaced = re.sub("([a-z])([A-Z][a-z])", r"\1 \2", str(name))  # leftWheel
    return set(re.findall("[a-z]+", key(spaced)))
