"""robot."""

import sys
from typing import Any

import click

import mlpbp
from mlpbp import files
from mlpbp.cli import options


def _picture(context: click.Context, option: click.Parameter, path: str | None) -> str | None:
    if path is not None:
        from mlpbp.experiments.robot.pictures import kind_of

        kind_of(path)
    return options.writes(files.PICTURE)(context, option, path)


@click.command()
@click.argument("data", nargs=-1, callback=options.sources)
@click.option(
    "--target", "targets", multiple=True, help=f"{options.TARGETS} May repeat. Default: avr."
)
@click.option("--format", help="f32, q16 or int8. Default: q16 or the model's own, if it can run.")
@click.option(
    "--map",
    "maps",
    metavar="NAME|FILE",
    multiple=True,
    help="room, hall, flat, or a JSON file. May repeat. Default: those three.",
)
@click.option(
    "--starts", default=1, help="1 (the default) is the map's own start; more are random."
)
@click.option("--seconds", default=120.0, help="Simulated time for each start. Default: 120.")
@click.option("--noise", default=0.0, help="The sensors' standard deviation, in metres.")
@click.option(
    "--wiring",
    metavar="S,S,S",
    help="The sensor for each input, as in left,front,right. Default: by the columns' names.",
)
@click.option("--model", metavar="FILE", help="Drive with this model, without training.")
@click.option("--train-on-board", is_flag=True, help="Train on each target, not on this computer.")
@options.settings
@options.as_json
@options.report
@click.option("--picture", metavar="FILE", callback=_picture, help="Save a .png, or a moving .gif.")
@options.output()
def robot(
    as_json: bool, report: str | None, picture: str | None, output: str | None, **arguments: Any
) -> None:
    """Drive a simulated robot, steered by a network on the chip.

    DATA is robot (generated, the default), the paper's robot1, robot2 or robot3, or a file with
    the columns fs, rs, ls (the front, right and left sensor, in metres) and lw, rw (the left and
    right wheel, in m/s). --seed also sets the random starts and the noise.

    \b
    Examples:
      mlpbp robot --report robot.html
      mlpbp robot robot3 --target cpython --map room --starts 100
    """
    from mlpbp.cli import terminal

    with terminal.progress_bars() as update:
        trial = mlpbp.robot(progress=update, **arguments)
    if as_json:
        terminal.show_json(trial.to_json())
    else:
        for table in trial.tables():
            terminal.show(table)
    for path, save in [
        (output, trial.model.save),
        (report, trial.report),
        (picture, trial.picture),
    ]:
        if path:
            save(path)
    for name, error in trial.failures.items():
        terminal.remark(f"Error: {name}: {error}")
    if trial.failures:
        sys.exit(1)
