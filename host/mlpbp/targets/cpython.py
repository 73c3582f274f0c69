"""The reference network, on this computer."""

from collections.abc import Iterator

import numpy as np

from mlpbp.network.f32 import FloatNetwork
from mlpbp.network.int8 import Int8Network
from mlpbp.network.model import Array, Layer, Model, computed
from mlpbp.network.q16 import Q16Network
from mlpbp.network.settings import Settings
from mlpbp.network.times import Times
from mlpbp.targets.base import Target


class CPython(Target):
    name = "cpython"
    engine = "numpy"
    host_timed = True

    def load(self, model: Model, format: str, settings: Settings | None = None) -> None:
        kind = Q16Network if format == "q16" else FloatNetwork
        self._network = kind(computed(model), settings or Settings())
        self._runner = Int8Network(model) if format == "int8" else self._network

    def train(self, x: Array, d: Array) -> Iterator[list[float]]:
        settings = self._network.settings
        for epoch in range(settings.epochs):
            self._network.share = settings.share(epoch)
            with np.errstate(all="ignore"):  # the caller reports divergence
                if settings.decay:
                    self._network.decay(settings.shrinking(epoch))
                mse = self._network.epoch(x, d)
            yield [mse]
            if mse < settings.target_mse:
                return

    def predict(self, x: Array) -> Array:
        with np.errstate(all="ignore"):
            return self._runner.predict(x)

    def layers(self) -> list[Layer]:
        return self._network.layers()

    def times(self) -> Times:
        return Times({name: s * 1e6 for name, s in self._runner.seconds.items()})
