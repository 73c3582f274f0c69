"""What a run measured."""

from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from mlpbp.data import Dataset
from mlpbp.data.samples.columns import input_columns
from mlpbp.network import judge
from mlpbp.network.model import Array, Model
from mlpbp.network.settings import Settings
from mlpbp.training.scaling import desired
from mlpbp.training.windows import Samples


@dataclass(frozen=True, eq=False)
class Scores:
    """How a model did on some data. The figures are None where they do not apply."""

    data: Dataset
    outputs: Array  # in the user's units, one row per sample
    classes: Array | None = None
    mse: float | None = None  # trace(E'E) / 2N, on the network's own scale
    accuracy: float | None = None
    rmse: float | None = None  # in the user's units
    confusion: Array | None = None  # rows: the true class; columns: the predicted one

    @classmethod
    def of(cls, model: Model, data: Dataset, y: Array) -> "Scores":
        """Score the last layer's values `y`."""
        outputs = model.decode(y)
        classes = model.classify(outputs) if model.classes else None
        if data.y is None or model.task == "anomaly":
            return cls(data, outputs, classes)
        errors = desired(model, data) - model.outputs.scaled(outputs)
        mse = float(np.sum(errors**2) / (2 * len(y)))
        if classes is None:
            return cls(data, outputs, mse=mse, rmse=float(np.mean((outputs - data.y) ** 2) ** 0.5))
        names = np.array(model.classes)
        answers = (classes[data.y == name] for name in names)
        confusion = np.array([(given[:, None] == names).sum(axis=0) for given in answers])
        accuracy = float(np.mean(classes == data.y))
        return cls(data, outputs, classes, mse, accuracy, confusion=confusion)


@dataclass(frozen=True, eq=False)
class Estimate:
    """How copies of a network did on the rows that they sat out."""

    scores: Scores
    rows: Array  # the place of each in the training data

    def losses(self, model: Model) -> Array:
        """Each row's squared error, which tells a narrow win from a safe one."""
        errors = desired(model, self.scores.data) - model.outputs.scaled(self.scores.outputs)
        return np.sum(errors**2, axis=1) / 2


@dataclass(frozen=True)
class Live:
    """How the listener did on recordings that were not learned from, in a stream."""

    right: float  # the share of movements named rightly and in time, with states counted by time
    extra: float  # the other named answers, for each movement


@dataclass(frozen=True, eq=False, repr=False)
class Placed:
    """Where a result was computed, and how long that took there."""

    target: str
    format: str
    virtual: bool
    host_timed: bool  # whether the times are this computer's, not a microcontroller's
    port: str | None  # None for cpython and for a virtual board started by this run
    us: dict[str, float]  # by module; the mean per "epoch", or per "sample" for a prediction
    cycles: dict[str, float] | None

    @property
    def label(self) -> str:
        place = f"@{self.port}" if self.port else ""
        return f"{self.target}{place} {self.format}" + (" (virtual)" if self.virtual else "")


@dataclass(frozen=True, eq=False, repr=False)
class Record(Placed):
    """One training run or one prediction, on one target."""

    model: Model
    data: Samples
    scores: Scores  # on the held-out data where there is some, otherwise on `data`
    settings: Settings | None = None  # None for a prediction
    curve: list[float] = field(default_factory=list)  # the MSE of each epoch
    notes: tuple[str, ...] = ()  # what the user should know, in sentences
    engine: str | None = None  # what did the arithmetic on this computer: "numpy" or "c"
    live: Live | None = None  # for a signal
    _estimate: Estimate | None = None

    @property
    def estimate(self) -> float | None:
        """The accuracy or the RMS error on rows not learned from."""
        if self._estimate is None:
            return None
        return self.honest.accuracy if self.model.classes else self.honest.rmse

    @property
    def honest(self) -> Scores:
        """The scores that flatter least."""
        return self._estimate.scores if self._estimate else self.scores

    @property
    def confusion(self) -> dict[str, dict[str, int]] | None:
        """For each true class, how often it got each answer."""
        if (counts := self.honest.confusion) is None:
            return None
        classes = self.model.classes
        return {
            name: dict(zip(classes, row, strict=True))
            for name, row in zip(classes, counts.tolist(), strict=True)
        }

    @property
    def mse(self) -> float | None:
        return self.curve[-1] if self.curve else self.scores.mse

    @property
    def accuracy(self) -> float | None:
        return self.scores.accuracy

    @property
    def outputs(self) -> Array:
        return self.scores.outputs

    @property
    def classes(self) -> Array | None:
        return self.scores.classes

    @property
    def inputs(self) -> list[str]:
        """The columns that it used; by number where they have no names."""
        count, names = input_columns(self.model)
        return list(names or (f"column {i + 1}" for i in range(count)))

    @property
    def strangeness(self) -> Array | None:
        """How unlike the class that it got each sample is, if the model can tell."""
        if not self.model.classes:
            return None
        numbers = self.model.class_numbers(self.outputs)
        return judge.strangeness(self.model, self.format, self.scores.data.x, numbers)

    @property
    def familiar(self) -> Array | None:
        strangeness = self.strangeness
        return None if strangeness is None else strangeness <= 1

    @property
    def held_out(self) -> bool:
        return self.scores.data is not self.data

    def to_json(self) -> dict[str, Any]:
        document: dict[str, Any] = {
            "target": self.target,
            "format": self.format,
            "engine": self.engine,
            "virtual": self.virtual,
            "port": self.port,
            "task": self.model.task,
            "inputs": self.inputs,
            "roles": self.data.roles,
            "live": None if self.live is None else asdict(self.live),
            "estimate": self.estimate,
            "mse": self.mse,
            "accuracy": self.accuracy,
            "confusion": self.confusion,
            "rmse": self.scores.rmse,
            "cycles": self.cycles,
            "us": self.us,
            "host_timed": self.host_timed,
            "notes": list(self.notes),
        }
        if self.settings:
            return document | {
                "epochs": len(self.curve),
                "decay": self.settings.decay,
                "curve": self.curve,
            }
        each = {
            "outputs": self.outputs,
            "classes": self.classes,
            "familiar": self.familiar,
            "strangeness": self.strangeness,
        }
        return document | {key: None if v is None else v.tolist() for key, v in each.items()}
