"""Results go to standard output; progress and remarks go to standard error."""

import json
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import rich.box
import rich.live
import rich.progress
import rich.table
from rich.console import Console
from rich.text import Text

from mlpbp.data import progress
from mlpbp.pages.table import Table

_results = Console(highlight=False, markup=False, emoji=False)
_remarks = Console(highlight=False, markup=False, emoji=False, stderr=True)


def say(text: str) -> None:
    _results.print(_printable(text), soft_wrap=True)


def remark(text: str) -> None:
    _remarks.print(_printable(text), soft_wrap=True)


def show_json(document: Any) -> None:
    print(json.dumps(document, allow_nan=False), flush=True)


def show(*tables: Table) -> None:
    for table in tables:
        _show(table)


def _show(table: Table) -> None:
    grid = rich.table.Table(box=rich.box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, heading in enumerate(table.header):
        grid.add_column(_printable(heading), justify="right" if index else "left", overflow="fold")
    for row in table.rows:
        grid.add_row(*map(_printable, row))
    say(table.title)
    # A pipe or a file has no edge to wrap at.
    (_results if _results.is_terminal else Console(width=10_000)).print(grid)
    for note in table.notes:
        say(note)
    say("")


@contextmanager
def progress_bars() -> Iterator[Callable[..., None]]:
    """Gives `update(name, done, total, mse=None)`, which draws one bar for each name.

    The reading of many files gets its bars too.
    """
    bars = rich.progress.Progress(
        rich.progress.TextColumn("{task.description}", markup=False),
        rich.progress.BarColumn(),
        rich.progress.MofNCompleteColumn(),
        rich.progress.TextColumn("{task.fields[mse]}"),
        console=_remarks,
        transient=True,
        disable=not _remarks.is_terminal,
    )
    tasks: dict[str, rich.progress.TaskID] = {}

    def update(name: str, done: int, total: int, mse: float | None = None) -> None:
        if name not in tasks:
            tasks[name] = bars.add_task(name, mse="")
        text = f"MSE {mse:.5f}" if mse is not None and done else ""
        bars.update(tasks[name], completed=done, total=total, mse=text)

    with bars, progress.shown_by(update):
        yield update


@contextmanager
def live_line() -> Iterator[Callable[[str], None]]:
    """Gives `show(text)`, which rewrites one line. A pipe or a file gets it once a second."""
    shown, shown_at = "", 0.0

    def show(text: str) -> None:
        nonlocal shown, shown_at
        if _remarks.is_terminal:
            live.update(_printable(text))
        elif text != shown and time.monotonic() > shown_at + 1:
            shown, shown_at = text, time.monotonic()
            remark(text)

    with rich.live.Live(console=_remarks, transient=True, refresh_per_second=10) as live:
        yield show


def _printable(text: str) -> Text:
    """Names come from users' files: let none of them act as a terminal's control code."""
    return Text("".join(c if c.isprintable() or c == "\n" else "?" for c in text))
