"""Every figure in docs/spec/performance.md, in one run: python benchmarks/run.py [PART ...]"""

import argparse
import runpy
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import chips32
import device
import exported
import numpy as np
import stand_alone
from workloads import WORKLOADS, Workload, dense, xor

import mlpbp
from mlpbp.cli import terminal
from mlpbp.experiments.paper import memory
from mlpbp.network.model import Columns
from mlpbp.pages.table import Table
from mlpbp.targets.avr import Avr


def in_image(work: Workload, format: str) -> float:
    """Cycles in the shipped firmware, by its own stopwatch."""
    cycles = work.run("avr", format).cycles
    assert cycles
    return cycles["epoch" if work.training else "sample"] / work.steps


def cells(*values: float | None) -> list[str]:
    return ["-" if value is None else f"{value:,.0f}" for value in values]


def speed() -> Iterator[Table]:
    rows = []
    for work in WORKLOADS:
        q16, f32 = in_image(work, "q16"), in_image(work, "f32")
        int8 = None if work.training else in_image(work, "int8")
        alone = stand_alone.measure("ours", work, "q16", stand_alone.ARDUINO_FLAGS).cycles
        transcription = stand_alone.best("transcription", work).cycles
        emlearn = None if work.training else stand_alone.best("emlearn", work).cycles
        lead = min(transcription, emlearn or transcription) / q16
        figures = cells(q16, alone, f32, int8, transcription, emlearn)
        rows.append([work.name, *figures, f"{lead:.1f}x"])
    header = ["", "q16", "q16 alone", "f32", "int8", "transcription", "emlearn", "q16's lead"]
    yield Table("Cycles on the ATmega2560", header, rows)

    narrow, wide = dense("32-16-2"), dense("64-16-2")
    rows = [
        [format, f"{(in_image(wide, format) - in_image(narrow, format)) / (32 * 16):.1f}"]
        for format in ("f32", "q16", "int8")
    ]
    yield Table("Cycles for each further weight, from 32-16-2 to 64-16-2", ["", "FFM"], rows)


def size() -> Iterator[Table]:
    rows = []
    for name, work in [("XOR trainer", xor(8)), ("3-10-2 inference", dense("3-10-2"))]:
        ours = [
            stand_alone.measure("ours", work, format, flags).flash
            for format in ("q16", "f32")
            for flags in (stand_alone.ARDUINO_FLAGS, "-Os")
        ]
        emlearn = None if work.training else stand_alone.best("emlearn", work).flash
        rows.append([name, *cells(*ours, stand_alone.best("transcription", work).flash, emlearn)])
    header = ["", "q16", "q16, no LTO", "f32", "f32, no LTO", "transcription", "emlearn"]
    yield Table("Flash bytes of a stand-alone program", header, rows)

    with mlpbp.connect("avr") as board:
        assert isinstance(board, Avr)
        rows = [
            [f"largest XOR network, {format}", str(memory.measure(board, format, 8).largest)]
            for format in ("q16", "f32")
        ]
        mlpbp.save_to_eeprom(mlpbp.train("xor", board, epochs=1).model, board)
        mlpbp.load_from_eeprom(board)
        info = board.link.hello()
    for name in ("flash_bytes", "arena_bytes", "static_bytes", "stack_peak", "stack_room"):
        rows.append([name.replace("_", " "), *cells(getattr(info, name))])
    yield Table("The shipped image", ["", ""], rows, ["The stack's peak is over all of that."])


def mnist() -> Iterator[Table]:
    example = runpy.run_path(str(Path(__file__).parents[1] / "examples/mnist.py"))
    training, held_out = example["digits"]()
    rows = []
    for hidden in (32, 100):
        model = example["trained"](training, hidden)
        exact, run = (mlpbp.predict(model, held_out, *how) for how in [("cpython", "f32"), ["avr"]])
        assert run.cycles
        scores = f"{run.accuracy:.1%}", f"{exact.accuracy:.1%}"
        of_bytes = replace(model, inputs=_of_bytes(model.inputs))
        calls = exported.classify(of_bytes, "int8", np.rint(held_out.x[::10] * 255))
        rows.append([model.shape, *cells(run.cycles["sample"], *calls), *scores])
    header = ["", "the network", "from floats", "from whole numbers", "accuracy", "in float"]
    yield Table("MNIST in int8, cycles per held-out image", header, rows)


def _of_bytes(pixels: Columns) -> Columns:
    """The scaling for pixels of 0 to 255, in place of 0 to 1."""
    if pixels.offset is None or pixels.scale is None:
        return Columns((), np.zeros(784), np.full(784, 1 / 255))
    return Columns((), pixels.offset * 255, pixels.scale / 255)


def on_chip() -> Iterator[Table]:
    example = runpy.run_path(str(Path(__file__).parents[1] / "examples/mnist_on_chip.py"))
    runs = {"digits": mlpbp.train("digits", "avr", "q16"), "MNIST": example["learn"]("avr")}
    rows = []
    for name, run in runs.items():
        epochs = len(run.curve)
        seconds = run.us["epoch"] * epochs / 1e6
        rows.append([name, run.model.shape, str(epochs), f"{seconds:.1f}", f"{run.accuracy:.1%}"])
    header = ["", "network", "epochs", "the chip's seconds", "held-out accuracy"]
    yield Table("Learning from scratch on the chip, in q16", header, rows)


def exports() -> Iterator[Table]:
    yield from exported.measure()


def cores() -> Iterator[Table]:
    yield from chips32.measure()


def python() -> Iterator[Table]:
    yield from device.measure()


PARTS: dict[str, Callable[[], Iterator[Table]]] = {
    part.__name__: part for part in (speed, size, mnist, on_chip, exports, cores, python)
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"{', '.join(PARTS)}; default: all")
    chosen = parser.parse_args().parts or PARTS
    if not set(chosen) <= set(PARTS):
        parser.error(f"choose parts from {', '.join(PARTS)}")
    for name in chosen:
        for table in PARTS[name]():
            terminal.show(table)
