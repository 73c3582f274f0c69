"""record."""

from typing import Any

import click


@click.command()
@click.argument("port", default="auto")
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    required=True,
    help="A new CSV file, named after the class. Its folder is made if need be.",
)
@click.option("--baud", default=115_200, show_default=True, help="As in the sketch's Serial.begin.")
@click.option("--seconds", type=float, help="Stop after this long.")
@click.option("--samples", type=int, help="Stop after this many rows, or movements.")
@click.option(
    "--movement",
    type=int,
    metavar="ROWS",
    help="Keep only movements: one block of this many rows for each. Start at rest.",
)
@click.option(
    "--threshold",
    default=5.0,
    show_default=True,
    help="A movement varies this many times as much as the readings do at rest.",
)
def record(port: str, output: str, **options: Any) -> None:
    """Save the lines of numbers that a board prints, until Ctrl-C. Its program runs on.

    PORT is the board's serial port; by default, the only board that is plugged in.

    \b
    Example:
      mlpbp record auto -o data/wave.csv --movement 50 --samples 20
    """
    from mlpbp.cli import terminal
    from mlpbp.movements.recording import record

    with terminal.live_line() as show:
        recording = record(port, output, progress=show, **options)
    terminal.say(str(recording))
