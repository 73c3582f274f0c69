"""Cycles on a Cortex-M4 and a Cortex-M0+, and instructions on RV32, at -Os."""

import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from workloads import dense

import mlpbp
from mlpbp.network.model import Columns
from mlpbp.pages.table import Table

sys.path.append(str(Path(__file__).parents[1] / "tests/support"))
import cortex  # type: ignore[import-not-found]

SHAPES = "64-16-10", "61-17-9", "33-31-5", "128-32-10", "3-10-2"
TITLES = {
    "m4": "Cycles on a Cortex-M4",
    "m0plus": "Cycles on a Cortex-M0+",
    "rv32": "Instructions on RV32",
}
FORMATS = "q16", "int8", "f32"
HEADER = ["", "q16", "int8", "q16, one online step", *(f"export, {name}" for name in FORMATS)]


def measure() -> Iterator[Table]:
    for core, title in TITLES.items():
        rows = []
        for shape in SHAPES:
            counts = _library(cortex.library(core=core), shape)
            counts += [_exported(core, shape, format) for format in FORMATS]
            rows.append([shape, *(f"{count:,}" for count in counts)])
        note = "All layers are sigmoids. An export's call is model_classify, from raw floats."
        yield Table(title, HEADER, rows, [note])


def _library(chip: Any, shape: str) -> list[int]:
    """Deciding in q16 and in int8, and a first step of learning in q16."""
    work, counts = dense(shape), []
    model, x = work.start(), work.data.x[0]
    assert work.data.y is not None
    for own, format in (model, "q16"), (mlpbp.quantize(model, work.data), "int8"):
        outputs = cortex.predict(chip, own, format, own.inputs.scaled(x))
        if not np.array_equal(outputs, mlpbp.predict(own, [x], format=format).outputs[0]):
            raise RuntimeError(f"{shape} in {format} did not answer as the host does.")
        counts.append(chip.cycles)
    cortex.learn(chip, model, 0.5, x, work.data.y[0])
    return [*counts, chip.cycles]


def _exported(core: str, shape: str, format: str) -> int:
    """The mean for the same network as a classifier of 10-bit readings."""
    work = dense(shape)
    model, x = work.start(), np.rint(work.data.x * 1023)
    scaling = Columns((), np.zeros(x.shape[1]), np.full(x.shape[1], 1 / 1023))
    classes = tuple(map(str, range(model.layers[-1].units)))
    model = mlpbp.quantize(replace(model, inputs=scaling, classes=classes), x)
    with TemporaryDirectory() as folder:
        mlpbp.export(model, "c", folder, format)
        chip = cortex.Chip([Path(folder, "model.c"), Path(folder, "mlpbp.c")], core=core)
    chip.call("model_begin")
    answers, counts = [], []
    for row in x.astype("f"):
        answers.append(classes[chip.call("model_classify", row)])
        counts.append(chip.cycles)
    expected = mlpbp.predict(model, x, format=format).classes
    if expected is None or answers != expected.tolist():
        raise RuntimeError(f"The export of {shape} did not answer as the host does.")
    return round(sum(counts) / len(counts))
