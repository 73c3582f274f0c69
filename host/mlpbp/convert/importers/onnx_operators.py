"""What each supported ONNX operator adds to a chain of dense layers."""

import math

import numpy as np

from mlpbp.convert.importers.chain import Chain
from mlpbp.convert.importers.onnx_graph import Graph, Node, attributes, is_rounding
from mlpbp.data.names import listed
from mlpbp.errors import InputError
from mlpbp.network.model import Array

_ACTIVATIONS = ("Sigmoid", "Tanh", "Relu")
_ARITHMETIC = ("Add", "Sub", "Mul", "Div")
_KEEPING = ("Identity", "Dropout", "Cast", "Flatten", "Reshape", "Squeeze", "Unsqueeze")
_SUPPORTED = (
    *("Gemm", "MatMul", *_ACTIVATIONS, "Softmax", "BatchNormalization", "Scaler"),
    *_ARITHMETIC,
    *_KEEPING,
)


class _Misused(Exception):
    """How a supported operator is used in a way that a dense network has no place for."""


def follow(graph: Graph) -> Chain:
    if unknown := dict.fromkeys(n.op_type for n in graph.steps if n.op_type not in _SUPPORTED):
        hint = " Export it with Softmax in place of LogSoftmax." if "LogSoftmax" in unknown else ""
        plural = "s" if len(unknown) > 1 else ""
        raise InputError(
            f"{graph.source} has the unsupported operator{plural} "
            f"{listed(unknown)}. mlpbp runs dense layers with Sigmoid, Tanh or Relu, "
            f"and a final Softmax.{hint}"
        )
    if graph.outputs != 1:
        raise InputError(
            f"{graph.source} has {graph.outputs} outputs. Export a network that has one."
        )
    tensors = graph.tensors()
    first = np.atleast_2d(tensors[graph.start])
    chain, signal = Chain(graph.source, first[0].size), graph.start
    for node in graph.steps:
        try:
            if [name for name in node.input if name in graph.signals] != [signal]:
                raise _Misused("on a branch, where mlpbp takes one layer after another")
            if signal != node.input[0] and node.op_type not in ("Add", "Sub", "Mul"):
                raise _Misused("with a constant as its first operand")
            with np.errstate(all="ignore"):  # the chain refuses what is not finite
                _take(chain, node, tensors, signal, graph.opset)
            signal = node.output[0]
            if tensors[signal].size != len(first) * chain.width:
                raise _Misused("to change the number of samples or values")
        except _Misused as use:
            raise InputError(
                f"{graph.source} uses the operator {node.op_type!r} {use}. That is unsupported: "
                "export a plain stack of dense layers."
            ) from None
    for node in graph.choices:
        scores = tensors.get(node.input[0])
        if scores is not None and scores.shape[attributes(node).get("axis", 0)] != chain.width:
            raise InputError(
                f"{graph.source} uses the operator 'ArgMax' on another axis than a sample's "
                "outputs. Export it with the last axis."
            )
    if not graph.gives_scores and chain.open:  # then a softmax changes nothing, but lets it learn
        chain.activate("softmax")
    return chain


def _take(chain: Chain, node: Node, tensors: dict[str, Array], signal: str, opset: int) -> None:
    kind, options, shape = node.op_type, attributes(node), tensors[node.output[0]].shape
    constants = [tensors[name].astype(float) for name in node.input if name not in ("", signal)]

    def each(values: object, axis: int = -1) -> Array:
        """A constant as one number for each of a sample's values."""
        array = np.asarray(values, float)
        array = array if axis == -1 else array.reshape(-1, *[1] * (len(shape) - axis - 1))
        rows = np.broadcast_to(array, shape).reshape(-1, chain.width)
        if np.ptp(rows, axis=0).max() > 0:
            raise _Misused("to treat the samples of a batch differently")
        return np.asarray(rows[0])

    if kind in ("Gemm", "MatMul"):
        matrix = constants[0].T if options.get("transB") else constants[0]
        if options.get("transA") or matrix.ndim > 2 or len(matrix) != chain.width:
            raise _Misused("on a part of each sample, or across samples")
        chain.dense(options.get("alpha", 1) * matrix.reshape(chain.width, -1))
        chain.add(options.get("beta", 1) * each(constants[1]) if len(constants) > 1 else 0)
    elif kind == "Add":
        chain.add(each(constants[0]))
    elif kind == "Sub" and signal == node.input[0]:
        chain.scale(shift=-each(constants[0]))
    elif kind == "Sub":
        chain.scale(-1, each(constants[0]))
    elif kind in ("Mul", "Div"):
        chain.scale(each(constants[0] if kind == "Mul" else 1 / constants[0]))
    elif kind == "Scaler":
        chain.scale(shift=-each(options.get("offset", 0)))
        chain.scale(each(options.get("scale", 1)))
    elif kind == "BatchNormalization":
        if options.get("training_mode"):
            raise _Misused("in training mode (call model.eval() first)")
        gain, shift, mean, variance = (each(constant, axis=1) for constant in constants)
        chain.scale(shift=-mean)
        chain.scale(gain / np.sqrt(variance + options.get("epsilon", 1e-5)), shift)
    elif kind in _ACTIVATIONS:
        chain.activate(kind.lower())
    elif kind == "Softmax":
        sizes = shape[options.get("axis", 1 if opset < 13 else -1) :]
        if math.prod(sizes) != chain.width or (opset >= 13 and sizes[0] != chain.width):
            raise _Misused("on another axis than a sample's outputs")
        chain.activate("softmax")
    elif is_rounding(node):
        raise _Misused("to round values")
    elif kind == "Dropout" and len(constants) > 1 and constants[1].any():
        raise _Misused("in training mode (call model.eval() first)")
