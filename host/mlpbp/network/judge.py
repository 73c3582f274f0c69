"""The last stages of a classifier: scaling, the network, and the test of familiarity."""

import numpy as np

from mlpbp.errors import InputError
from mlpbp.network import q16
from mlpbp.network.f32 import FloatNetwork
from mlpbp.network.int8 import Int8Network
from mlpbp.network.model import Array, Model, computed
from mlpbp.network.settings import FORMATS, Settings, require_choice
from mlpbp.signal.listener import Listener, Verdict


def listener_for(model: Model, format: str | None = None) -> Listener:
    """By default it computes in the model's own format."""
    if not model.classes:
        raise InputError("Listening needs a model with classes. For values, use predict.")
    format = format or model.format
    require_choice("format", format, FORMATS)
    network: Int8Network | q16.Q16Network | FloatNetwork
    if format == "int8":
        network = Int8Network(model)
    elif format == "q16":
        network = q16.Q16Network(computed(model), Settings())
    else:
        network = FloatNetwork(computed(model), Settings())

    def judge(inputs: Array) -> list[Verdict]:
        x = model.inputs.scaled(inputs)
        outputs = np.nan_to_num(model.decode(network.predict(x)))
        numbers = model.class_numbers(outputs)
        scores = outputs.max(axis=1)
        if outputs.shape[1] == 1:  # two classes share it
            scores = np.maximum(scores, 1 - scores)
        if model.task == "anomaly":  # which cluster is nearest does not matter
            scores = np.ones(len(x))
        names = model.classify(outputs).tolist()
        strange = _strangeness(model, network, x, numbers)
        verdicts = []
        for i, number in enumerate(numbers.tolist()):
            own = None if strange is None else float(strange[i])
            verdicts.append(Verdict(number, names[i], float(scores[i]), own))
        return verdicts

    return Listener(model.window, judge)


def strangeness(model: Model, format: str, inputs: Array, numbers: Array) -> Array | None:
    """How unlike the class of its number each row of unscaled inputs is: over 1 is unfamiliar."""
    network = Int8Network(model) if format == "int8" else None
    return _strangeness(model, network, model.inputs.scaled(inputs), numbers)


def _strangeness(model: Model, network: object, x: Array, numbers: Array) -> Array | None:
    if not model.familiar:
        return None
    if isinstance(network, Int8Network):  # which sees only bytes
        x = (network.encode(x).astype(int) - network.zero) * network.step
    return model.familiar.strangeness(q16.fixed(x, q16.ONE), numbers)
