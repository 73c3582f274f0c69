"""library."""

import click


@click.command()
@click.option("-o", "--output", metavar="FILE", default="mlpbp.zip", help="Default: mlpbp.zip.")
def library(output: str) -> None:
    """Write the C library and its examples as a zip file, for the Arduino IDE or PlatformIO.

    An exported model has its own copy, and does not need this.

    \b
    Example:
      mlpbp library -o mlpbp.zip
    """
    from mlpbp.cli import terminal
    from mlpbp.convert.exporters.c_library import write_zip

    write_zip(output)
    terminal.say(
        f"Wrote {output}. In the Arduino IDE, choose Sketch > Include Library > Add .ZIP Library. "
        "Its examples are then under File > Examples > mlpbp."
    )
