"""The training loop around the paper's four modules, whatever the number format.

Matrices have the paper's layout: one row per neuron, one column per sample.
"""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np

from mlpbp.network.model import Array, Layer
from mlpbp.network.prng import Random
from mlpbp.network.settings import Settings
from mlpbp.network.times import module_names

T = TypeVar("T")


def with_bias(y: Array, one: float) -> Array:
    """[-1; Y]: the constant input that column 0 of W multiplies."""
    stacked = np.empty((1 + len(y), y.shape[1]), y.dtype)
    stacked[0], stacked[1:] = -one, y
    return stacked


class Network(ABC):
    """Indexed as in the paper: y[0] is the input, and layer k has w[k] and gives y[k]."""

    def __init__(self, layers: Sequence[Layer], settings: Settings) -> None:
        self.settings = settings
        self.depth = len(layers)
        self.activation = {k: layer.activation for k, layer in enumerate(layers, 1)}
        self.w = {k: self.encode_weights(layer.weights) for k, layer in enumerate(layers, 1)}
        self.dw = {k: np.zeros_like(w) for k, w in self.w.items()}
        self.y: dict[int, Array] = {}
        self.e: dict[int, Array] = {}
        self.batch = 1
        self.share = 256  # of the rate, in 256ths
        self.random = Random(settings.seed)
        self.seconds = dict.fromkeys(module_names(self.depth), 0.0)

    def irpm(self, samples: int) -> list[int]:
        """IRPM: a random order of the samples."""
        return self.random.permutation(samples)

    @abstractmethod
    def ffm(self, k: int) -> None:
        """FFM-k: Y(k) = phi(W(k) [-1; Y(k-1)])"""

    @abstractmethod
    def em(self, d: Array) -> float:
        """EM: E(L) = D - Y(L). Returns trace(E'E)."""

    @abstractmethod
    def bpm(self, k: int) -> None:
        """BPM-k: passes the error on to layer k-1, then updates layer k."""

    @abstractmethod
    def shrunk(self, w: Array, share: int) -> Array:
        """Weights less `share` 65536ths of themselves."""

    @abstractmethod
    def encode(self, values: Array) -> Array:
        """Real inputs or targets in this format."""

    @abstractmethod
    def decode(self, values: Array) -> Array: ...

    @abstractmethod
    def encode_weights(self, values: Array) -> Array: ...

    @abstractmethod
    def decode_weights(self, values: Array) -> Array: ...

    def layers(self) -> list[Layer]:
        return [Layer(self.decode_weights(w), self.activation[k]) for k, w in self.w.items()]

    def predict(self, x: Array) -> Array:
        """The outputs for `x`; both have one row per sample."""
        self._forward(self.encode(x).T)
        return self.decode(self.y[self.depth]).T

    def decay(self, share: int) -> None:
        """W(k) = (1 - decay) W(k), without the bias column. The decay is `share` 65536ths."""

        def shrink(k: int) -> None:
            self.w[k][:, 1:] = self.shrunk(self.w[k][:, 1:], share)

        for k in self.w:
            self._timed(f"BPM-{k}", shrink, k)

    def epoch(self, x: Array, d: Array) -> float:
        """Learn from every row once. Returns MSE = trace(E'E) / 2N."""
        order = self._timed("IRPM", self.irpm, len(x))
        x, d = self.encode(x[order]).T, self.encode(d[order]).T
        size = self.batch = self.settings.batch_size(len(order))
        squares: float = 0
        for start in range(0, len(order), size):
            self._forward(x[:, start : start + size])
            squares += self._timed("EM", self.em, d[:, start : start + size])
            for k in range(self.depth, 0, -1):
                self._timed(f"BPM-{k}", self.bpm, k)
        return self.mse(squares, len(order))

    def mse(self, squares: float, samples: int) -> float:
        return squares / (2 * samples)

    def _forward(self, x: Array) -> None:
        self.y[0] = x
        for k in range(1, self.depth + 1):
            self._timed(f"FFM-{k}", self.ffm, k)

    def _timed(self, name: str, module: Callable[[Any], T], argument: Any) -> T:
        start = time.perf_counter()
        result = module(argument)
        self.seconds[name] += time.perf_counter() - start
        return result
