"""Everything that a training run starts from, settled once for all targets."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mlpbp.data import Dataset
from mlpbp.network.model import Array, Model
from mlpbp.network.settings import Settings
from mlpbp.training.parts import Parts
from mlpbp.training.scaling import bounded, desired


@dataclass(frozen=True)
class Job:
    model: Model
    data: Dataset
    test: Dataset | None
    settings: Settings
    notes: tuple[str, ...] = ()
    continued: bool = False  # from a saved model
    echoes: Dataset | None = None  # more lessons, each made from the sample that `groups` names

    @cached_property
    def parts(self) -> Parts:
        return Parts.of(self.data)

    def for_lessons(self, parts: Array) -> Array:
        """From each sample's part to each lesson's: an echo goes with its sample."""
        return np.concatenate([parts, parts[self.echoes.groups]]) if self.echoes else parts

    def lessons(self) -> tuple[Array, Array]:
        """The paper's X and D, one row per sample."""
        x, d = self.data.x, desired(self.model, self.data)
        if self.echoes:
            x, d = np.vstack([x, self.echoes.x]), np.vstack([d, d[self.echoes.groups]])
        x = self.model.inputs.scaled(x)
        if self.model.rate:  # unlike sigmoids, such a network does not shrug off a wild reading
            return bounded(x, self.model.inputs), bounded(d, self.model.outputs, reach=0)
        return x, d
