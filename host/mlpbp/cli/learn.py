"""compare, train and predict."""

import re
import shlex
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import mlpbp
from mlpbp.cli import options
from mlpbp.errors import InputError, MlpbpError

if TYPE_CHECKING:
    from mlpbp.training.running import Interrupted, Unfinished


@click.command()
@options.data
@click.option("--target", "targets", multiple=True, help=f"{options.TARGETS} May repeat.")
@click.option("--format", help="f32 or q16. Default: f32 everywhere, and q16 on avr and pico too.")
@click.option("--modules", is_flag=True, help="Show each module's time as well.")
@options.training
@options.as_json
@options.report
def compare(modules: bool, as_json: bool, report: str | None, **arguments: Any) -> None:
    """Train the same network on every target, side by side.

    DATA is xor, robot1, robot2, robot3, iris or digits; or else a table, several, or a folder.

    \b
    Example:
      mlpbp compare xor --hidden 38 --epochs 100
    """
    from mlpbp.cli import terminal
    from mlpbp.training.running import Unfinished
    from mlpbp.training.showing import tables

    with _keeping_weights(None), terminal.progress_bars() as update:
        comparison = mlpbp.compare(progress=update, **arguments)
    if as_json:
        terminal.show_json(comparison.to_json())
    elif comparison.runs:
        terminal.show(comparison._table())
        if modules:
            terminal.show(tables.modules_table(comparison.runs))
    for name, error in comparison.failures.items():
        advice = f" {_rescue(error, None)}" if isinstance(error, Unfinished) else ""
        terminal.remark(f"Error: {name}: {error}{advice}")
    if report and comparison.runs:
        comparison.report(report)
    if not comparison.agree:
        errors = comparison.failures.values()
        bad_input = not comparison.runs and all(isinstance(e, InputError) for e in errors)
        sys.exit(2 if bad_input else 1)


@click.command()
@options.data
@options.output()
@options.target
@click.option("--format", help="f32 (the default) or q16.")
@options.training
@options.as_json
@options.report
def train(output: str | None, as_json: bool, report: str | None, **arguments: Any) -> None:
    """Train a network on one target.

    DATA is xor, robot1, robot2, robot3, iris or digits; or else a table, several, or a folder.

    \b
    Example:
      mlpbp train xor --target avr --format q16 -o xor.json
    """
    from mlpbp.cli import terminal
    from mlpbp.training.showing import tables

    with _keeping_weights(output), terminal.progress_bars() as update:
        run = mlpbp.train(progress=partial(update, arguments["target"] or "learning"), **arguments)
    if output:
        run.model.save(output)
    if as_json:
        terminal.show_json({"runs": [run.to_json()]})
    else:
        terminal.show(tables.run_table(run, bool(arguments["target"])), *tables.classes_table(run))
        terminal.say(_next_steps(run.model, output))
    if report:
        run.report(report)


@click.command()
@click.argument("model")
@options.data
@options.target
@click.option("--format", help="f32, q16 or int8. Default: the model's own.")
@options.label
@options.as_json
def predict(as_json: bool, **arguments: Any) -> None:
    """Run a model on data, which needs no label column.

    \b
    Example:
      mlpbp predict xor.json xor --target avr
    """
    from mlpbp.cli import terminal
    from mlpbp.training.showing import tables

    with terminal.progress_bars():
        run = mlpbp.predict(**arguments)
    if as_json:
        terminal.show_json({"runs": [run.to_json()]})
    else:
        scores = tables.run_table(run, bool(arguments["target"]))
        outputs = tables.outputs_table(run)
        if scores.rows:
            terminal.show(outputs, scores, *tables.classes_table(run))
        else:  # without labels, there is nothing to score
            terminal.show(replace(outputs, title=scores.title, notes=outputs.notes + scores.notes))


def _next_steps(model: "mlpbp.Model", output: str | None) -> str:
    """What the model needs on a chip, and the export in the format that fits the smallest."""
    from mlpbp.convert.exporters.footprint import BOARDS, Footprint, format_for_an_uno

    listen = bool(model.window and model.classes)
    q16 = Footprint.of(model, "q16", listen)
    format = "q16"
    if sum(layer.weights.size for layer in model.layers) < BOARDS["a Mega 2560"][1]:
        int8 = Footprint.of(model, "int8", listen)
        fits_more = any(int8.fits(board) and not q16.fits(board) for board in BOARDS)
        if fits_more or format_for_an_uno(model, listen, finest="q16") == "int8":
            format = "int8"
    if format == "int8":
        lines = [
            f"On a chip, in q16: {q16.verdict('')}".strip(),
            f"In int8, which leaves more room but cannot go on learning: {int8.verdict('')}",
        ]
    else:
        lines = [f"On a chip, in q16: {q16.verdict('Try a smaller --hidden, or fewer inputs.')}"]
    if not output:
        return "\n".join([*lines, "To keep the model, add -o model.json"])
    folder = re.sub(r"\W", "_", Path(output).stem) + "_sketch"
    export = ["mlpbp", "export", output, "--to", "arduino", "--format", format, "-o", folder]
    if listen:
        export.append("--listen")
    return "\n".join([*lines, f"Next: {shlex.join(export)}"])


@contextmanager
def _keeping_weights(output: str | None) -> Iterator[None]:
    from mlpbp.training.running import Interrupted, Unfinished

    try:
        yield
    except (Interrupted, Unfinished) as stopped:
        cause = str(stopped) if isinstance(stopped, Unfinished) else "Interrupted."
        raise MlpbpError(f"{cause} {_rescue(stopped, output)}") from None


def _rescue(stopped: "Interrupted | Unfinished", output: str | None) -> str:
    """Save a broken-off run's weights under a new name, and say how to go on."""
    first = Path(output or "model.json")
    names = (first.with_suffix(f".partial{n or ''}.json") for n in count())
    path = next(name for name in names if not name.exists())
    stopped.model.save(path)
    return (
        f"The weights after {stopped.epochs} epochs are saved. "
        f"To resume, repeat the command with --model {path}"
    )
