"""The C library's learner, built for this computer. There is one: use one at a time."""

import ctypes
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import numpy as np

from mlpbp.files import FIRMWARE

ROWS, STATES, MOVEMENTS = range(3)
WAITING, UNFAMILIAR, EVERYTHING = -1, -2, -3
OK, INVALID, NO_ROOM, NOT_FOUND, FULL, DAMAGED = range(6)
POWER_FAILED = 100
STORAGE_BYTES = 16384


@cache
def _library():
    sources = FIRMWARE / "mlpbp/src"
    with tempfile.TemporaryDirectory() as folder:
        library = Path(folder, "learner.so")
        flags = "-O1", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC", "-I", sources
        checks = "-fsanitize=undefined", "-fsanitize-undefined-trap-on-error"
        files = Path(__file__).with_suffix(".c"), *sources.glob("*.c")
        subprocess.run(["gcc", *flags, *checks, *files, "-o", library, "-lm"], check=True)
        return ctypes.CDLL(str(library))


def bytes_for(kind, columns, classes, lessons):
    return _library().bytes_for(kind, columns, classes, lessons)


class Storage:
    """A new one, full of 0xFF. It outlasts the learners that are kept in it."""

    def __init__(self, size=4096):
        self.size = size
        self.memory = self._array(ctypes.c_uint8, "memory")
        self.writes = self._array(ctypes.c_int32, "writes")
        self.memory[:], self.writes[:] = 0xFF, 0
        self.fail_after(-1)
        self.wear_out(-1)

    def fail_after(self, writes, torn=0xFF):
        ctypes.c_int32.in_dll(_library(), "writes_left").value = writes
        ctypes.c_int32.in_dll(_library(), "torn").value = torn

    def wear_out(self, address):
        ctypes.c_int32.in_dll(_library(), "worn").value = address

    def _array(self, kind, name):
        return np.ctypeslib.as_array((kind * STORAGE_BYTES).in_dll(_library(), name))[: self.size]


class Learner:
    """Making one is switching the board on. `status` is that of the latest call."""

    def __init__(self, kind, columns, classes, lessons=5, storage=None, arena=None):
        self.columns, self.classes = columns, classes
        if arena is None:
            arena = bytes_for(kind, columns, classes, lessons)
        self.status = _library().begin(kind, columns, classes, arena)
        if storage:
            self.keep(storage)

    def keep(self, storage):
        self.status = _library().keep(storage.size)

    def teach(self, index):
        self.status = _library().teach(index)

    def forget(self, index):
        self.status = _library().forget(index)

    def set_strictness(self, strictness):
        _library().set_strictness(ctypes.c_float(strictness))

    @property
    def counts(self):
        return [_library().count_of(index) for index in range(self.classes)]

    def listen(self, rows):
        """The answers other than WAITING. `rows` and `strangeness` then have theirs."""
        rows = np.ascontiguousarray(rows, np.int16).reshape(-1, self.columns)
        answers = np.full(len(rows), WAITING, np.int32)
        strangeness = np.zeros(len(rows), np.float32)
        self.status = _library().listen_to(
            rows.ctypes, len(rows), self.columns, answers.ctypes, strangeness.ctypes
        )
        self.rows = np.flatnonzero(answers != WAITING)
        self.strangeness = strangeness[self.rows]
        return answers[self.rows].tolist()

    def teach_rows(self, index, rows):
        """One press of a button, which a power cut ends early."""
        self.teach(index)
        self.listen(rows)
        if self.status != POWER_FAILED:
            self.teach(WAITING)
