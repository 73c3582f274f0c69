"""A multilayer perceptron with backpropagation, for MicroPython and CircuitPython.

The names in `__all__` are the public API (docs/micropython.md); the submodules may change.
"""

from umlp.answers import EVERYTHING, UNFAMILIAR, WAITING
from umlp.loading import load
from umlp.model import Model

TYPE_CHECKING = False
if TYPE_CHECKING:
    from umlp.learner import Learner
else:

    def Learner(kind: str, columns: int, classes: int, lessons: int = 32) -> object:
        """A `umlp.learner.Learner`. Only a program that makes one needs room for its code."""
        from umlp import learner

        return learner.Learner(kind, columns, classes, lessons)


__all__ = ["EVERYTHING", "UNFAMILIAR", "WAITING", "Learner", "Model", "load"]
__version__ = "0.1.0"
