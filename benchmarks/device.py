"""umlp's back ends beside textbook versions: python benchmarks/device.py"""

import argparse
import ast
import contextlib
import os
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from seglearn.datasets import load_watch

import mlpbp
from mlpbp.cli import terminal
from mlpbp.files import DEVICE
from mlpbp.hardware import virtual
from mlpbp.hardware.virtual.board import Board
from mlpbp.network.judge import listener_for
from mlpbp.pages.table import Table
from mlpbp.signal import sliding
from mlpbp.signal.features import SETS, features
from mlpbp.signal.trigger import Trigger
from mlpbp.signal.window import Window
from mlpbp.targets.raw_repl import OutOfMemory, RawRepl
from mlpbp.training.samples import Samples

RACE = Path(__file__).with_name("device_race")
WORKLOADS = [(6, "sigmoid"), (8, "sigmoid"), (10, "sigmoid"), (38, "sigmoid"), (8, "tanh")]
ROUNDS = 60
EPOCHS = {"ulab": 40, "lists": 10}  # in a round: short, so that both sides meet the same load

ON_PICO = [  # widths and activation
    *(([2, hidden, 1], "sigmoid") for hidden in (8, 37, 38)),
    ([2, 38, 1], "tanh"),
    ([64, 16, 10], "sigmoid"),
    ([61, 17, 9], "sigmoid"),
]
ENGINES = ("plain", "viper", "assembly")
CALLS = ("classify an array('h')", "classify floats", "predict from floats", "train on one sample")
HEARING = ("mean row, with the answers", "worst row without an answer", "worst answer's delay")

Evaluate = Callable[[str], str]  # an expression in race.py's names -> the repr of its value


def put(repl: RawRepl, name: str, content: bytes) -> None:
    repl.run(f"file = open({name!r}, 'wb')")
    for start in range(0, len(content), 4096):
        repl.call("file.write(data)", content[start : start + 4096])
    repl.run("file.close()")


def put_export(repl: RawRepl, model: mlpbp.Model, format: str) -> None:
    """As model.json, for a fresh interpreter."""
    with tempfile.TemporaryDirectory() as folder:
        mlpbp.export(model, "micropython", folder, format)
        repl.restart()
        put(repl, "model.json", Path(folder, "model.json").read_bytes())
    repl.restart()


@contextlib.contextmanager
def with_sources(board: Board) -> Iterator[RawRepl]:
    files = {f"umlp/{path.name}": path for path in DEVICE.glob("umlp/*.py")}
    files |= {path.name: path for path in RACE.glob("*.py")}
    with board, contextlib.closing(RawRepl(board.port)) as repl:
        repl.patience = 120
        repl.run("import os; os.mkdir('umlp')")
        for name, path in files.items():
            put(repl, name, path.read_bytes())
        yield repl


def on_interpreter(command: str) -> Evaluate:
    """A unix port, with a heap that is small enough to be collected during a round."""
    environment = os.environ | {"MICROPYPATH": f"{DEVICE}:{RACE}"}
    return lambda expression: subprocess.check_output(
        [command, "-X", "heapsize=1m", "-c", f"from race import *; print({expression})"],
        env=environment,
        text=True,
    )


def race(evaluate: Evaluate, back_end: str, hidden: int, activation: str) -> list[str]:
    laps: dict[str, list[tuple[float, int, float]]] = {"textbook": [], "ours": []}
    for _ in range(ROUNDS):
        for who, results in laps.items():
            call = f"lap({who}({back_end!r}, {hidden}, {activation!r}), {EPOCHS[back_end]})"
            results.append(ast.literal_eval(evaluate(call)))
    (_, litter, expected), (_, garbage, mse) = (results[-1] for results in laps.values())
    slow, fast = (np.array([us for us, _, _ in results]) for results in laps.values())
    if abs(mse - expected) > 1e-4:
        raise RuntimeError(
            f"umlp reached MSE {mse} and the textbook {expected}: not the same work."
        )
    return [
        f"{back_end}, H={hidden}, {activation}",
        *(f"{np.median(slow):,.1f}", f"{np.median(fast):,.1f}", f"{np.median(slow / fast):.2f}x"),
        *(f"{litter:,}", f"{garbage:,}", f"{garbage / litter:.0%}"),
    ]


def table(title: str, evaluate: Evaluate) -> Table:
    has_ulab = evaluate("umlp.Model([1, 1]).back_end == 'ulab'").strip() == "True"
    back_ends = ["ulab", "lists"] if has_ulab else ["lists"]
    return Table(
        f"An XOR epoch (batch, momentum) on {title}",
        ["", "textbook, µs", "umlp, µs", "speed", "textbook, bytes", "umlp, bytes", "garbage"],
        [race(evaluate, back_end, *work) for back_end in back_ends for work in WORKLOADS],
        [f"This computer's times: medians of {ROUNDS} alternating rounds. Bytes are allocated."],
    )


