"""import, quantize and export."""

from typing import Any

import click

import mlpbp
from mlpbp.cli import options

_output = click.option(
    "-o",
    "--output",
    metavar="MODEL",
    required=True,
    callback=options.writable,
    help="The model file to write.",
)


@click.command("import")
@click.argument("file", metavar="FILE.onnx")
@_output
def import_(file: str, output: str, **names: Any) -> None:
    """Make a model file from a dense ONNX network."""
    mlpbp.from_onnx(file, **names).save(output)


@click.command()
def quantize() -> None:
    """Convert a model to int8."""


@click.command()
def export() -> None:
    """Write a model as C, a sketch or MicroPython."""
