"""record and listen."""

import contextlib
from typing import TYPE_CHECKING, Any

import click

from mlpbp.cli import options

if TYPE_CHECKING:
    from mlpbp.network.model import Model
    from mlpbp.signal.listener import Answer

_baud = click.option(
    "--baud", default=115_200, show_default=True, help="As in the sketch's Serial.begin."
)


@click.command()
@click.argument("port", default="auto")
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    required=True,
    help="A new CSV file, named after the class. Its folder is made if need be.",
)
@_baud
@click.option("--seconds", type=float, help="Stop after this long.")
@click.option("--samples", type=int, help="Stop after this many rows, or movements.")
@click.option(
    "--movement",
    is_flag=False,
    flag_value="whole",
    callback=options.rows_or_whole,
    metavar="[ROWS]",
    help="Keep only movements: each one whole, or a block of so many rows. Start at rest.",
)
@click.option(
    "--threshold",
    default=5.0,
    show_default=True,
    help="A movement varies this many times as much as the readings do at rest.",
)
def record(port: str, output: str, **choices: Any) -> None:
    """Save the lines of numbers that a board prints, until Ctrl-C. Its program runs on.

    PORT is the board's serial port; by default, the only board that is plugged in.

    \b
    Example:
      mlpbp record auto -o data/wave.csv --movement --samples 20
    """
    from mlpbp.cli import terminal
    from mlpbp.recording.recording import record

    with terminal.live_line() as show:
        recording = record(port, output, progress=show, **choices)
    terminal.say(str(recording))


@click.command()
@click.argument("model")
@click.argument("source", default="auto")
@_baud
@click.option("--format", help="f32, q16 or int8. Default: the model's own.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object for each answer.")
def listen(model: str, as_json: bool, **arguments: Any) -> None:
    """Answer a stream of readings as the chip would, until it ends or Ctrl-C.

    SOURCE is a file of readings, or a serial port; by default, the only board that is plugged in.

    \b
    Example:
      mlpbp listen gestures.json auto
    """
    from mlpbp.cli import terminal
    from mlpbp.network.model import Model
    from mlpbp.recording.listening import listen

    loaded = Model.load(model)
    with contextlib.suppress(KeyboardInterrupt):
        for answer in listen(loaded, note=terminal.remark, **arguments):
            if as_json:
                terminal.show_json(answer.to_json())
            else:
                terminal.say(_spoken(answer, loaded))


def _spoken(answer: "Answer", model: "Model") -> str:
    window = model.window
    when = f"row {answer.row}"
    if window and window.sound and window.pace:  # a time is easier to find in a sound file
        when = f"{answer.row * window.pace:.1f} s"
    if model.task == "anomaly":
        return f"{when}: {answer.name or 'strange'} (strangeness {answer.strangeness or 0:.1f})"
    return f"{when}: {answer.in_words()}"
