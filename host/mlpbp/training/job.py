"""Everything that a training run starts from, settled once for all targets."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mlpbp.network.model import Array, Model
from mlpbp.network.settings import Settings
from mlpbp.training.folds import Folds
from mlpbp.training.records import Estimate, Live
from mlpbp.training.scaling import bounded, desired
from mlpbp.training.windows import Samples


@dataclass(frozen=True, eq=False)
class Augmented:
    """More samples to learn, made from the user's recordings. They are never scored."""

    x: Array  # unscaled inputs
    labels: Array  # the number of each one's class
    folds: Array  # of the recordings that each was made from


@dataclass(frozen=True)
class Job:
    model: Model
    data: Samples
    test: Samples | None
    settings: Settings
    notes: tuple[str, ...] = ()
    continued: bool = False  # from a saved model
    augmented: Augmented | None = None
    estimate: Estimate | None = None  # where choosing among jobs has worked it out already
    live: Live | None = None

    @cached_property
    def folds(self) -> Folds:
        return Folds.of(self.data)

    @cached_property
    def training_set(self) -> tuple[Array, Array]:
        """The paper's X and D, one row per sample."""
        x, d = self.data.x, desired(self.model, self.data)
        if self.augmented:
            one_hot = np.eye(len(self.model.classes))[self.augmented.labels]
            x = np.vstack([x, self.augmented.x])
            d = np.vstack([d, one_hot[:, -d.shape[1] :]])
        x = self.model.inputs.scaled(x)
        if self.model.rate:  # unlike sigmoids, such a network does not shrug off a wild reading
            return bounded(x, self.model.inputs), bounded(d, self.model.outputs, reach=0)
        return x, d
