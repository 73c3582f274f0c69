"""A multilayer perceptron with backpropagation, for MicroPython and CircuitPython.

`Model` and `load` are the public API (docs/micropython.md); the submodules may change.
"""

from umlp.loading import load
from umlp.model import Model

__all__ = ["Model", "load"]
__version__ = "0.1.0"