def pico_row(repl: RawRepl, widths: list[int], activation: str) -> list[str]:
    """Each runner starts on a fresh interpreter."""
    runners = [("", f"textbook({widths}, {activation!r})")]
    runners += [("", f"ours({widths}, {activation!r}, 'f32')")]
    runners += [(engine, f"ours({widths}, {activation!r}, 'q16')") for engine in ENGINES]
    laps = []
    for engine, runner in runners:
        repl.restart()
        repl.run(f"from on_pico import *; umlp.back_ends.q16_engine = lambda: {engine!r}")
        try:
            laps.append(ast.literal_eval(repl.call(f"lap({runner}, 20)").decode()))
        except OutOfMemory:
            laps.append((np.nan, np.nan))
    us, mse = zip(*laps, strict=True)
    if np.nanmax(mse) - np.nanmin(mse) > 2e-3:
        raise RuntimeError(f"The runners reached MSEs of {mse}: not the same work.")
    work = "XOR epoch" if widths[0] == 2 else "online step"
    label = f"{work}, {'-'.join(map(str, widths))}, {activation}"
    cells = ["no room" if np.isnan(time) else f"{time:,.0f}" for time in us]
    return [label, *cells, f"{us[1] / us[-1]:.0f}x"]


def time_calls(
    repl: RawRepl, data: mlpbp.Dataset, model: mlpbp.Model, engine: str, rounds: int
) -> list[float]:
    """The microseconds of each of CALLS, for an export in q16, or in f32 with no `engine`."""
    format = "q16" if engine else "f32"
    put_export(repl, model, format)
    repl.run(f"from calls import *; umlp.back_ends.q16_engine = lambda: {engine!r}")
    rows, answers = data.x[:10].astype(int).tolist(), np.array(data.y)[:10].astype(str).tolist()
    found, us = ast.literal_eval(repl.call(f"calls({rows}, {answers}, {rounds})").decode())
    if found != model.classify(mlpbp.predict(model, rows, format=format).outputs).tolist():
        raise RuntimeError(f"umlp answered {found}, unlike the host: not the same work.")
    return us


def calls_table(repl: RawRepl) -> Table:
    digits = mlpbp.load_data("digits")
    model = mlpbp.train(digits, format="q16").model
    rounds = {"": 4, "plain": 4, "viper": 60, "assembly": 60}  # enough to meet the collector
    times = [time_calls(repl, digits, model, *runner) for runner in rounds.items()]
    return Table(
        f"Calls of an exported {model.shape} model on the virtual Pico, in the chip's µs",
        ["", "lists", *(f"q16 {engine}" for engine in ENGINES)],
        [[call, *(f"{us[i]:,.0f}" for us in times)] for i, call in enumerate(CALLS)],
    )


def time_listening(
    repl: RawRepl, model: mlpbp.Model, stream: np.ndarray, format: str
) -> list[float]:
    """The microseconds of each of HEARING."""
    put_export(repl, model, format)
    put(repl, "stream", stream.astype("<f4").tobytes())
    repl.run("from calls import *")
    found, us = ast.literal_eval(repl.call(f"listen('stream', {stream.shape[1]})").decode())
    expected: list[int] = []
    for answer in listener_for(model, format).add_many(stream.tolist()):
        expected += answer.row, model.classes.index(answer.name) if answer.name else -2
    if found != expected:
        raise RuntimeError(f"umlp answered {found}, unlike the host: not the same work.")
    return us


def listening_table(repl: RawRepl) -> Table:
    """100 rows of each of seglearn's recordings. A movement is one of them, and a short rest."""
    watch, window = load_watch(), Window(100, features=SETS[-1])
    cuts = np.array([rows[200:300] for rows in watch["X"]])
    data = Samples(features(cuts, SETS[-1]), np.array(watch["y"]).astype(str), window=window)
    states = mlpbp.train(data, hidden=16).model
    trigger = Trigger((0.01,) * 6, grace=4, patience=10, fewest=3, longest=200)
    movements = replace(states, window=replace(window, trigger=trigger))
    slides = Window(32, features=sliding.NAMES, sliding=sliding.Sliding(4, 2, ()))
    x = features(cuts[:, :32], sliding.NAMES)
    sliding_model = mlpbp.train(Samples(x, data.y, window=slides), hidden=16).model
    models = {"windows": states, "movements": movements, "sliding": sliding_model}
    stream = np.vstack(np.pad(cuts[::12], ((0, 0), (0, 20), (0, 0)), "edge").tolist())
    runs = {
        f"{kind}, {format}": time_listening(repl, model, stream, format)
        for kind, model in models.items()
        for format in ("f32", "q16")
    }
    return Table(
        "Listening to six axes on the virtual Pico, in the chip's µs",
        ["", *runs],
        [[what, *(f"{us[i]:,.0f}" for us in runs.values())] for i, what in enumerate(HEARING)],
        [f"The model is {states.shape}. Sliding, it is {sliding_model.shape}, in blocks of 4."],
    )


def measure(interpreter: str | None = None) -> list[Table]:
    """On the virtual boards, or else on the unix port of MicroPython or CircuitPython given."""
    if interpreter:
        return [table(interpreter, on_interpreter(interpreter))]
    with with_sources(virtual.pico()) as repl:
        on_pico = Table(
            "Learning on the virtual Pico, in the chip's µs",
            ["", "textbook", "lists", *(f"q16 {engine}" for engine in ENGINES), "lead over lists"],
            [pico_row(repl, *work) for work in ON_PICO],
        )
        calls = calls_table(repl), listening_table(repl)
    with with_sources(virtual.micropython()) as repl:
        repl.run("from race import *")
        title = "the virtual MicroPython board"
        return [on_pico, *calls, table(title, lambda expression: repl.call(expression).decode())]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--interpreter", help="a unix port to use instead of the virtual boards")
    for result in measure(parser.parse_args().interpreter):
        terminal.show(result)
