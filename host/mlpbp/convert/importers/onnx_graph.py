"""The way through an ONNX graph, from the readings to the scores."""

import math
from pathlib import Path
from typing import Any

import numpy as np
import onnx
from onnx import helper, inliner, numpy_helper
from onnx.reference import ReferenceEvaluator

from mlpbp.data.names import listed, quoted
from mlpbp.errors import InputError
from mlpbp.network.model import Array

Node = onnx.NodeProto

_MOST_INPUTS = 1_000_000
_FLOATS = (onnx.TensorProto.FLOAT, onnx.TensorProto.DOUBLE)
# What may come between the scores and an output: steps that choose or name a class, and plumbing.
_LABELLING = ("ZipMap", "ArrayFeatureExtractor", "ArgMax", "Binarizer")
_PLUMBING = ("Identity", "Cast", "Reshape")


def attributes(node: Node) -> dict[str, Any]:
    return {each.name: helper.get_attribute_value(each) for each in node.attribute}


def is_rounding(node: Node) -> bool:
    return node.op_type == "Cast" and attributes(node).get("to") not in _FLOATS


def read(path: str | Path) -> onnx.ModelProto:
    try:
        model = onnx.load(path, format="protobuf")
    except OSError as error:
        raise InputError(f"Cannot read {error.filename or path}: {error.strerror}.") from None
    except onnx.checker.ValidationError as error:
        raise InputError(
            f"Cannot read the weights that {path} keeps in another file. Copy its .data file too, "
            f"or export with external_data=False. ({error})"
        ) from None
    except Exception:  # protobuf's errors, and whatever a short .data file causes
        model = onnx.ModelProto()
    if not model.graph.node:
        raise InputError(
            f"{path} is damaged or is not an ONNX file. Write one with torch.onnx.export, "
            "Keras's model.export(..., format='onnx') or skl2onnx.to_onnx."
        )
    return inliner.inline_local_functions(model) if model.functions else model


class Graph:
    """Tensors that depend on the readings' values are signals. All others are constants."""

    def __init__(self, model: onnx.ModelProto, source: str) -> None:
        self.source, self._model = source, model
        self.opset = next((s.version for s in model.opset_import if s.domain in ("", "ai.onnx")), 1)
        self._stored = {tensor.name: tensor for tensor in model.graph.initializer}
        self._inputs = {i.name: i for i in model.graph.input if i.name not in self._stored}
        self._makers = {name: node for node in model.graph.node for name in node.output}
        self.signals = set(self._inputs)
        for node in model.graph.node:
            if node.op_type != "Shape" and self.signals.intersection(node.input):
                self.signals.update(node.output)

        self.classes: list[Any] = []
        self.choices: list[Node] = []  # the ArgMax before each output that has one
        ends = {self._scores_behind(o.name) for o in model.graph.output if o.name in self.signals}
        self.outputs = len(ends)
        self.gives_scores = len(self.choices) < len(model.graph.output)
        self._nodes = self._ancestors(ends)
        self.start, self.names = self._entrance()
        self.steps = [node for node in self._nodes if node.output[0] in self.signals - {self.start}]

    def tensors(self) -> dict[str, Array]:
        """Every constant's value and every signal's shape, from one run of ONNX's own evaluator."""
        feeds = {name: self._zeros(name) for name in self._inputs}
        inputs, stored = list(self._inputs.values()), list(self._stored.values())
        graph = helper.make_graph(self._nodes, "scores", inputs, [], stored)
        wanted = [*feeds, *self._stored, *(node.output[0] for node in self._nodes)]
        try:
            model = helper.make_model(graph, opset_imports=self._model.opset_import)
            with np.errstate(all="ignore"):
                values = ReferenceEvaluator(model).run(wanted, feeds)
        except Exception as error:  # it raises all kinds
            raise InputError(f"{self.source} cannot be run ({error}). Export it again.") from None
        return dict(zip(wanted, map(np.asarray, values), strict=True))

    def _zeros(self, name: str) -> Array:
        kind = self._inputs[name].type.tensor_type
        batch, *sizes = [dim.dim_value for dim in kind.shape.dim] or [0, 0]
        shape = (max(batch, 1), *sizes)
        if min(shape) < 1 or math.prod(shape) > _MOST_INPUTS or not kind.elem_type:
            raise InputError(
                f"{self.source}: the size of the input {quoted(name)} is open, or is over "
                f"{_MOST_INPUTS:,}. Export it for one sample, with every size fixed."
            )
        return np.zeros(shape, helper.tensor_dtype_to_np_dtype(kind.elem_type))

    def _scores_behind(self, output: str) -> str:
        """Step back over what turns scores into classes, and note the classes' names."""
        at, rounded = output, False
        while (node := self._makers.get(at)) and node.op_type in _LABELLING + _PLUMBING:
            if node.op_type == "ArrayFeatureExtractor":
                if node.input[0] not in self._stored:
                    break  # it picks among the scores, not among names
                self.classes = numpy_helper.to_array(self._stored[node.input[0]]).ravel().tolist()
            if node.op_type == "ArgMax":
                self.choices.append(node)
            rounded = (rounded or is_rounding(node)) and node.op_type not in _LABELLING
            at = next(name for name in node.input if name in self.signals)
        # Two classes' probabilities, [1 - p, p], are one output to us.
        if node and node.op_type == "Concat" and len(node.input) == 2:
            other = self._makers.get(node.input[0])
            if other and other.op_type == "Sub" and other.input[1] == node.input[1]:
                at = node.input[1]
        return output if rounded else at

    def _ancestors(self, names: set[str]) -> list[Node]:
        needed, nodes = set(names), []
        for node in reversed(self._model.graph.node):
            if needed.intersection(node.output):
                needed.update(node.input)
                nodes.append(node)
        return nodes[::-1]

    def _entrance(self) -> tuple[str, list[str]]:
        """The tensor of all readings. skl2onnx joins it from an input for each named column."""
        if len(self._inputs) == 1:
            return next(iter(self._inputs)), []
        for node in self._nodes:
            joins = node.op_type in ("Concat", "FeatureVectorizer")
            if joins and sorted(node.input) == sorted(self._inputs):
                return node.output[0], list(node.input)
        raise InputError(
            f"{self.source} has several inputs: {listed(self._inputs)}. Export a network that has "
            "one. If Keras left a Normalization layer's numbers out, use Rescaling in its place."
        )
