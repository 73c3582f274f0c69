"""install."""

import click


@click.command()
@click.argument("port", default="auto")
@click.option("--ampy", is_flag=True, help="Copy the files with ampy, not mpremote.")
@click.option(
    "--drive", metavar="FOLDER", help="CircuitPython: the CIRCUITPY drive, if it is not found."
)
def install(port: str, ampy: bool, drive: str | None) -> None:
    """Put the umlp library on a MicroPython or CircuitPython board, and check it.

    PORT is the board's serial port; by default, the only such board that is plugged in.

    \b
    Example:
      mlpbp install /dev/ttyACM0
    """
    from mlpbp.cli import terminal
    from mlpbp.hardware.installation import install

    terminal.remark("Installing can take a minute or two. Leave the board plugged in.")
    terminal.say(str(install(port, ampy=ampy, drive=drive)))
