"""The cycles of the calls that a user's program makes to an export, from raw readings."""

import sys
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from sklearn.datasets import load_digits
from workloads import dense

import mlpbp
from mlpbp.convert.exporters.footprint import BOARDS, Footprint
from mlpbp.network.model import Array, Columns
from mlpbp.pages.table import Table
from mlpbp.signal.features import SETS

sys.path.append(str(Path(__file__).parents[1] / "tests/support"))
import cortex  # type: ignore[import-not-found]
from exports import recordings, window_model  # type: ignore[import-not-found]
from listening_chips import (  # type: ignore[import-not-found]
    WAITING,
    expected,
    listening_sketch,
    mixed_stream,
    six_axis_model,
    six_axis_stream,
    sliding_model,
)
from timed_calls import timed  # type: ignore[import-not-found]

KINDS = {"f": "", "h": "_whole"}  # of readings, and their calls' endings
READINGS = {"f": "floats", "h": "whole"}
MEGA_HERTZ = 16_000_000
CHIPS = "mega", "cortex"
MOVEMENTS = "left", "right", "shake", "other"
PER_PROGRAM = 10  # rows, as an AVR's array ends at 32 KB


def measure() -> Iterator[Table]:
    yield _calls()
    yield _library_on_a_cortex()
    yield _windows()
    yield _listening()
    yield _in_flash()
    yield _sliding()
    yield _on_an_uno()


