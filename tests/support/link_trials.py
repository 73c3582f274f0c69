"""Small jobs on each board, behind a faulty line: for the link's tests, and for the soak."""

import contextlib
from dataclasses import dataclass
from functools import partial
from unittest import mock

import numpy as np
import pytest
from faults import TO_BOARD, TO_HOST, Line, Wire, outcome, random_fault
from timed_mega import TARGET, TimedMega

import mlpbp
from mlpbp.targets import avr_link, micropython
from mlpbp.targets.raw_repl import RawRepl
from mlpbp.training.preparing import prepare
from mlpbp.training.running import run_job

REPL_MARKS = b"\x01\x02\x03\x04\x05\r>{}'"
FRAME_MARKS = avr_link.END + avr_link.ESCAPE

XOR = prepare("xor", hidden=2, epochs=3, batch=3)
_x = np.random.default_rng(0).random((64, 59))  # too much for the Mega to keep
WIDE = prepare(
    mlpbp.Dataset(_x, _x[:, 0] > 0.5, test=mlpbp.Dataset(_x[:2], _x[:2, 0] > 0.5)),
    **{"hidden": (), "epochs": 1, "batch": 7, "momentum": 0.5},
)


def result_on(target, format="f32", job=XOR):
    """All that a run found. With momentum, a step that is lost or repeated changes every part."""
    run = run_job(job, target, format)
    weights = [layer.weights.tolist() for layer in run.model.layers]
    return run.curve, run.outputs.tolist(), weights, run.cycles


def greet(port):
    """No more than the part of connecting in which the board has no checksum yet."""
    with contextlib.closing(RawRepl(port)) as repl:
        return repl.call("checksum(data)", b"mlpbp")


@dataclass
class Trial:
    job: object
    line: Line
    marks: bytes

    def __post_init__(self):
        self.job()  # which may send the library
        self.line.inject()
        self.expected = self.job()
        self.sent = {direction: bytes(data) for direction, data in self.line.sent.items()}

    def fault(self, chance, damage=None, direction=None):
        return random_fault(chance, self.sent, self.marks, damage, direction)

    def outcome(self, *faults):
        return outcome(self.job, self.expected, self.line, faults)


@contextlib.contextmanager
def trial_on(kind, phase):
    """`phase` is f32, q16 or streamed; on a Python board also greeting, or library for a new
    connection's whole run. On the Mega every run has a new connection."""
    format = "f32" if phase == "f32" else "q16"
    with contextlib.ExitStack() as stack:
        if kind == "avr":
            mega, line = TimedMega(stack.enter_context(pytest.MonkeyPatch.context())), Line()
            mega.to_board, mega.to_host = (partial(line.carry, way) for way in (TO_BOARD, TO_HOST))
            job = partial(result_on, TARGET, format, WIDE if phase == "streamed" else XOR)
            yield Trial(job, line, FRAME_MARKS)
            return
        wire = stack.enter_context(Wire(stack.enter_context(mlpbp.virtual_board(kind)).port))
        target = f"{kind}@{wire.port}"
        if phase == "streamed":
            stack.enter_context(mock.patch.object(micropython, "MOST_KEPT_BYTES", 0))
        if phase not in ("greeting", "library"):
            target = stack.enter_context(mlpbp.connect(target))
        job = (
            partial(greet, wire.port) if phase == "greeting" else partial(result_on, target, format)
        )
        yield Trial(job, wire, REPL_MARKS)
