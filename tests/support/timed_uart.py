"""A stand-in for an ESP32 behind a 115200-baud adapter, with the host on the board's own clock.

Writes return at once, and the bytes then take their time. A busy board buffers 260 and loses the
rest. CPython runs the board's code, and each line of it takes `line_seconds`.
"""

import builtins
import sys
from collections import deque
from types import SimpleNamespace

from mlpbp.targets import micropython, python_board, raw_repl
from mlpbp.training import running

BYTE_SECONDS, READ_SECONDS, BUFFER = 10 / 115200, 0.05, 260
TARGET = "micropython@timed"


class TimedUart:
    """Stands in for the serial port and the clock of TARGET. `damage` sees all that is written."""

    def __init__(self, monkeypatch, line_seconds=2e-5, **modules):
        self.line_seconds, self.damage = line_seconds, lambda data: data
        self.now = self._board_now = self._wire_free = 0.0
        self.overruns, self.lines = 0, []  # those that the board has run
        self._buffered, self._output, self._line = deque(), deque(), bytearray()
        self._modules = modules | {
            "gc": SimpleNamespace(collect=lambda: None, mem_free=lambda: 4_000_000),
            "sys": SimpleNamespace(implementation=sys.implementation, platform="esp32"),
            "time": SimpleNamespace(
                ticks_us=lambda: int(self._board_now * 1e6), ticks_diff=lambda a, b: a - b
            ),
        }
        self._reset()
        monkeypatch.setattr(raw_repl, "open_port", lambda port, baud: self)
        for module in (raw_repl, python_board, micropython, running):
            monkeypatch.setattr(module, "time", self)

    def monotonic(self):
        assert self.now < 3000, "the host hangs"
        return self.now

    def sleep(self, seconds):
        self.now += seconds

    @property
    def in_waiting(self):
        return int(bool(self._output) and self._output[0][0] <= self.now)

    def read(self, size):
        if not self._output or self._output[0][0] > self.now + READ_SECONDS:
            self.now += READ_SECONDS
            return b""
        self.now = max(self.now, self._output[0][0])
        return bytes([self._output.popleft()[1]])

    def write(self, data):
        for byte in self.damage(data):
            arrival = self._wire_free = max(self._wire_free, self.now) + BYTE_SECONDS
            while self._buffered and self._buffered[0] <= arrival:
                self._buffered.popleft()
            if len(self._buffered) == BUFFER:
                self.overruns += 1
                continue
            self._board_now = max(self._board_now, arrival)
            self._buffered.append(self._board_now)
            self._take(byte)

    def close(self):
        pass

    def _take(self, byte):
        if byte > 4:
            return self._line.append(byte)
        if byte == 4 and self._line:
            self._print("OK", end="")
            self._print(f"\x04{self._run(bytes(self._line))}\x04>", end="")
        elif byte in (1, 4):
            if byte == 4:
                self._reset()
            self._print("raw REPL; CTRL-B to exit\n>", end="")
        self._line.clear()

    def _reset(self):
        def find(name, *more):
            return self._modules.get(name) or __import__(name, *more)

        self._names = {"__builtins__": vars(builtins) | {"__import__": find, "print": self._print}}

    def _run(self, source):
        def tick(frame, event, _):
            self._board_now += self.line_seconds
            return tick

        self.lines.append(source)
        tracer = sys.gettrace()
        sys.settrace(tick)
        try:
            exec(source, self._names)
        except Exception as error:
            return repr(error)
        finally:
            sys.settrace(tracer)
        return ""

    def _print(self, *values, end="\n"):
        tracer = sys.gettrace()
        sys.settrace(None)
        for byte in (" ".join(map(str, values)) + end).replace("\n", "\r\n").encode():
            self._board_now += BYTE_SECONDS
            self._output.append((self._board_now, byte))
        sys.settrace(tracer)
