"""Sigmoid outputs bear almost any rate. A softmax needs a steady one, and so may a saved model."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

SIGMOID_RATE = 0.5
SOFTMAX_RATE = 0.02  # for a file that names none
_latest = [0.0, 0.0]  # a rate, and its two digits


def first_rate(widths: "Sequence[int]", hidden: list[str]) -> float:
    """For a new softmax that learns online, from inputs near 1."""
    usual = 0.4 if set(hidden) == {"sigmoid"} else 0.06 if widths[-1] == 1 else 0.04
    return usual / max([1.0] + [units / 64 for units in widths[1:-1]])


def for_inputs(rate: float, rows: "Sequence[Sequence[float]]") -> float:
    """A step moves a neuron by the rate times its inputs' squared length, so long ones get less."""
    squares = sum(sum(value * value for value in row) for row in rows)
    return _two_digits(rate / max(1, squares / len(rows) / 32))


def for_batches(rate: float, momentum: float, batch: int) -> float:
    """Momentum adds steps up, and a batch averages their noise away."""
    return _two_digits(rate * (1 - momentum) * min(batch, 4))


def _two_digits(rate: float) -> float:
    if rate != _latest[0]:  # on a board, printing a float takes half as long as a step of learning
        _latest[:] = rate, float("%.2g" % rate)
    return _latest[1]
