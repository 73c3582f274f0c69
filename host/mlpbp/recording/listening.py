"""A model's answers to a port, a file or an array, as they come."""

import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np

from mlpbp.data import Dataset, Source, read_rows_for
from mlpbp.errors import BoardError, InputError
from mlpbp.hardware.ports import resolve
from mlpbp.network.judge import listener_for
from mlpbp.network.model import Model, as_model
from mlpbp.recording import pace
from mlpbp.recording.live import Live
from mlpbp.recording.port import batches
from mlpbp.recording.printed import Printed
from mlpbp.recording.silence import Silence
from mlpbp.signal.listener import Answer, Listener
from mlpbp.targets.serial_port import USUAL_BAUD

Note = Callable[[str], object]
Batch = tuple[Sequence[Sequence[float]], bool]  # some rows, and whether a recording ends with them

ROWS_AT_ONCE = 2000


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
    listener = listener_for(model, format)
    if isinstance(source, str | Path) and _is_port(str(source)):
        incoming = _from_port(model, resolve("record", str(source)), baud, note)
    else:
        data = read_rows_for(model, source, (), "listen")
        if model.window and data.x.shape[1] == model.layers[0].inputs:
            raise InputError(f"{data.name} holds features, not a stream. Give the raw readings.")
        learned = model.window.pace if model.window else None
        for text in data.notes + pace.mismatch(learned, pace.of(data)[0]):
            note(text)
        incoming = _from_data(data)
    return _answers(listener, incoming, Silence(model, listener, note))


def _answers(listener: Listener, incoming: Iterator[Batch], silence: Silence) -> Iterator[Answer]:
    for rows, ends_a_recording in incoming:
        answers = listener.add_many(rows)
        if ends_a_recording:
            answers += listener.finish()
        yield from answers
        silence.add(rows, answers, ended=False)
    silence.add([], [], ended=True)


def _from_data(data: Dataset) -> Iterator[Batch]:
    rows, ends = data.x, [len(data.x)]
    if data.takes:
        places = np.arange(len(rows)) if data.takes.places is None else data.takes.places
        rows = np.full((places[-1] + 1, data.x.shape[1]), np.nan)  # the rows with gaps still count
        rows[places] = data.x
        ends = [*places[np.flatnonzero(np.diff(data.takes.of_row))] + 1, len(rows)]
    start = 0
    for end in ends:
        while start < end:
            stop = min(start + ROWS_AT_ONCE, end)
            yield rows[start:stop].tolist(), stop == end
            start = stop


def _is_port(name: str) -> bool:
    path = Path(name)
    if path.exists():
        return path.is_char_device()
    return bool(re.fullmatch(r"auto|.+://.*|/dev/.*|(\\\\\.\\)?COM\d+", name, re.IGNORECASE))


def _from_port(model: Model, port: str, baud: int, note: Note) -> Iterator[Batch]:
    printed = Printed()
    live = None
    blanks = 0  # before the latest row. Some boards print as many before every one
    for rows in batches(port, baud, printed, note):
        for row in rows:
            if not live:
                live = Live(model, port, printed.names, row.cells, note)
                note(f"Listening to {port}. Ctrl-C ends it.")
            if row.blanks > blanks:
                yield [], True
            blanks = row.blanks
            yield [live.readings(row)], False
    if not live:
        raise BoardError(f"No readings came from {port} before it was unplugged.")
    yield [], True
    note("The board was unplugged.")
