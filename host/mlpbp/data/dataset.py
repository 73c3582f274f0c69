"""Samples as the user gave them."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mlpbp.data.labels import are_classes, class_name
from mlpbp.data.limits import MAX_VALUE, check_size
from mlpbp.data.names import check_distinct
from mlpbp.data.numbers import fault, is_word
from mlpbp.data.takes import Takes
from mlpbp.errors import InputError
from mlpbp.network.model import Array
from mlpbp.network.words import Words


@dataclass(frozen=True, eq=False)
class Dataset:
    """Readings `x` and their labels `y`: arrays, lists or data frames, with a row for each sample.

    A flat `y` of text, or of a few whole numbers, is classes. Any other `y` is values to fit.
    """

    x: Array  # raw readings, one row per sample. It holds only numbers once it is loaded
    y: Array | None = None  # a class name per sample (1-D), a row of numbers per sample, or unknown
    input_names: tuple[str, ...] = ()  # empty without a header
    output_names: tuple[str, ...] = ()
    name: str = "data"
    test: "Dataset | None" = None  # the source's own held-out rows
    defaults: dict[str, Any] = field(default_factory=dict)  # settings known to converge
    scale: bool = True  # False where the network should see the numbers as they are
    notes: tuple[str, ...] = ()  # what the user should know about how it was read
    groups: Array | None = None  # samples that share a number here must be held out together
    takes: Takes | None = None  # if the rows came from files, and are not yet windows
    words: Words = field(default_factory=dict)  # of the columns that became inputs of 0 or 1
    roles: dict[str, str] = field(default_factory=dict)  # of a file's columns, in their order

    def __post_init__(self) -> None:
        x = _array(self.x, f"{self.name}: x")
        if x.ndim == 1 and self.y is None:
            x = x[None]  # one sample
        x = _readings(x.reshape(len(x), -1), f"{self.name}: x")
        check_size(self.name, *x.shape)
        y = None if self.y is None else _labels(self.y, f"{self.name}: y")
        if y is not None and len(y) != len(x):
            raise InputError(
                f"{self.name}: x has {len(x)} rows, but y has {len(y)}. Make them equal."
            )
        groups = None if self.groups is None else np.asarray(self.groups)
        inputs = _names(self.input_names, self.x, x, f"{self.name}: x")
        outputs = _names(self.output_names, self.y, y, f"{self.name}: y")
        vars(self).update(x=x, y=y, input_names=inputs, output_names=outputs, groups=groups)

    @property
    def task(self) -> str:
        return "classification" if self.y is not None and self.y.ndim == 1 else "regression"

    def __repr__(self) -> str:
        task = "no labels" if self.y is None else self.task
        return f"<Dataset {self.name}: {len(self.x)} samples of {self.x.shape[1]} inputs, {task}>"


def as_numbers(cells: Array, what: str) -> Array:
    """One row of finite floats per sample; an image becomes one row."""
    cells = cells.reshape(len(cells), -1)
    try:
        values = cells.astype(float, copy=False)
        if values.min() >= -MAX_VALUE and values.max() <= MAX_VALUE:
            return values
        suspects: Any = np.argwhere(~(np.abs(values) <= MAX_VALUE))
    except (ValueError, TypeError, OverflowError):
        suspects = np.ndindex(cells.shape)
    for row, column in suspects:
        if problem := fault(str(cells[row, column]).replace(",", ", ")):
            raise InputError(f"{what}, row {row + 1}, column {column + 1}: {problem}")
    raise InputError(f"{what} holds something other than numbers. Convert it to floats.")


def word_columns(x: Array) -> list[int]:
    """Those that hold a word in most of their first rows."""
    columns = x[:200].T.tolist() if x.dtype.kind in "UO" else []
    counts = (sum(isinstance(cell, str) and is_word(cell) for cell in cells) for cells in columns)
    return [i for i, count in enumerate(counts) if count * 2 > len(x[:200])]


def _readings(cells: Array, what: str) -> Array:
    """Numbers, and among them any columns of words as they are."""
    if not (words := word_columns(cells)):
        return as_numbers(cells, what)
    x = cells.astype(object)
    x[:, words] = 0
    x = as_numbers(x, what).astype(object)
    x[:, words] = cells[:, words]
    return x


def _array(given: Any, what: str) -> Array:
    if np.ma.is_masked(given):
        raise InputError(f"{what} has masked cells. Fill them in, or remove their rows.")
    try:
        array = np.asarray(given)
    except ValueError:
        raise InputError(f"{what} has rows of different lengths. Make them equal.") from None
    if array.ndim == 0 or array.size == 0 or array.dtype.kind not in "biufUSO":
        raise InputError(f"{what} is not rows of real numbers or text. Give a row for each sample.")
    return np.char.decode(array, "utf-8", "replace") if array.dtype.kind == "S" else array


def _labels(given: Any, what: str) -> Array:
    y = _array(given, what)
    if y.dtype.kind in "UO" and y.size == len(y):
        if y is given and y.dtype.kind == "U":
            return y.ravel()
        cells = np.asarray(given, object).ravel().tolist()  # before NumPy makes text of a NaN
        if all(isinstance(cell, str) for cell in cells):
            return y.ravel().astype(str, copy=False)
        if any(isinstance(cell, str) for cell in cells):
            row = next(i for i, cell in enumerate(cells) if not isinstance(cell, str))
            raise InputError(f"{what}, row {row + 1}: {cells[row]!r} is no class name. Correct it.")
    values = as_numbers(y, what)
    if y.ndim > 1 or not are_classes(values):
        return values
    distinct, index = np.unique(y, return_inverse=True)
    return np.array([class_name(label) for label in distinct])[index]


def _names(chosen: Any, given: Any, values: Array | None, what: str) -> tuple[str, ...]:
    """The names given, or else those of a data frame's columns."""
    names = (chosen,) if isinstance(chosen, str) else tuple(map(str, chosen))
    own = list(getattr(given, "columns", [getattr(given, "name", None)]))
    if not names and all(isinstance(name, str) for name in own):
        names = tuple(own)
    if names and values is not None and len(names) != values.size // len(values):
        raise InputError(
            f"{what} has {values.size // len(values)} columns, but {len(names)} names. Name each."
        )
    check_distinct(names, what)
    return names
