"""The settings that a user leaves out come from one of two recipes. See docs/learning.md."""

from dataclasses import replace
from typing import Any

import numpy as np

from mlpbp.data import Dataset
from mlpbp.network.model import Array
from mlpbp.network.settings import Settings

Given = dict[str, Any]

TUNED = {"rate", "momentum", "batch", "activation", "output_activation"}


def wants_best(data: Dataset, given: Given) -> bool:
    """Whoever tuned a setting did so for the paper's recipe, unless they asked for a softmax."""
    if given.get("output_activation") == "softmax":
        return True
    return not TUNED & given.keys() and (not data.defaults or "best" in data.defaults)


def is_untuned(data: Dataset, given: Given) -> bool:
    """Whether the default recipe may choose its own decay. It would get in the way of a rate that
    was tuned without one, or of reaching a target MSE."""
    tuned = (TUNED - {"output_activation"}) & given.keys() or given.get("target_mse")
    return wants_best(data, given) and not tuned and not data.defaults


def papers(data: Dataset, given: Given) -> Settings:
    """Sigmoids, squared error and a fixed rate. The user's choices go over the data's own."""
    chosen: Given = {"epochs": max(10, min(300, 30_000 // len(data.x)))}
    if data.task == "regression":
        chosen |= {"output_activation": "linear", "activation": "tanh", "rate": 0.05}
    chosen |= {name: value for name, value in data.defaults.items() if name != "best"}
    usual = Settings(**chosen)
    settings = Settings(**chosen | given)
    if "rate" in given:
        return settings
    # A rate that suits the default settings can be far too high for steeper ones.
    steeper = _steepness(settings, len(data.x)) / _steepness(usual, len(data.x))
    return replace(settings, rate=_short(settings.rate / max(steeper, 1)))


def best(data: Dataset, given: Given) -> Settings:
    """ReLU and softmax for classes, or tanh and linear outputs. `at_rate` gives it its rate."""
    rows, inputs = data.x.shape
    # After so many epochs, a network with many inputs mostly learns a small table's noise.
    by_heart = max(50 if data.task == "regression" else 80, 600 / inputs, 3000 / rows)
    chosen: Given = {"epochs": max(10, int(min(300, 1100 / rows**0.4, by_heart))), "falling": True}
    if data.task == "regression":
        chosen |= {"activation": "tanh", "output_activation": "linear"}
    else:
        chosen |= {"activation": "relu", "output_activation": "softmax"}
    chosen["hidden"] = data.defaults.get("hidden", Settings.hidden)
    return Settings(**chosen | data.defaults.get("best", {}) | given)


def online_rate(settings: Settings, inputs: int, outputs: int) -> float:
    """For a new network, and inputs near 1."""
    if settings.output_activation == "softmax":
        usual = 0.06 if outputs == 1 else 0.04
    else:  # a curve over few inputs has fine detail to find, and little noise to learn by heart
        usual = max(0.02, 0.06 / inputs)
    return usual / max(1, max(settings.hidden, default=1) / 40)


def for_inputs(rate: float, x: Array) -> float:
    """A step moves a neuron by the rate times its inputs' squared length, so long ones get less."""
    return _short(rate / max(1, float(np.vdot(x, x)) / len(x) / 32))


def at_rate(settings: Settings, online: float, samples: int) -> Settings:
    """Momentum adds steps up, and a batch averages their noise away."""
    rate = online * (1 - settings.momentum) * min(settings.batch_size(samples), 4)
    return replace(settings, rate=_short(rate))


def _short(rate: float) -> float:
    return float(f"{rate:.2g}")


def _steepness(settings: Settings, samples: int) -> float:
    """Roughly how far a step of rate 1 moves the outputs, compared with other settings."""
    hidden = 1 if set(settings.activations[:-1]) <= {"sigmoid"} else 2
    output = 1 if settings.output_activation == "sigmoid" else 8
    online = 2 if settings.batch_size(samples) == 1 else 1
    wide = max(1, max(settings.hidden, default=1) / 40)
    return hidden * output * online * wide / (1 - settings.momentum) ** 0.5
