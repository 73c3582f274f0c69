"""Noticing that numbers have left their range, and saying why."""

import math

import numpy as np

from mlpbp.errors import MlpbpError
from mlpbp.network import q16
from mlpbp.network.f32 import FloatNetwork
from mlpbp.network.model import Array, Model, computed
from mlpbp.network.settings import Settings

WEIGHT_LIMIT = (q16.LIMIT - 1) / q16.WEIGHT_ONE
VALUE_LIMIT = (q16.LIMIT - 1) / q16.ONE
HEAVY = 0.25  # this share of values at a limit is no longer a few outliers
HUGE = 1e12


def warnings(
    model: Model, format: str, x: Array, settings: Settings | None = None
) -> tuple[str, ...]:
    """What the format is about to clip or round away."""
    if format == "int8" and model.ranges is not None:
        low, high = model.ranges[0]
        margin = (high - low) / 10
        far = int(np.sum((x < min(low, 0) - margin) | (x > max(high, 0) + margin)))
        if far:
            return (f"int8 clips {far} inputs that lie well outside its calibration.",)
    if format != "q16":
        return ()
    notes = []
    if clipped := int(np.sum(np.abs(x) > 8)):
        notes.append(f"q16 holds inputs within ±8, and clips {clipped} of these.")
    if clipped := sum(int(np.sum(np.abs(layer.weights) > 16)) for layer in model.layers):
        notes.append(f"q16 holds weights within ±16, and clips {clipped} of these. Use f32.")
    exact = FloatNetwork(computed(model), Settings())
    with np.errstate(all="ignore"):
        exact.predict(x[:1000])
    if any(np.abs(exact.y[k]).max() > 8 for k in exact.w):
        notes.append("q16 holds a neuron's output within ±8, and clips some here. Use f32 or int8.")
    if settings and settings.rate / settings.batch_size(len(x)) < 1 / 500:
        notes.append(
            "rate/batch is below 1/500, where q16 rounds most steps to zero. "
            "Use a smaller batch or a higher rate."
        )
    return tuple(notes)


def check_curve(latest: list[float], epochs: int, settings: Settings) -> None:
    for epoch, mse in enumerate(latest, epochs - len(latest) + 1):
        if not mse < HUGE:
            size = "NaN" if math.isnan(mse) else f"{mse:.3g}"
            raise _diverged(f"the MSE was {size} in epoch {epoch}", settings)


def check_result(model: Model, y: Array, curve: list[float], settings: Settings) -> None:
    if not curve:
        return
    weights = np.abs(np.concatenate([layer.weights.ravel() for layer in model.layers]))
    if not (weights.max() < HUGE and np.abs(y).max() < HUGE):
        raise _diverged("the weights overflowed or became NaN", settings)
    if model.format == "q16":
        if (share := np.mean(weights >= WEIGHT_LIMIT)) >= HEAVY:
            raise _diverged(f"{share:.0%} of the weights saturated at q16's ±16", settings)
        if (share := np.mean(np.abs(y) >= VALUE_LIMIT)) >= HEAVY:
            raise _diverged(f"{share:.0%} of the outputs saturated at q16's ±8", settings)


def _diverged(symptom: str, settings: Settings) -> MlpbpError:
    return MlpbpError(
        f"Training diverged: {symptom}. The steps are too large: "
        f"lower --rate (now {settings.rate:g}) or --momentum (now {settings.momentum:g})."
    )
