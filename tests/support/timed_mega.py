"""The shipped firmware on simavr, behind a faulty wire, with the host on the chip's own clock.

Waiting costs nothing here and no result depends on how busy the computer is.
"""

import ctypes
import errno
import subprocess
import tempfile
from functools import cache
from pathlib import Path

from mlpbp.hardware.image import image
from mlpbp.targets import avr_link
from mlpbp.training import running

HERTZ = 16_000_000
BYTE_CYCLES = 10 * HERTZ // avr_link.BAUD
READ_SECONDS = 0.05  # the port's timeout
BOOT_SECONDS, KEPT_SECONDS = 1.0, 5.0  # the bootloader waits so long for a first and a next byte
TARGET = "avr@timed"

shipped = cache(image)


@cache
def _library():
    with tempfile.TemporaryDirectory() as folder:
        source, library = Path(__file__).with_suffix(".c"), Path(folder, "timed_mega.so")
        flags = "-O2", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC"
        subprocess.run(["gcc", *flags, source, "-o", library, "-lsimavr"], check=True)
        return ctypes.CDLL(str(library))


class _Variable:
    """One of timed_mega.c's."""

    def __set_name__(self, owner, name):
        self.name = name

    def __get__(self, mega, owner):
        return ctypes.c_int64.in_dll(_library(), self.name).value

    def __set__(self, mega, value):
        ctypes.c_int64.in_dll(_library(), self.name).value = value


class TimedMega:
    """Stands in for the serial port and the clock of TARGET. There is one chip: use one at a time.

    `to_board` and `to_host` see all the traffic, and may change it or raise.
    """

    output_length, overruns, byte_cycles = _Variable(), _Variable(), _Variable()
    writes_left, longest_wait = _Variable(), _Variable()

    def __init__(self, monkeypatch, flash=None):
        self.flash, self.start = flash or shipped(), 0
        self.eeprom = (ctypes.c_ubyte * 4096).in_dll(_library(), "eeprom")
        self.eeprom[:] = b"\xff" * 4096
        self.overruns = self.longest_wait = 0
        self.to_board = self.to_host = lambda data: data
        self.noise, self.boot_seconds, self.resets_on_open = b"", BOOT_SECONDS, True
        self.now, self.opened_at, self.sent_to_bootloader = 0.0, 0.0, b""
        self.reset()
        monkeypatch.setattr(avr_link, "open_port", self._open)
        for module in (avr_link, running):
            monkeypatch.setattr(module, "time", self)

    def reset(self):
        _library().power_on(self.flash, len(self.flash), self.start)
        self.writes_left, self.plugged = -1, True
        self._unread, self._boots_at = self.noise, self.now + self.boot_seconds

    def probe_edges(self):
        count = ctypes.c_int64.in_dll(_library(), "edge_count").value
        return list((ctypes.c_int64 * count).in_dll(_library(), "edges"))

    def say(self, data):
        self._unread += data

    def monotonic(self):
        return self.now

    @property
    def in_waiting(self):
        return len(self._unread)

    def write(self, data):
        self._check_cable()
        data = self.to_board(data)
        if self.now < self._boots_at:
            self.sent_to_bootloader += data
            self._boots_at = self.now + KEPT_SECONDS
        else:
            _library().transmit(data, len(data), BYTE_CYCLES)

    def read(self, size):
        self._check_cable()
        if self._unread:
            self.now += 1e-5
        elif self.now < self._boots_at:
            self.now += READ_SECONDS
        else:
            self.now += _library().run(int(READ_SECONDS * HERTZ)) / HERTZ
            output = (ctypes.c_char * self.output_length).in_dll(_library(), "output").raw
            self.output_length = 0
            if output:
                self._unread = self.to_host(output)
        data, self._unread = self._unread[:size], self._unread[size:]
        return data

    def close(self):
        pass

    def _open(self, port, baud):
        self.opened_at = self.now
        if self.resets_on_open:
            self.reset()
        return self

    def _check_cable(self):
        assert self.now < self.opened_at + 600, "the host hangs"
        if not self.plugged:
            raise OSError(errno.EIO, "Input/output error")
