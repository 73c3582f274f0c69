"""How long XOR takes to learn."""

from dataclasses import dataclass

from mlpbp.targets.base import Target
from mlpbp.training.running import train

GOAL = 0.001  # the MSE that counts as learned
MOST_EPOCHS = 1000


@dataclass(frozen=True)
class Convergence:
    format: str
    hidden: int
    converged: bool
    epochs: int
    seconds: float  # of computing, without serial traffic
    curve: list[float]


def measure(board: Target, format: str, hidden: int) -> Convergence:
    run = train("xor", board, format, hidden=hidden, batch=0, epochs=MOST_EPOCHS, target_mse=GOAL)
    epochs = len(run.curve)
    seconds = epochs * run.us["epoch"] / 1e6
    return Convergence(format, hidden, run.curve[-1] < GOAL, epochs, seconds, run.curve)
