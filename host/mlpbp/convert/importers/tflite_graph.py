"""The tensors and operators in a .tflite file, as its schema's package reads them."""

import math
from typing import Any, NamedTuple

import numpy as np
import tflite

from mlpbp.errors import InputError
from mlpbp.network.model import Array

MAX_OPERATORS = 1_000

_TYPES = {
    getattr(tflite.TensorType, name.upper()): np.dtype(name).newbyteorder("<")
    for name in ("float16", "float32", "float64", "int8", "uint8", "int16", "int32", "int64")
}


class Operator(NamedTuple):
    kind: str  # as the schema names it
    inputs: list[int]  # tensors, by number; -1 for one that is left out
    output: int
    table: Any

    def option(self, schema: str, name: str, default: Any) -> Any:
        if not self.table:
            return default
        options = getattr(tflite, schema)()
        options.Init(self.table.Bytes, self.table.Pos)
        return getattr(options, name)()


def name_of(value: int, enumeration: type) -> str:
    return next((k for k, v in vars(enumeration).items() if v == value), f"number {value}")


class Graph:
    def __init__(self, content: bytes, source: str) -> None:
        self.source, self._content = source, content
        self._model = tflite.Model.GetRootAs(content)
        self._graph = graph = self._model.Subgraphs(0)
        if graph.OperatorsLength() > MAX_OPERATORS:
            raise InputError(
                f"{source} is over the limit of {MAX_OPERATORS:,} operators. Use a smaller network."
            )
        self.operators = [
            self._operator(graph.Operators(i)) for i in range(graph.OperatorsLength())
        ]
        self.inputs, self.outputs = graph.InputsAsNumpy(), graph.OutputsAsNumpy()
        self.maker = {operator.output: operator for operator in self.operators}

    def shape(self, tensor: int) -> tuple[int, ...]:
        found = self._tensor(tensor)
        if found.ShapeLength() > 8:
            raise ValueError("a tensor has too many dimensions")
        return tuple(map(found.Shape, range(found.ShapeLength())))

    def width(self, tensor: int) -> int:
        """How many values it holds for one sample."""
        shape = self.shape(tensor)
        return math.prod(shape[1:] or shape)

    def constant(self, tensor: int) -> Array | None:
        """Its real values, or None if they depend on the readings."""
        if (maker := self.maker.get(tensor)) and maker.kind in ("DEQUANTIZE", "QUANTIZE"):
            tensor = maker.inputs[0]
        found = self._tensor(tensor)
        buffer = self._model.Buffers(found.Buffer())
        start, size = buffer.Offset(), buffer.Size()  # some tools keep the data after the model
        data = buffer.DataAsNumpy() if buffer.DataLength() else self._content[start : start + size]
        if not len(data):
            return None
        if found.Type() not in _TYPES or found.Sparsity():
            kind = "sparse" if found.Sparsity() else name_of(found.Type(), tflite.TensorType)
            raise InputError(
                f"{self.source} has {kind} weights. Convert it with weights in floats or in int8."
            )
        values = np.frombuffer(data, _TYPES[found.Type()]).reshape(self.shape(tensor))
        steps = found.Quantization()
        if values.dtype.kind == "f" or not (steps and steps.ScaleLength()):
            return values.astype(float)
        along = [-1 if axis == steps.QuantizedDimension() else 1 for axis in range(values.ndim)]
        along = along if -1 in along else [-1]  # there is a scale for all, or for each neuron
        zero = np.reshape(steps.ZeroPointAsNumpy(), along)
        return (values.astype(float) - zero) * steps.ScaleAsNumpy().reshape(along)

    def stops_at_zero(self, tensor: int) -> bool:
        """Whether it is quantised so that it can hold no negative value."""
        found = self._tensor(tensor)
        steps, kind = found.Quantization(), _TYPES.get(found.Type(), np.dtype(float))
        whole = kind.kind != "f" and steps and steps.ZeroPointLength()
        return bool(whole and steps.ZeroPoint(0) == np.iinfo(kind).min)

    def _tensor(self, number: int) -> Any:
        if not 0 <= number < self._graph.TensorsLength():
            raise IndexError(f"there is no tensor {number}")
        return self._graph.Tensors(number)

    def _operator(self, operator: Any) -> Operator:
        code = self._model.OperatorCodes(operator.OpcodeIndex())
        kind = name_of(code.BuiltinCode(), tflite.BuiltinOperator)
        if kind == "CUSTOM":
            kind = (code.CustomCode() or b"CUSTOM").decode(errors="replace")
        inputs = [operator.Inputs(i) for i in range(min(3, operator.InputsLength()))]
        return Operator(kind, inputs, operator.Outputs(0), operator.BuiltinOptions())
