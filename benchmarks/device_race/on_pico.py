# mypy: disable-error-code="attr-defined"
"""Runs on the Pico: the same samples in `Model.train` and in the textbook version."""

import gc

import umlp
from umlp.clock import now, since
from umlp.prng import Random

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    Learn = Callable[[int], float]  # for so many epochs; gives the last MSE

RATE, SEED = 0.5, 1


def samples(widths: list[int]) -> "tuple[Any, Any, float]":
    """Inputs, desired outputs and momentum: XOR, or else one sample with no input of 0."""
    if widths[0] == 2:
        return [[0.0, 0.0], [0.0, 1.0], [1.0, 0.0], [1.0, 1.0]], [[0.0], [1.0], [1.0], [0.0]], 0.9
    random = Random(2)
    x, d = ([(random.next() % 255 + 1) / 256 for _ in range(n)] for n in (widths[0], widths[-1]))
    return [x], [d], 0.0


def ours(widths: list[int], activation: str, format: str) -> "Learn":
    model = umlp.Model(widths, activation, activation, format=format, seed=SEED, ulab=False)
    x, d, momentum = samples(widths)
    return lambda epochs: model.train(x, d, epochs=epochs, rate=RATE, momentum=momentum, batch=0)


def textbook(widths: list[int], activation: str) -> "Learn":
    from textbook_lists import Textbook

    random, shuffle = Random(SEED), Random(SEED)
    w1, w2 = ([random.weights(widths[k - 1]) for _ in range(widths[k])] for k in (1, 2))
    x, d, momentum = samples(widths)
    network, indices = Textbook(w1, w2, activation, RATE, momentum), list(range(len(x)))

    def learn(epochs: int) -> float:
        for _ in range(epochs):
            order = shuffle.shuffled(indices)
            squares = network.step([x[i] for i in order], [d[i] for i in order])
        return squares / (2 * len(x))

    return learn


def lap(learn: "Learn", epochs: int) -> tuple[float, float]:
    """Microseconds for each further epoch of a call, and the MSE after the first few."""
    mse, us = learn(3), []
    for count in (1, 1 + epochs):
        gc.collect()
        start = now()
        learn(count)
        us.append(since(start))
    return (us[1] - us[0]) / epochs, mse
