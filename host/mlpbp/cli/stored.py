"""eeprom."""

import click

import mlpbp
from mlpbp.cli import options

_target = click.option("--target", default="avr@auto", help="avr@PORT. Default: avr@auto.")


@click.group()
def eeprom() -> None:
    """Keep a model in a Mega's EEPROM, or fetch it.

    \b
    Example:
      mlpbp eeprom save xor.json
      mlpbp eeprom load -o again.json
    """


@eeprom.command()
@click.argument("model")
@_target
def save(model: str, target: str) -> None:
    """Store an f32 or q16 model, with its scaling and names.

    \b
    Example:
      mlpbp eeprom save xor.json --target avr@COM3
    """
    mlpbp.save_to_eeprom(model, target)
    click.echo(f"{model} is in the EEPROM.")


@eeprom.command()
@options.output("Save it here.", required=True)
@_target
def load(output: str, target: str) -> None:
    """Fetch the stored model.

    \b
    Example:
      mlpbp eeprom load -o xor.json --target avr@COM3
    """
    model = mlpbp.load_from_eeprom(target)
    model.save(output)
    click.echo(f"Saved {model.shape} ({model.format}) as {output}.")
