"""A multilayer perceptron with backpropagation, for MicroPython and CircuitPython.

The names in `__all__` are the public API (docs/micropython.md); the submodules may change.
"""

from umlp.loading import load
from umlp.model import Model

WAITING, UNFAMILIAR = -1, -2  # what `Model.listen` gives in place of a class's index

__all__ = ["UNFAMILIAR", "WAITING", "Model", "load"]
__version__ = "0.1.0"
