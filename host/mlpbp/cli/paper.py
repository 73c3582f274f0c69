"""paper."""

from functools import partial

import click

from mlpbp import files
from mlpbp.cli import options
from mlpbp.errors import InputError


@click.command()
@click.option("--target", default="avr", help=f"{options.TARGETS} Default: avr.")
@click.option("--format", help="f32 or q16. Default: both on avr, pico and cpython.")
@options.as_json
@options.report
@click.option(
    "--csv",
    metavar="FILE.csv",
    callback=options.writes(files.TIMES),
    help="Write the table of times.",
)
@click.option(
    "--vcd",
    metavar="FILE.vcd",
    callback=options.writes(files.TRACE),
    help="avr: write the probe pin's trace.",
)
def paper(
    target: str,
    format: str | None,
    as_json: bool,
    report: str | None,
    csv: str | None,
    vcd: str | None,
) -> None:
    """Run the paper's XOR experiments, beside its figures.

    \b
    Example:
      mlpbp paper --report paper.html --csv times.csv --vcd probe.vcd
    """
    from mlpbp import targets
    from mlpbp.cli import terminal
    from mlpbp.experiments.paper import reproduction

    if vcd and targets.parse(target)[0] != "avr":
        raise InputError("Only the Mega has a probe pin. Leave out --vcd, or use --target avr.")
    with terminal.progress_bars() as update:
        result = reproduction.paper(target, format, progress=partial(update, "measurements"))
    if as_json:
        terminal.show_json(result.to_json())
    else:
        for part in result.text():
            if isinstance(part, str):
                terminal.say(f"{part}\n")
            else:
                terminal.show(part)
    for path, save in [(report, result.report), (csv, result.save_csv), (vcd, result.save_vcd)]:
        if path:
            save(path)
