"""A model's answers to a stream of readings: the same ones as `model_listen` gives on a chip."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from mlpbp.data import Source, read_rows_for
from mlpbp.errors import BoardError, InputError
from mlpbp.hardware.ports import resolve
from mlpbp.network.model import Model, as_model
from mlpbp.recording import pace
from mlpbp.recording.live import Live
from mlpbp.recording.port import batches
from mlpbp.recording.printed import Printed
from mlpbp.signal.features import features
from mlpbp.signal.trigger import Watch
from mlpbp.targets import check_format
from mlpbp.targets.cpython import CPython
from mlpbp.targets.serial_port import USUAL_BAUD
from mlpbp.training.familiarity import judged

Note = Callable[[str], object]


@dataclass(frozen=True)
class Answer:
    row: int  # the one that brought the answer, counted from 1
    name: str | None  # of the class; None if the sample is unfamiliar
    score: float  # of the likeliest class

    def to_json(self) -> dict[str, Any]:
        return {"row": self.row, "class": self.name, "score": self.score}

    def __str__(self) -> str:
        said = "none of these" if self.name is None else f"{self.name} ({self.score:.0%})"
        return f"row {self.row}: {said}"


class Listener:
    """It answers each row, each window, or each movement, as the model was trained to."""

    def __init__(self, model: Model, format: str | None = None) -> None:
        if not model.classes:
            raise InputError("Listening needs a model with classes. For values, use predict.")
        self._model, self._format, self._network = model, format or model.format, CPython()
        check_format("cpython", self._format)
        self._network.load(model, self._format)
        self._watch = Watch(model.window.trigger) if model.window and model.window.trigger else None
        self._sample: list[Sequence[float]] = []
        self.rows = 0

    def add(self, row: Sequence[float]) -> Answer | None:
        """A row with a NaN or an infinity is left out."""
        window, watch, sample = self._model.window, self._watch, self._sample
        self.rows += 1
        if not all(map(math.isfinite, row)):
            return None
        if not watch:
            sample.append(row)
            return self._answer() if len(sample) == (window.rows if window else 1) else None
        if watch.add(row) and len(sample) <= watch.trigger.longest:
            sample.append(row)
        if watch.ended:
            return self._answer(too_long=len(sample) > watch.trigger.longest)
        if not watch.moves:
            sample.clear()
        return None

    def _answer(self, too_long: bool = False) -> Answer:
        model, rows, self._sample = self._model, np.array(self._sample), []
        x = model.inputs.scaled(
            features(rows[None], model.window.features) if model.window else rows
        )
        outputs = np.nan_to_num(model.decode(self._network.predict(x)))
        name = model.classify(outputs)
        familiar = judged(model, self._format, x, name)
        known = not too_long and (familiar is None or familiar[0])
        score = outputs.max() if outputs.size > 1 else max(outputs[0, 0], 1 - outputs[0, 0])
        return Answer(self.rows, str(name[0]) if known else None, float(score))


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
