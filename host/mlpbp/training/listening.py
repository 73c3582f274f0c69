"""A model's answers to a stream of readings: the same ones as `model_listen` gives on a chip."""

import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np

from mlpbp.data import Source, read_rows_for
from mlpbp.errors import BoardError, InputError
from mlpbp.hardware.ports import resolve
from mlpbp.network.judge import listener_for
from mlpbp.network.model import Model, as_model
from mlpbp.recording import pace
from mlpbp.recording.live import Live
from mlpbp.recording.port import batches
from mlpbp.recording.printed import Printed
from mlpbp.signal.listener import Answer
from mlpbp.targets.serial_port import USUAL_BAUD

Note = Callable[[str], object]


Listener = listener_for


def listen(
    model: Model | str | Path,
    source: Source,
    *,
    baud: int = USUAL_BAUD,
    format: str | None = None,
    note: Note = lambda _: None,
) -> Iterator[Answer]:
    """The answers, as they come. `source` is a serial port, a file of readings, or an array.

    `note` is given whatever the user should know, such as that the readings come at another pace.
    """
    model = as_model(model)
    listener = Listener(model, format)
    if isinstance(source, str | Path) and _is_port(str(source)):
        rows = _from_port(model, resolve("record", str(source)), baud, note)
    else:
        data = read_rows_for(model, source, (), "listen")
        if data.window:
            raise InputError(f"{data.name} holds features, not a stream. Give the raw readings.")
        learned = model.window.pace if model.window else None
        for text in data.notes + pace.mismatch(learned, pace.of(data)[0]):
            note(text)
        stream = data.x
        if data.takes and data.groups is not None:  # the rows with gaps still count
            stream = np.full((data.groups[-1] + 1, data.x.shape[1]), np.nan)
            stream[data.groups] = data.x
        rows = (row.tolist() for row in stream)
    return filter(None, map(listener.add, rows))


def _is_port(name: str) -> bool:
    path = Path(name)
    if path.exists():
        return path.is_char_device()
    return bool(re.fullmatch(r"auto|.+://.*|/dev/.*|(\\\\\.\\)?COM\d+", name, re.IGNORECASE))


def _from_port(model: Model, port: str, baud: int, note: Note) -> Iterator[Sequence[float]]:
    printed, live = Printed(), None
    for rows in batches(port, baud, printed, note):
        for row in rows:
            if not live:
                live = Live(model, port, printed.names, row.cells, note)
                note(f"Listening to {port}. Ctrl-C ends it.")
            yield live.readings(row)
    if not live:
        raise BoardError(f"No readings came from {port} before it was unplugged.")
    note("The board was unplugged.")
