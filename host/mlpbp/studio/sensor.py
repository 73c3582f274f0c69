"""A tab's stream of readings: it is plotted, recorded and listened to.

The readings come from a board's port, from the pad, or from the microphone.
"""

import math
import threading
import time
from collections.abc import Iterable, Sequence
from contextlib import closing

import numpy as np

from mlpbp.data.clocks import judge_first_rows
from mlpbp.data.numbers import number
from mlpbp.data.sound import Meter
from mlpbp.data.takes import Tag
from mlpbp.errors import BoardError, InputError
from mlpbp.network.judge import listener_for
from mlpbp.network.model import Model
from mlpbp.recording.arrivals import Arrivals
from mlpbp.recording.blocks import THRESHOLD, Movements
from mlpbp.recording.live import Live
from mlpbp.recording.port import batches
from mlpbp.recording.printed import Cells, Printed, Row
from mlpbp.signal import sound
from mlpbp.signal.listener import Listener
from mlpbp.studio.kinds import LASTS, ONCE
from mlpbp.studio.messages import Message, Send, for_page, local_port, numbers
from mlpbp.studio.microphone import Sounds, shades
from mlpbp.studio.recorder import Recorder
from mlpbp.studio.shelf import as_csv
from mlpbp.studio.workbench import Workbench

PAD_NAMES, PAD_PACE = ("x", "y"), 0.02
FRAME_SECONDS = 0.04
SILENCE_SECONDS, SILENCE_ROWS = 1.0, 5  # a board is silent once it has missed both
LATEST_ROWS = 100  # by which a clock is told from a reading


