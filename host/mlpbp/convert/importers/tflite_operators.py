"""What each TensorFlow Lite operator adds to a chain of layers."""

import numpy as np
import tflite

from mlpbp.convert.importers.chain import Chain
from mlpbp.convert.importers.tflite_graph import Graph, Operator, name_of
from mlpbp.data.limits import MAX_COLUMNS
from mlpbp.data.names import listed
from mlpbp.errors import InputError
from mlpbp.network.model import Array
from mlpbp.training.starting import MAX_WEIGHTS

_ACTIVATIONS = {"RELU": "relu", "LOGISTIC": "sigmoid", "TANH": "tanh", "SOFTMAX": "softmax"}
_ARITHMETIC = ("ADD", "SUB", "MUL", "DIV")
_NOTHING = ("QUANTIZE", "DEQUANTIZE", "RESHAPE", "SQUEEZE", "EXPAND_DIMS")
_KNOWN = ("FULLY_CONNECTED", *_ACTIVATIONS, *_ARITHMETIC, *_NOTHING)
_FOR_SHAPES = ("SHAPE", "STRIDED_SLICE", "PACK")  # with which Keras works out a RESHAPE's size


def follow(graph: Graph) -> Chain:
    path = _path(graph)
    if (width := graph.width(graph.inputs[0])) > MAX_COLUMNS:
        raise InputError(
            f"{graph.source} is over the limit of {MAX_COLUMNS:,} inputs. Use a smaller network."
        )
    chain = Chain(graph.source, width)
    for place, operator in enumerate(path):
        if graph.shape(operator.output)[-1:] != (chain.width,) and operator.kind == "SOFTMAX":
            raise _no_chain(graph, "its SOFTMAX takes a sample in parts")
        if operator.kind == "FULLY_CONNECTED":
            _dense(graph, chain, operator)
        elif operator.kind in _ARITHMETIC:
            _arithmetic(graph, chain, operator)
        elif operator.kind == "SOFTMAX":
            chain.scale(operator.option("SoftmaxOptions", "Beta", 1))
        # A converter may leave a ReLU to the range of the whole numbers between two layers.
        hidden = any(later.kind == "FULLY_CONNECTED" for later in path[place + 1 :])
        clipped = hidden and chain.open and graph.stops_at_zero(operator.output)
        if activation := _activation(graph, operator) or ("relu" if clipped else ""):
            _check_weights(chain, 0 if chain.open else chain.width)
            chain.activate(activation)
    return chain


def _path(graph: Graph) -> list[Operator]:
    """The operators from the readings to the scores."""
    _refuse(graph, [op.kind for op in graph.operators if op.kind not in _KNOWN + _FOR_SHAPES])
    if len(graph.inputs) != 1 or len(graph.outputs) != 1:
        raise _no_chain(graph, "it has more than one input or output")
    path: list[Operator] = []
    tensor = graph.outputs[0]
    while tensor != graph.inputs[0]:
        if len(path) == len(graph.operators):
            raise ValueError("its operators go round in a circle")
        path.append(operator := graph.maker[tensor])
        if operator.kind not in _KNOWN:
            _refuse(graph, [operator.kind])
        second = operator.kind in _ARITHMETIC and graph.constant(operator.inputs[0]) is not None
        tensor = operator.inputs[second]
    return path[::-1]


def _dense(graph: Graph, chain: Chain, operator: Operator) -> None:
    _, weights, bias = [*operator.inputs, -1][:3]
    units, inputs = graph.shape(weights)
    if inputs != chain.width:
        raise _no_chain(graph, "a layer takes a sample in parts, with no Flatten before it")
    if operator.option("FullyConnectedOptions", "WeightsFormat", 0):
        raise _no_chain(graph, "its weights are shuffled for one kind of processor")
    _check_weights(chain, units)
    biases = _constant(graph, operator, bias) if bias >= 0 else 0.0
    chain.dense(_constant(graph, operator, weights).T, biases)


def _arithmetic(graph: Graph, chain: Chain, operator: Operator) -> None:
    first = graph.constant(operator.inputs[0]) is not None  # whether the constant comes first
    signal, constant = operator.inputs[first], operator.inputs[not first]
    values, shape = _constant(graph, operator, constant), graph.shape(signal)
    if graph.shape(operator.output) != shape or (first and operator.kind == "DIV"):
        raise _no_chain(graph, f"its {operator.kind} does more than scale or shift each value")
    values = np.broadcast_to(values, shape).flat[: chain.width]
    if operator.kind in ("MUL", "DIV"):
        chain.scale(values if operator.kind == "MUL" else 1 / values)
    elif operator.kind == "SUB" and first:
        chain.scale(-1, values)
    else:
        chain.add(values if operator.kind == "ADD" else -values)


def _activation(graph: Graph, operator: Operator) -> str:
    """The one that an operator is, or has within it."""
    name = operator.kind
    if name in ("FULLY_CONNECTED", *_ARITHMETIC):
        schema = f"{name.title().replace('_', '')}Options"
        fused = operator.option(schema, "FusedActivationFunction", 0)
        name = name_of(fused, tflite.ActivationFunctionType)
        if name not in ("NONE", *_ACTIVATIONS):
            _refuse(graph, [name])
    return _ACTIVATIONS.get(name, "")


def _constant(graph: Graph, operator: Operator, tensor: int) -> Array:
    if (values := graph.constant(tensor)) is None:
        raise _no_chain(graph, f"its {operator.kind} joins two branches")
    return values


def _check_weights(chain: Chain, units: int) -> None:
    if sum(layer.weights.size for layer in chain.layers) + units * (chain.width + 1) > MAX_WEIGHTS:
        raise InputError(
            f"{chain.source} is over the limit of {MAX_WEIGHTS:,} weights. Use a smaller network."
        )


def _refuse(graph: Graph, kinds: list[str]) -> None:
    if kinds:
        raise InputError(
            f"{graph.source} uses {listed(dict.fromkeys(kinds))}, which cannot be imported. Use "
            "only Dense layers, with ReLU, sigmoid or tanh, and a softmax at the end."
        )


def _no_chain(graph: Graph, why: str) -> InputError:
    return InputError(
        f"{graph.source} is not a plain chain of dense layers: {why}. Use one that is."
    )
