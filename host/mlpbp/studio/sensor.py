"""A tab's stream of readings, from a port or the pad: it is plotted, recorded and listened to."""

import math
import threading
import time
from contextlib import closing

import numpy as np

from mlpbp.data.names import listed
from mlpbp.data.numbers import number
from mlpbp.data.takes import Tag
from mlpbp.errors import BoardError, InputError
from mlpbp.network.judge import listener_for
from mlpbp.network.model import Model
from mlpbp.recording.arrivals import Arrivals
from mlpbp.recording.blocks import THRESHOLD, Movements
from mlpbp.recording.live import Live
from mlpbp.recording.port import batches
from mlpbp.recording.printed import Cells, Printed, Row
from mlpbp.signal.listener import Listener
from mlpbp.studio.messages import Send, local_port, numbers
from mlpbp.studio.shelf import check_class
from mlpbp.studio.workbench import Workbench

PAD_NAMES, PAD_PACE = ("x", "y"), 0.02
FRAME_SECONDS = 0.04
MOST_SECONDS = 60  # of a timed take


class Sensor:
    def __init__(self, bench: Workbench, send: Send) -> None:
        self._bench, self._send, self._closed = bench, send, threading.Event()
        self._names: Cells = ()
        self._heard = Arrivals()
        self._movements = Movements(0, THRESHOLD)
        self._class, self._seconds = "", 0.0  # being recorded; 0 seconds for each movement
        self._timed: list[Row] = []
        self._model: Model | None = None
        self._listening: tuple[Live, Listener] | None = None
        self._unsent: list[Cells] = []
        self._sent_at = 0.0

    def read(self, port: str, baud: int) -> None:
        """Until it is closed, or the cable is pulled."""
        printed = Printed()
        try:
            with closing(batches(local_port(port), baud, printed, self._note)) as coming:
                for rows in coming:
                    if self._closed.is_set():
                        return
                    self._add(printed.names, rows)
            raise BoardError(f"The board on {port} was unplugged. Your takes are safe.")
        finally:
            self._keep_timed()
            if not self._closed.is_set():
                self._send({"type": "disconnected"})

    def from_pad(self, rows: list[list[int]]) -> None:
        times = (PAD_PACE * (self._heard.count + i) for i in range(len(rows)))
        cells = ((str(int(x)), str(int(y))) for x, y in rows)
        self._add(PAD_NAMES, [Row(*both, 0) for both in zip(cells, times, strict=True)])

    def record(self, name: str, seconds: float) -> None:
        """A take for each movement, or one of so many seconds. No name stops it."""
        self._class, self._timed = "", []
        if name:
            check_class(name)
            if not 0 <= seconds <= MOST_SECONDS:
                raise InputError(f"A take lasts at most {MOST_SECONDS} seconds. Choose fewer.")
            if not self._heard.count:
                raise InputError("No readings are coming. Choose the pad, or connect a board.")
            if self._names and (lacking := {*self._bench.columns} - {*self._names}):
                raise InputError(
                    f"The takes so far have {listed(sorted(lacking))}, which this sensor lacks. "
                    "Start the studio with another folder for it."
                )
        self._class, self._seconds = name, seconds

    def close(self) -> None:
        self._closed.set()

    def _add(self, names: Cells, rows: list[Row]) -> None:
        self._names = names
        for row in rows:
            self._heard.add(row.time)
            self._unsent.append(row.cells)
            self._record(row)
            self._listen(row)
        if self._unsent and time.monotonic() > self._sent_at + FRAME_SECONDS:
            values = np.array([[*map(number, cells)] for cells in self._unsent], float)
            state = {"class": self._class, "moving": bool(self._movements.block or self._timed)}
            state |= {"ready": self._movements.ready, "pace": self._heard.pace}
            self._send({"type": "rows", "names": names, "rows": numbers(values), **state})
            self._unsent, self._sent_at = [], time.monotonic()

    def _record(self, row: Row) -> None:
        block = self._movements.add(row.cells, self._heard.pace)
        if self._class and self._seconds:
            self._timed.append(row)
            if row.time >= self._timed[0].time + self._seconds:
                self._keep_timed()
        elif self._class and block:
            self._keep(block)

    def _keep_timed(self) -> None:
        if len(self._timed) > 1:
            self._keep([row.cells for row in self._timed])
        self._class, self._timed = "", []

    def _keep(self, rows: list[Cells]) -> None:
        self._bench.shelf.add(
            self._class, self._names, rows, Tag(self._heard.pace or math.nan, True)
        )
        self._bench.changed()

    def _listen(self, row: Row) -> None:
        if (model := self._bench.model) and model is not self._model:
            self._model, self._listening = model, None
            try:
                self._listening = (
                    Live(model, "This sensor", self._names, row.cells, self._note),
                    listener_for(model),
                )
            except InputError as error:
                self._note(str(error))
        if self._listening and not self._class:
            live, listener = self._listening
            if answer := listener.add(live.readings(row)):
                self._send({"type": "answer", **answer.to_json()})

    def _note(self, text: str) -> None:
        self._send({"type": "note", "text": text})
