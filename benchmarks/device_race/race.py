# mypy: disable-error-code="attr-defined"
"""Runs on the interpreter: XOR epochs in umlp and in a textbook version, from the same start."""

import gc

import umlp
from umlp.clock import now, since
from umlp.prng import Random

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

X, D = [[0.0, 0.0], [0.0, 1.0], [1.0, 0.0], [1.0, 1.0]], [[0.0], [1.0], [1.0], [0.0]]
RATE, MOMENTUM, SEED = 0.5, 0.9, 1


def ours(back_end: str, hidden: int, activation: str) -> "Callable[[], float]":
    """What `Model.train` does for each epoch."""
    model = umlp.Model([2, hidden, 1], activation, activation, seed=SEED, ulab=back_end == "ulab")
    assert model.back_end == back_end
    network = model._network
    samples = list(map(network.pack, X, D))
    network.prepare(RATE, MOMENTUM, 0, len(samples))

    def epoch() -> float:
        network.epoch(samples)
        return network.mse()

    return epoch


def textbook(back_end: str, hidden: int, activation: str) -> "Callable[[], float]":
    random, shuffle = Random(SEED), Random(SEED)
    w1, w2 = [random.weights(2) for _ in range(hidden)], [random.weights(hidden)]
    network = __import__("textbook_" + back_end).Textbook(w1, w2, activation, RATE, MOMENTUM)
    indices = list(range(len(X)))

    def epoch() -> float:
        order = shuffle.shuffled(indices)
        squares: float = network.step([X[i] for i in order], [D[i] for i in order])
        return squares / (2 * len(X))

    return epoch


def lap(epoch: "Callable[[], float]", epochs: int) -> tuple[float, int, float]:
    """Microseconds and bytes of garbage per epoch, and the last MSE."""
    epoch()
    gc.collect()
    start = now()
    for _ in range(epochs):
        epoch()
    elapsed = since(start)
    gc.collect()
    gc.disable()
    before = gc.mem_alloc()
    mse = epoch()
    garbage = gc.mem_alloc() - before
    gc.enable()
    return elapsed / epochs, garbage, mse
