"""board."""

import contextlib
import time

import click

from mlpbp.cli import options
from mlpbp.files import EEPROM
from mlpbp.targets import VIRTUAL


@click.command()
@click.argument("kind", type=click.Choice(sorted(VIRTUAL)))
@click.option("--socket", is_flag=True, help="Serve on a loopback socket:// port, not a pty.")
@click.option(
    "--eeprom",
    metavar="FILE",
    callback=options.writes(EEPROM),
    help="avr: keep the EEPROM in this file.",
)
@click.option("--model", metavar="FILE", help="avr: put this model into flash, in int8.")
@click.option("--firmware", metavar="FILE.uf2", help="pico: boot this in place of our MicroPython.")
@click.option("--boot-rom", metavar="FILE", help="pico: the RP2040's boot ROM, for --firmware.")
def board(
    kind: str,
    socket: bool,
    eeprom: str | None,
    model: str | None,
    firmware: str | None,
    boot_rom: str | None,
) -> None:
    """Serve a virtual board until Ctrl-C. The first line printed is its port.

    \b
    Example:
      mlpbp board pico
    """
    from mlpbp import Model
    from mlpbp.hardware import virtual
    from mlpbp.network import int8

    if kind != "pico" and (firmware or boot_rom):
        raise click.UsageError("--firmware and --boot-rom are for the pico board. Leave them out.")
    if kind == "avr":
        block = int8.block(Model.load(model)) if model else b""
        served = virtual.mega(block, socket=socket, eeprom=eeprom)
    elif eeprom or model:
        raise click.UsageError("--eeprom and --model are for the avr board. Leave them out.")
    elif kind == "pico":
        served = virtual.pico(firmware=firmware, boot_rom=boot_rom, socket=socket)
    else:
        served = virtual.micropython(socket=socket)
    kinds = ("micropython", "circuitpython") if firmware else (kind,)
    targets = " or ".join(f"{name}@{served.port}" for name in kinds)
    with served, contextlib.suppress(KeyboardInterrupt):
        click.echo(served.port)
        click.echo(f"Use --target {targets}. Ctrl-C stops the board.", err=True)
        while True:
            time.sleep(1)
