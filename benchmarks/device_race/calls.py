"""Runs on the Pico: the calls that a user's program makes of an exported model."""

from array import array

import umlp
from umlp.clock import now, since

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any


def lap(call: "Callable[[Any], object]", rows: "list[Any]", rounds: int) -> float:
    """Mean microseconds for a row, with the loop and garbage collection."""
    start = now()
    for _ in range(rounds):
        for row in rows:
            call(row)
    return since(start) / rounds / len(rows)


def listen(path: str, columns: int) -> tuple[list[int], list[float]]:
    """Each answer after the number of its row; and the mean row, the worst row and worst answer.

    The file holds rows of floats. Their times include garbage collection.
    """
    model, row = umlp.load("model.json"), array("f", [0] * columns)
    model.listen([float("nan")] * columns)  # which only imports the code
    answers: list[int] = []
    worst, total, rows = [0, 0], 0, 0
    with open(path, "rb") as file:
        while file.readinto(row):
            start = now()
            answer = model.listen(list(row))
            us, answered = since(start), int(answer != umlp.WAITING)
            worst[answered], total, rows = max(worst[answered], us), total + us, rows + 1
            if answered:
                answers += rows, answer  # not as a tuple: those would lie all over the heap
    return answers, [total / rows, worst[0], worst[1]]


def calls(rows: list[list[int]], answers: list[str], rounds: int) -> tuple[list[str], list[float]]:
    """The model's answers before it learns, and the time of each kind of call."""
    model = umlp.load("model.json")
    floats = [[float(value) for value in row] for row in rows]
    samples = list(zip(floats, answers))
    return [model.classify(row) for row in floats], [
        lap(model.classify, [array("h", row) for row in rows], rounds),
        lap(model.classify, floats, rounds),
        lap(model.predict, floats, rounds),
        lap(lambda sample: model.train([sample[0]], [sample[1]], epochs=1), samples, rounds),
    ]