def classify(model: mlpbp.Model, format: str, x: Array, chip: str = "mega") -> list[float]:
    """The mean cycles from floats, and from whole numbers. The answers must be the host's."""
    means, classes = [], mlpbp.predict(model, x, format=format).classes
    assert classes is not None
    with TemporaryDirectory() as folder:
        mlpbp.export(model, "c", folder, format)
        for kind, ending in KINDS.items():
            statement = f"*result = model_classify{ending}(row);"
            pieces = np.split(x.astype(kind), len(x) // PER_PROGRAM)
            found = [timed(chip, Path(folder), statement, piece) for piece in pieces]
            cycles, answers = (np.concatenate(part) for part in zip(*found, strict=True))
            if not np.array_equal(np.array(model.classes)[answers.ravel()], classes):
                raise RuntimeError(f"The export of {model.shape} did not answer as the host does.")
            means.append(float(cycles.mean()))
    return means


def _with_sigmoids(shape: str) -> tuple[mlpbp.Model, Array]:
    """The peers' work, as a classifier of 10-bit readings, none of which gives an input of 0."""
    work = dense(shape)
    model, x = work.start(), np.rint(np.tile(work.data.x, (5, 1)) * 1023)
    scaling = Columns((), np.zeros(x.shape[1]), np.full(x.shape[1], 1 / 1023))
    classes = tuple(map(str, range(model.layers[-1].units)))
    return mlpbp.quantize(replace(model, inputs=scaling, classes=classes), x), x


def _calls() -> Table:
    digits = mlpbp.quantize(mlpbp.train("digits").model, "digits"), load_digits().data[:20]
    work = {"digits": digits} | {shape: _with_sigmoids(shape) for shape in ("3-10-2", "64-16-10")}
    rows = []
    for (name, (model, x)), format in product(work.items(), ["q16", "int8"]):
        network = mlpbp.predict(model, x, "avr", format).cycles
        assert network
        mega, m0 = (classify(model, format, x, chip) for chip in CHIPS)
        rows.append([f"{name}, {format}", *_cells(network["sample"], *mega, *m0)])
    model, x = work["64-16-10"]
    with TemporaryDirectory() as folder:
        mlpbp.export(model, "c", folder, "q16")
        lesson = "*result = model_learn(row, result[1]++);"
        steps = [
            timed(c, Path(folder), lesson, x[:4].astype("f"), count=2)[0].mean() for c in CHIPS
        ]
    rows.append(["64-16-10, q16, model_learn", "-", *_cells(steps[0]), "-", *_cells(steps[1]), "-"])
    header = ["", "Mega's network", "floats", "whole", "Cortex-M0+, floats", "whole"]
    return Table("Cycles of model_classify", header, rows)


def _library_on_a_cortex() -> Table:
    work, rows = dense("64-16-10"), []
    model, x = work.start(), work.data.x[0]
    assert work.data.y is not None
    for name, flags in ("as exported", ()), ("plain C", ("-DMLPBP_PLAIN_C",)):
        chip, cycles = cortex.library(*flags), []
        for own, format in (mlpbp.quantize(model, work.data), "int8"), (model, "q16"):
            cortex.predict(chip, own, format, own.inputs.scaled(x))
            cycles.append(chip.cycles)
        cortex.learn(chip, model, 0.5, x, work.data.y[0])
        rows.append([name, *_cells(*cycles, chip.cycles)])
    header = ["", "int8", "q16", "q16, one online step"]
    return Table("Cycles of 64-16-10 with sigmoids on a Cortex-M0+", header, rows)


def _windows() -> Table:
    model, window, rows = window_model(), recordings(1)[0][0], []
    signals = window.astype("f"), ((window - window[0]) * 1000).astype("h")
    for format in None, "q16", "int8", "f32":
        then, cycles = "if (x) *result = model_classify(x);" if format else "*result = !x;", []
        for signal in signals:
            statement = f"const float *x = model_add{KINDS[signal.dtype.char]}(row); {then}"
            with TemporaryDirectory() as folder:
                mlpbp.export(model, "c", folder, format)
                cycles.append(timed("mega", Path(folder), statement, signal)[0].sum())
        rows.append([f"with {model.shape} in {format}" if format else "features", *_cells(*cycles)])
    return Table("Cycles of 100 rows of six axes on the Mega", ["", "floats", "whole"], rows)


def _listening() -> Table:
    """The slowest row that brings no answer, and in each format the slowest that brings one."""
    stream, rows = six_axis_stream(MOVEMENTS), []
    for names, kind in product(SETS, KINDS):
        model, answers = six_axis_model(names), []
        for format in "q16", "int8", "f32":
            if Footprint.of(model, format).model_sram > BOARDS["a Mega 2560"][0]:
                answers.append("no room")
                continue
            cycles, found = _listened(model, format, stream, kind)
            waiting = cycles[found == WAITING]
            answers += _cells(cycles.max())
        rows.append([f"{model.shape}, {READINGS[kind]}", *_cells(waiting.max()), *answers])
    header = ["", "slowest row", "answer in q16", "int8", "f32"]
    return Table("Cycles of model_listen for six axes on the Mega", header, rows)


def _in_flash() -> Table:
    """As _listening, but exported with --listen, which leaves the weights in flash."""
    stream, rows = six_axis_stream(MOVEMENTS), []
    for names, format in product([SETS[0], SETS[-1]], ["q16", "f32"]):
        model = six_axis_model(names)
        slowest = [_listened(model, format, stream, kind, True)[0].max() for kind in KINDS]
        rows.append([f"{model.shape}, {format}", *_cells(*slowest)])
    return Table("Cycles of an answer with the weights in flash", ["", "floats", "whole"], rows)


def _sliding() -> Table:
    """Training chooses no blocks shorter than four rows."""
    model, stream, rows = sliding_model(), mixed_stream()[:480], []
    for block, format, kind in product([4, 16], ["q16", "int8"], KINDS):
        settings = replace(model.window.sliding, block=block)
        own = replace(model, window=replace(model.window, rows=8 * block, sliding=settings))
        cycles = _listened(own, format, stream, kind, True)[0].reshape(-1, block)
        busy = cycles.mean() * 100 / MEGA_HERTZ
        name = f"{model.shape}, {format}, {READINGS[kind]}, blocks of {block}"
        rows.append([name, *_cells(cycles[:, :-1].max(), cycles[:, -1].max()), f"{busy:.0%}"])
    header = ["", "a row within a block", "a block's last", "busy at 100 rows a second"]
    return Table("The most cycles of a sliding window of six axes on the Mega", header, rows)


def _listened(
    model: mlpbp.Model, format: str, stream: Array, kind: str, listen: bool = False
) -> tuple[Array, Array]:
    """Each row's cycles on the Mega, and its answer, which must be the host's."""
    with TemporaryDirectory() as folder:
        mlpbp.export(model, "c", folder, format, listen=listen)
        statement = f"*result = model_listen{KINDS[kind]}(row);"
        cycles, found = timed("mega", Path(folder), statement, stream.astype(kind))
    if not np.array_equal(found.ravel(), expected(model, stream, format)):
        raise RuntimeError(f"The export of {model.shape} did not listen as the host does.")
    return cycles, found.ravel()


def _on_an_uno() -> Table:
    """In q16, whose weights stay in flash."""
    movements, rows = six_axis_stream(MOVEMENTS), []
    work = [(six_axis_model(names), movements) for names in SETS]
    for model, stream in [*work, (sliding_model(), mixed_stream()[:240])]:
        with TemporaryDirectory() as folder:
            sketch = listening_sketch(Path(folder) / "Wand", model, "q16", stream)
        sketch.talk(lines=2 + np.count_nonzero(expected(model, stream, "q16") != WAITING))
        promised = BOARDS["an Uno"][0] - Footprint.of(model, "q16", listen=True).sram
        rows.append([model.shape, *_cells(sketch.spare, promised)])
    header = ["", "bytes of SRAM to spare", "as export says"]
    return Table("The listening sketch on an Uno", header, rows)


def _cells(*values: float) -> list[str]:
    return [f"{value:,.0f}" for value in values]
