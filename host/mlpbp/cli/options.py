"""Options that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from mlpbp import files
from mlpbp.errors import InputError

F = TypeVar("F", bound=Callable[..., Any])

TARGETS = (
    "cpython; micropython, pico or avr for a virtual board; those or circuitpython, "
    "then @PORT or @auto, for a real one. micropython+lists does without ulab."
)


def writes(kind: files.Kind) -> Callable[[click.Context, click.Parameter, Any], Any]:
    """The callback for an option that names a file to write. It refuses before the work starts."""

    def check(context: click.Context, _option: click.Parameter, path: str | None) -> str | None:
        if path is None:
            return None
        files.check_writable(path, kind)
        named = context.meta.setdefault("files to write", set())
        file = Path(path).resolve()
        if file in named and not file.is_char_device():
            raise InputError("One file cannot hold two results. Give each option its own name.")
        named.add(file)
        return path

    return check


def _widths(_context: click.Context, _option: click.Parameter, text: str | None) -> Any:
    try:
        return None if text is None else () if text == "0" else tuple(map(int, text.split(",")))
    except ValueError:
        raise click.BadParameter(f"{text!r} is not like 8, or 8,4 for two layers.") from None


def _names(_context: click.Context, _option: click.Parameter, text: str | None) -> Any:
    return tuple(text.split(",")) if text and "," in text else text


def rows_or_whole(_context: click.Context, _option: click.Parameter, text: str | None) -> Any:
    try:
        return text if text in (None, "whole") else int(text or "")
    except ValueError:
        raise click.BadParameter(f"{text!r} is neither a number of rows nor whole.") from None


def _window(context: click.Context, option: click.Parameter, text: str | None) -> Any:
    if text == "auto":
        return text
    try:
        return rows_or_whole(context, option, text)
    except click.BadParameter:
        raise click.BadParameter(
            f"{text!r} is neither a number of rows nor whole nor auto."
        ) from None


def _classes(_context: click.Context, _option: click.Parameter, text: str | None) -> Any:
    if text is None:
        return None
    return tuple(name.strip() for name in text.split(",") if name.strip())


def _together(*options: Callable[[F], F]) -> Callable[[F], F]:
    def decorate(command: F) -> F:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def sources(_context: click.Context, _option: click.Parameter, paths: tuple[str, ...]) -> Any:
    """The callback for data: none, one name, or a list of several."""
    return list(paths) if len(paths) > 1 else next(iter(paths), None)


data = click.argument("data", nargs=-1, required=True, callback=sources)
target = click.option("--target", help=f"{TARGETS} Default: this computer, by the chips' own C.")
test = click.option(
    "--test",
    metavar="FILE",
    multiple=True,
    callback=sources,
    help="Held-out data to score on: a file or a folder. May repeat.",
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON document instead.")
report = click.option(
    "--report", metavar="FILE.html", callback=writes(files.REPORT), help="Write a page with plots."
)


def output(help: str = "Save the model.", required: bool = False) -> Callable[[F], F]:
    check = writes(files.MODEL)
    return click.option(
        "-o", "--output", metavar="MODEL", required=required, callback=check, help=help
    )


label = click.option(
    "--label",
    metavar="COLUMNS",
    multiple=True,
    help="The target columns, by name or number. Default: the last.",
)
settings = _together(
    click.option(
        "--hidden", metavar="N[,N]", callback=_widths, help="Hidden layers: 8, or 8,4; 0 for none."
    ),
    click.option(
        "--activation",
        metavar="NAME[,NAME]",
        callback=_names,
        help="For the hidden layers: sigmoid, tanh, relu or linear.",
    ),
    click.option(
        "--output-activation", metavar="NAME", help="The same or softmax, for the output layer."
    ),
    click.option("--epochs", type=int, help="Passes over the data; 0 keeps the first weights."),
    click.option("--target-mse", type=float, help="Stop early, once the MSE is below this."),
    click.option("--rate", type=float, help="The learning rate."),
    click.option("--momentum", type=float, help="From 0 to below 1."),
    click.option("--batch", type=int, help="Samples per update: 1 is online, 0 is all."),
    click.option("--seed", type=int, help="0 to 65535: sets the first weights and the order."),
)
training = _together(
    settings,
    click.option(
        "--decay",
        type=float,
        help="How strongly the weights shrink; 0 for not at all. Default: what estimates best.",
    ),
    label,
    click.option(
        "--task",
        type=click.Choice(["classification", "regression", "anomaly"]),
        help="Default: from the labels. With anomaly, all the data is normal and needs no label.",
    ),
    click.option("--inputs", metavar="COLUMNS", multiple=True, help="Use only these columns."),
    click.option("--ignore", metavar="COLUMNS", multiple=True, help="Leave these columns out."),
    click.option(
        "--window",
        metavar="N|whole|auto",
        callback=_window,
        help="Each sample is N consecutive rows, or a whole recording. auto keeps what does best.",
    ),
    click.option(
        "--kind",
        type=click.Choice(["movements", "states"]),
        help="Whether to answer once for each movement, or for every window. Default: a guess.",
    ),
    click.option(
        "--movements",
        metavar="CLASSES",
        callback=_classes,
        help="These classes happen once, and the others last. Default: a guess.",
    ),
    click.option("--rest", metavar="CLASS", help="The class that means that nothing is happening."),
    click.option(
        "--group",
        metavar="COLUMN",
        help="Hold rows out together by a column, or by folder, file or none.",
    ),
    click.option(
        "--strictness",
        type=float,
        help="How readily a sample is called unfamiliar: above 1 sooner, 0 never. Default: 1.",
    ),
    test,
    click.option("--model", metavar="FILE", help="Go on training this model."),
)
