"""A multilayer perceptron with backpropagation, for MicroPython and CircuitPython.

The names in `__all__` are the public API (docs/micropython.md); the submodules may change.
"""

from umlp.answers import UNFAMILIAR, WAITING
from umlp.loading import load
from umlp.model import Model

__all__ = ["UNFAMILIAR", "WAITING", "Model", "load"]
__version__ = "0.1.0"