class Sensor:
    def __init__(self, bench: Workbench, send: Send, samples_a_second: int = 0) -> None:
        """A microphone gives its `samples_a_second`."""
        self._bench, self._send = bench, send
        self._closed = threading.Event()
        self._lock = threading.RLock()  # a board's rows come in a thread of their own
        self._meter = Meter(samples_a_second) if samples_a_second else None
        self._names: Cells = ()
        self._kept: list[int] = []  # the columns that go into a take
        self._unsent: list[Cells] = []
        self._sent_at = 0.0
        self._told: Message = {}
        self._begin()

    def _begin(self) -> None:
        """Rows from before a silence say nothing about the pace, or about a movement."""
        self._heard = Arrivals()
        self._latest: list[Cells] = []
        self._recorder = Recorder(Sounds() if self._meter else Movements(0, THRESHOLD))
        self._model: Model | None = None
        self._listening: tuple[Live, Listener] | None = None
        self._tell_recording()

    def read(self, port: str, baud: int) -> None:
        """Until it is closed, or the cable is pulled."""
        printed, heard_at = Printed(), math.inf
        try:
            with closing(batches(local_port(port), baud, printed, self._note)) as coming:
                for rows in coming:
                    if self._closed.is_set():
                        return
                    if rows:
                        self._add(printed.names, rows)
                        heard_at = rows[-1].time
                    elif self._is_silence(time.monotonic() - heard_at):
                        if lost := self._break_off():
                            self._note(f"The board fell silent. {lost}")
                        self._send({"type": "silent"})
            lost = self._break_off() or "Your takes are safe."
            raise BoardError(f"The board on {port} was unplugged. {lost}")
        finally:
            if not self._closed.is_set():
                self._send({"type": "disconnected"})

    def from_pad(self, rows: list[list[int]]) -> None:
        self._add_evenly(PAD_NAMES, PAD_PACE, rows)

    def from_microphone(self, samples: bytes) -> None:
        if self._meter:
            levels = self._meter.add(np.frombuffer(samples, "<i2"))
            self._add_evenly(sound.NAMES, sound.PACE, levels)

    def record(self, name: str, seconds: float) -> None:
        """A take for each movement, or one of so many seconds. No name stops it."""
        with self._lock:
            self._recorder.stop()
            self._model = None  # its listener has missed the rows meanwhile
            self._tell_recording()
            if not name:
                return
            name = self._bench.class_for(name)
            if not self._latest:
                raise InputError("No readings are coming. Choose a sensor, or connect a board.")
            self._kept = self._columns_to_keep()
            self._recorder.start(name, seconds)
            self._tell_recording()

    def close(self) -> None:
        self._closed.set()

    def _is_silence(self, seconds: float) -> bool:
        rate = self._heard.rate
        return rate is not None and seconds > max(SILENCE_SECONDS, SILENCE_ROWS / rate)

    def _break_off(self) -> str:
        """Says so if that costs a take."""
        with self._lock:
            lost = self._recorder.under_way
            self._begin()
        return "The take under way was cut short, so it is not kept." if lost else ""

    def _columns_to_keep(self) -> list[int]:
        """All of them, unless the takes so far do without this sensor's clock."""
        every = list(range(len(self._latest[-1])))
        clocks = judge_first_rows(self._names, list(zip(*self._latest, strict=True)))
        readings = [i for i in every if i not in clocks]
        kept = every if self._bench.has_room_for(self._names, len(every)) else readings
        self._bench.check_room_for(self._names_of(kept), len(kept), "This sensor has")
        return kept

    def _names_of(self, columns: list[int]) -> list[str]:
        return [self._names[i] for i in columns] if self._names else []

    def _add_evenly(self, names: Cells, pace: float, readings: Iterable[Sequence[int]]) -> None:
        rows = []
        for i, values in enumerate(readings, self._heard.count):
            rows.append(Row(tuple(str(int(value)) for value in values), pace * i, 0))
        self._add(names, rows)

    def _add(self, names: Cells, rows: list[Row]) -> None:
        with self._lock:
            self._names = names
            cells = [row.cells for row in rows]
            self._latest = (self._latest + cells)[-LATEST_ROWS:]
            self._unsent += cells
            for row in rows:
                self._heard.add(row.time)
                if take := self._recorder.add(row, self._heard.pace):
                    self._keep(take)
            self._tell_recording()
            if rows and not self._recorder.name:
                self._listen(rows)
            if self._unsent and time.monotonic() > self._sent_at + FRAME_SECONDS:
                self._plot()

    def _plot(self) -> None:
        values = np.array([[number(cell) for cell in cells] for cells in self._unsent], float)
        if self._meter:
            values = shades(values)
        news = {"names": self._names, "rows": numbers(values), "pace": self._heard.pace}
        self._send({"type": "rows", "isSound": bool(self._meter), **news})
        self._unsent, self._sent_at = [], time.monotonic()

    def _keep(self, take: list[Cells]) -> None:
        recorder = self._recorder
        rows = ([cells[i] for i in self._kept] for cells in take)
        tag = Tag(self._heard.pace or math.nan, whole=not recorder.seconds)
        self._bench.shelf.add(recorder.name, as_csv(self._names_of(self._kept), rows), tag)
        self._bench.kinds.say(recorder.name, LASTS if recorder.seconds else ONCE)
        self._bench.changed()
        if recorder.seconds:
            recorder.stop()

    def _tell_recording(self) -> None:
        message = {"type": "recording", "name": self._recorder.name, "cue": self._recorder.cue}
        if not self._recorder.name:
            message["cue"] = ""
        if message != self._told:
            self._told = message
            self._send(message)

    def _listen(self, rows: list[Row]) -> None:
        model = self._bench.model
        if model and model is not self._model:
            self._model, self._listening = model, None
            try:
                live = Live(model, "This sensor", self._names, rows[0].cells, self._note)
                self._listening = live, listener_for(model)
            except InputError:
                pass  # the page says so
            self._send({"type": "listening", "fits": self._listening is not None})
        if self._listening:
            live, listener = self._listening
            for answer in listener.add_many([live.readings(row) for row in rows]):
                self._send({"type": "answer", **answer.to_json()})

    def _note(self, text: str) -> None:
        self._send({"type": "note", "text": for_page(text)})
