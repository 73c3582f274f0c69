"""The `mlpbp` command. Each command imports what it needs when it runs, to keep --help quick."""

import signal
import sys
from importlib import import_module

import click

from mlpbp import __version__
from mlpbp.errors import MlpbpError

# Each command's module, in the order in which --help lists them.
_COMMANDS = {
    "studio": "studio",
    "compare": "learn",
    "train": "learn",
    "predict": "learn",
    "record": "record",
    "listen": "record",
    "import": "convert",
    "quantize": "convert",
    "export": "convert",
    "library": "library",
    "paper": "paper",
    "robot": "robot",
    "board": "serve",
    "boards": "hardware",
    "flash": "hardware",
    "eeprom": "stored",
    "install": "install",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        found = vars(import_module(f"mlpbp.cli.{_COMMANDS[cmd_name]}")).values()
        return next(c for c in found if isinstance(c, click.Command) and c.name == cmd_name)


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="mlpbp")
def mlpbp() -> None:
    """Train and run one neural network on CPython, MicroPython and the ATmega2560.

    \b
    Example, which needs no board:
      mlpbp compare xor
    """


def main() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # clean up as for Ctrl-C
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a name that the terminal cannot show is no error
            stream.reconfigure(errors="replace")
    try:
        mlpbp(prog_name="mlpbp")
    except MlpbpError as error:
        click.echo(f"Error: {error}", err=True)
        sys.exit(error.exit_status)
