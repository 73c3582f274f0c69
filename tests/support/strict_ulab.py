"""A stand-in for ulab on CPython: 32-bit floats, and only what every ulab since 6.0.12 gets right.

Anything else is missing here or fails an assertion: `.T`, `out=`, 2-D broadcasting, a scalar on
the left, arithmetic on a strided view or a column, reshaping one, and sums along an axis.
"""

from types import SimpleNamespace

import numpy


def _is_dense(array):
    return array._values.flags.c_contiguous


def _operand(left, right):
    assert _is_dense(left) and _is_dense(right), "a strided view may give wrong values"
    assert right._values.shape in (left._values.shape, (1,)), "broadcasting may be wrong"
    assert left._values.shape[1:] != (1,), "a one-column matrix may give wrong values"
    return right._values


def _in_place(function):
    def operate(left, right):
        function(left._values, _operand(left, right), out=left._values)
        return left

    return operate


class Array:
    __slots__ = ("_values",)
    itemsize = 4

    def __init__(self, values):
        assert values.ndim in (1, 2)
        self._values = values

    __iadd__, __isub__ = _in_place(numpy.add), _in_place(numpy.subtract)
    __imul__ = _in_place(numpy.multiply)

    def __truediv__(self, other):
        return Array(_operand(other, self) / other._values)

    def __gt__(self, other):
        return Array(self._values > _operand(self, other))

    def __getitem__(self, index):
        assert isinstance(index, int | slice | tuple), "a list of rows gives None"
        found = self._values[index]
        return Array(found) if found.ndim else float(found)

    def __setitem__(self, index, value):
        self._values[index] = value._values if isinstance(value, Array) else value

    def __len__(self):
        return len(self._values)

    def copy(self):
        return Array(self._values.copy("C"))

    def transpose(self):
        return Array(self._values.T)

    def reshape(self, shape):
        assert _is_dense(self), "this crashes 6.0.12"
        return Array(self._values.reshape(shape))

    def tobytes(self):
        assert _is_dense(self)
        return self._values.data.cast("B")  # a live alias

    def tolist(self):
        return self._values.tolist()


ulab = SimpleNamespace(
    __version__="6.0.12-2D",
    numpy=SimpleNamespace(
        array=lambda values: Array(numpy.array(values, "f")),
        zeros=lambda shape: Array(numpy.zeros(shape, "f")),
        frombuffer=lambda memory: Array(numpy.frombuffer(memory, "f")),
        dot=lambda a, b: Array(a._values @ b._values),
        exp=lambda a: Array(numpy.exp(a._values)),
        max=lambda a: float(a._values.max()),
        sum=lambda a: float(a._values.sum()),
        tanh=lambda a: Array(numpy.tanh(a._values)),
        linalg=SimpleNamespace(norm=lambda a: float(numpy.linalg.norm(a._values))),
    ),
)
