"""`train` and `predict` as scikit-learn's estimators, for its pipelines and searches."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np

from mlpbp.data import Dataset
from mlpbp.data.labels import as_classes
from mlpbp.errors import InputError
from mlpbp.network.model import Array
from mlpbp.training.results import Run
from mlpbp.training.running import predict, train

try:
    from sklearn.base import BaseEstimator, ClassifierMixin, MultiOutputMixin, RegressorMixin
    from sklearn.utils.multiclass import check_classification_targets
    from sklearn.utils.validation import check_is_fitted, validate_data
except ImportError:
    raise InputError(
        "Classifier and Regressor need scikit-learn 1.6 or later. "
        "Install it: pip install --upgrade scikit-learn"
    ) from None


class InvalidValue(InputError, ValueError):
    """Bad input, as both mlpbp's callers and scikit-learn's expect it."""


@contextmanager
def _as_value_errors() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InvalidValue(str(error)) from None


class _Estimator(BaseEstimator):  # type: ignore[misc]
    def __init__(
        self,
        hidden: int | Sequence[int] | None = None,
        *,
        activation: str | tuple[str, ...] | None = None,
        output_activation: str | None = None,
        epochs: int | None = None,
        rate: float | None = None,
        momentum: float | None = None,
        batch: int | None = None,
        decay: float | None = None,
        seed: int | None = None,
        target_mse: float | None = None,
        strictness: float | None = None,
        format: str | None = None,
        target: str | None = None,
    ) -> None:
        self.hidden = hidden
        self.activation = activation
        self.output_activation = output_activation
        self.epochs = epochs
        self.rate = rate
        self.momentum = momentum
        self.batch = batch
        self.decay = decay
        self.seed = seed
        self.target_mse = target_mse
        self.strictness = strictness
        self.format = format
        self.target = target

    def _train(self, x: Array, y: Array, task: str) -> None:
        names = tuple(getattr(self, "feature_names_in_", ()))
        with _as_value_errors():
            run = train(Dataset(x, y, names), task=task, **self.get_params(deep=False))
        self.model_ = run.model
        self.estimate_ = run.estimate
        self.loss_curve_ = run.curve
        self.notes_ = run.notes

    def _run(self, readings: Any) -> Run:
        check_is_fitted(self, "model_")
        x = validate_data(self, readings, reset=False, dtype=float)
        with _as_value_errors():
            return predict(self.model_, Dataset(x, input_names=self.model_.inputs.names))


class Classifier(ClassifierMixin, _Estimator):  # type: ignore[misc]
    """A network that chooses among classes.

    The parameters are `train`'s options, and None leaves one to the recipe. After `fit`, `model_`
    is the `Model`, to save or to export.
    """

    def fit(self, X: Any, y: Any) -> "Classifier":
        x, y = validate_data(self, X, y, dtype=float)
        check_classification_targets(y)
        self.classes_, index = np.unique(y, return_inverse=True)
        if len(self.classes_) < 2:
            raise InvalidValue("y holds only one class. Give samples of at least two.")
        self._names = _class_names(self.classes_)
        self._train(x, np.array(self._names)[index], "classification")
        return self

    def predict(self, X: Any) -> Array:
        """Each sample's class, of the type that `fit` was given."""
        names = self._run(X).classes
        assert names is not None
        places = {name: place for place, name in enumerate(self._names)}
        return self.classes_[[places[name] for name in names]]

    def predict_proba(self, X: Any) -> Array:
        """A column for each of `classes_`. The outputs are scaled to sum to exactly 1."""
        scores = self._run(X).outputs
        if scores.shape[1] == 1:  # two classes share one output
            scores = np.hstack([1 - scores, scores])
        scores = scores[:, [self.model_.classes.index(name) for name in self._names]]
        scores = np.maximum(scores, 1e-12)
        return scores / scores.sum(axis=1, keepdims=True)


def _class_names(labels: Array) -> list[str]:
    """A model's classes are text. Labels that it would not tell apart, or refuse, are numbered."""
    with suppress(InputError):
        names = as_classes([str(label) for label in labels], str).tolist()
        if len(set(names)) == len(labels):
            return names
    return [f"class {place}" for place in range(len(labels))]


class Regressor(MultiOutputMixin, RegressorMixin, _Estimator):  # type: ignore[misc]
    """A network that fits one value or several.

    The parameters are `train`'s options, and None leaves one to the recipe. After `fit`, `model_`
    is the `Model`, to save or to export.
    """

    def fit(self, X: Any, y: Any) -> "Regressor":
        x, y = validate_data(self, X, y, dtype=float, multi_output=True, y_numeric=True)
        self._flat = y.ndim == 1
        self._train(x, y.reshape(len(y), -1).astype(float), "regression")
        return self

    def predict(self, X: Any) -> Array:
        outputs = self._run(X).outputs
        return outputs[:, 0] if self._flat else outputs
