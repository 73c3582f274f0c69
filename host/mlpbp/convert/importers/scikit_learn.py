"""scikit-learn's multilayer perceptrons, with the scalers around them."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from mlpbp.convert.importers.chain import Chain
from mlpbp.errors import InputError
from mlpbp.network.model import Array, Model

_ACTIVATIONS = {
    "identity": "linear",
    "logistic": "sigmoid",
    "tanh": "tanh",
    "relu": "relu",
    "softmax": "softmax",
}
_SCALERS = ("StandardScaler", "MinMaxScaler", "MaxAbsScaler", "RobustScaler")


def from_sklearn(estimator: Any) -> Model:
    """A fitted MLPClassifier or MLPRegressor as a model, with its class and column names.

    It may be in a Pipeline after scalers and a PCA, in a TransformedTargetRegressor with a scaler,
    or the winner of a search such as GridSearchCV.
    """
    steps = list(_steps(estimator))
    networks = [step for step, _ in steps if _is(step, "MLPClassifier", "MLPRegressor")]
    source = f"This {type(estimator).__name__}"
    if len(networks) != 1:
        raise InputError(f"{source} is not an MLPClassifier or MLPRegressor, nor ends in one.")
    network = networks[0]
    if not hasattr(network, "coefs_"):
        raise InputError(f"{source} has not been fitted. Call its fit method first.")

    for step, inverse in steps:
        if step is not network:
            _check(step, inverse)

    chain = Chain(source, getattr(steps[0][0], "n_features_in_", len(network.coefs_[0])))
    for step, inverse in steps:
        if step is network:
            _add_network(chain, network)
        elif _is(step, "PCA"):
            _add_projection(chain, step)
        elif inverse:
            factor, shift = _scaling(step)
            chain.scale(1 / factor, -shift / factor)
        else:
            chain.scale(*_scaling(step))
    # A multilabel classifier's outputs are separate probabilities, not rival classes.
    one_class_each = network.out_activation_ == "softmax" or network.n_outputs_ == 1
    classes = getattr(network, "classes_", ()) if one_class_each else ()
    named = [
        s.feature_names_in_ for s in (estimator, steps[0][0]) if hasattr(s, "feature_names_in_")
    ]
    return chain.model(named[0] if named else (), classes)


def _is(step: Any, *names: str) -> bool:
    return any(kind.__name__ in names for kind in type(step).__mro__)


def _steps(estimator: Any) -> Iterator[tuple[Any, bool]]:
    """What happens to a sample, in order, and for each step whether it is undone instead."""
    if hasattr(estimator, "best_estimator_"):
        yield from _steps(estimator.best_estimator_)
    elif _is(estimator, "Pipeline"):
        for _, step in estimator.steps:
            if step not in (None, "passthrough"):
                yield from _steps(step)
    elif _is(estimator, "TransformedTargetRegressor"):
        yield from _steps(getattr(estimator, "regressor_", estimator.regressor))
        if hasattr(estimator, "transformer_"):
            yield estimator.transformer_, True
    else:
        yield estimator, False


def _add_network(chain: Chain, network: Any) -> None:
    activations = [network.activation] * (len(network.coefs_) - 1) + [network.out_activation_]
    for matrix, bias, name in zip(network.coefs_, network.intercepts_, activations, strict=True):
        if name not in _ACTIVATIONS:
            raise InputError(f"The activation {name!r} is not supported. Use the default loss.")
        chain.dense(matrix, bias)
        chain.activate(_ACTIVATIONS[name])


def _check(step: Any, inverse: bool) -> None:
    name = type(step).__name__
    supported = _SCALERS if inverse else (*_SCALERS, "PCA")
    if not _is(step, *supported) or getattr(step, "clip", False):
        how = " with clip=True" if _is(step, *supported) else ""
        raise InputError(
            f"The step {name}{how} is not supported. Use one of {', '.join(supported)}, or apply "
            "it to the data beforehand."
        )
    if not hasattr(step, "n_features_in_"):
        raise InputError(f"The {name} has not been fitted. Call the pipeline's fit method first.")


def _add_projection(chain: Chain, pca: Any) -> None:
    """A PCA is a layer with no activation."""
    chain.scale(shift=-pca.mean_)
    chain.dense(pca.components_.T)
    if pca.whiten:
        chain.scale(1 / np.maximum(np.sqrt(pca.explained_variance_), np.finfo(float).eps))


def _scaling(scaler: Any) -> tuple[Array, Array]:
    """The factor and the shift that `transform` applies."""
    if _is(scaler, "MinMaxScaler"):
        return scaler.scale_, scaler.min_
    spread = np.asarray(1.0 if scaler.scale_ is None else scaler.scale_, float)
    centre = scaler.mean_ if getattr(scaler, "with_mean", 0) else getattr(scaler, "center_", None)
    return 1 / spread, -np.asarray(0.0 if centre is None else centre) / spread
