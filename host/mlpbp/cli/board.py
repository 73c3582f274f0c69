"""board."""

import contextlib
import time

import click

from mlpbp.cli import options


@click.command()
@click.argument("kind", type=click.Choice(["avr", "micropython"]))
@click.option("--socket", is_flag=True, help="Serve on a loopback socket:// port, not a pty.")
@click.option(
    "--eeprom", metavar="FILE", callback=options.writable, help="avr: keep the EEPROM in this file."
)
def board(kind: str, socket: bool, eeprom: str | None) -> None:
    """Serve a virtual board until Ctrl-C. The first line printed is its port.

    \b
    Example:
      mlpbp board micropython
    """
    from mlpbp import virtual

    if kind == "avr":
        served = virtual.mega(socket=socket, eeprom=eeprom)
    elif eeprom:
        raise click.UsageError("Only the avr board has an EEPROM. Leave out --eeprom.")
    else:
        served = virtual.micropython(socket=socket)
    with served, contextlib.suppress(KeyboardInterrupt):
        click.echo(served.port)
        click.echo(f"Use --target {kind}@{served.port}. Ctrl-C stops the board.", err=True)
        while True:
            time.sleep(1)
