"""board."""

import contextlib
import time

import click

from mlpbp.cli import options


@click.command()
@click.argument("kind", type=click.Choice(["avr", "micropython", "pico"]))
@click.option("--socket", is_flag=True, help="Serve on a loopback socket:// port, not a pty.")
@click.option(
    "--eeprom", metavar="FILE", callback=options.writable, help="avr: keep the EEPROM in this file."
)
@click.option("--model", metavar="FILE", help="avr: put this model into flash, in int8.")
def board(kind: str, socket: bool, eeprom: str | None, model: str | None) -> None:
    """Serve a virtual board until Ctrl-C. The first line printed is its port.

    \b
    Example:
      mlpbp board micropython
    """
    from mlpbp import Model
    from mlpbp.hardware import virtual
    from mlpbp.network import int8

    if kind == "avr":
        block = int8.block(Model.load(model)) if model else b""
        served = virtual.mega(block, socket=socket, eeprom=eeprom)
    elif eeprom or model:
        raise click.UsageError("--eeprom and --model are for the avr board. Leave them out.")
    elif kind == "pico":
        served = virtual.pico(socket=socket)
    else:
        served = virtual.micropython(socket=socket)
    with served, contextlib.suppress(KeyboardInterrupt):
        click.echo(served.port)
        click.echo(f"Use --target {kind}@{served.port}. Ctrl-C stops the board.", err=True)
        while True:
            time.sleep(1)
