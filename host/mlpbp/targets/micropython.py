"""A board with MicroPython or CircuitPython, which runs device/umlp from its memory."""

import contextlib
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from mlpbp.network.f32 import FloatNetwork
from mlpbp.network.model import Array, Layer, Model, computed, widths
from mlpbp.network.prng import Random
from mlpbp.network.q16 import ONE, RATE_ONE, Q16Network
from mlpbp.network.settings import Settings
from mlpbp.network.times import Times, module_names
from mlpbp.targets import LISTS
from mlpbp.targets.base import Target
from mlpbp.targets.python_board import PythonBoard
from mlpbp.targets.raw_repl import PATIENCE_SECONDS, OutOfMemory

MOST_KEPT_BYTES = 8_000_000  # more would only slow the collector
SUMS_PER_WEIGHT = 200  # the time allowed for a piece of a batch. A full heap takes about 100.
ENOUGH_STEPS = 200  # of the board's clock, for times to be taken as they are


def probe(port: str) -> dict[str, Any]:
    """The board's `firmware`, `version`, `ulab` (its version or None), `free` bytes and `virtual`.

    This stops a running program.
    """
    with contextlib.closing(PythonBoard(port)) as board:
        return {key: board.facts[key] for key in ("firmware", "version", "ulab", "free", "virtual")}


def _name(kind: str, facts: dict[str, Any]) -> str:
    """What the board turns out to be, which may not be the `kind` that was asked for."""
    if kind == "pico" and facts["platform"] == "rp2":
        return kind
    return "circuitpython" if facts["firmware"] == "circuitpython" else "micropython"


class MicroPython(Target):
    """`ulab=False` uses the plain-Python back end even where the firmware has ulab."""

    def __init__(self, port: str, kind: str = "micropython", *, ulab: bool = True) -> None:
        super().__init__()
        self.port, self._wants_ulab = port, ulab
        with contextlib.ExitStack() as resources:
            self._repl = resources.enter_context(contextlib.closing(PythonBoard(port)))
            facts = self._repl.facts
            self.name = _name(kind, facts) + ("" if ulab else LISTS)
            self.virtual, self.host_timed = facts["virtual"], facts["host_timed"]
            self._float = np.dtype("<" + facts["float"])
            # Twice, since a fault on the line may hold up one answer.
            self._seconds_per_sum = min(self._repl.seconds_per_sum() for _ in range(2))
            self.resources = resources.pop_all()

    def load(self, model: Model, format: str, settings: Settings | None = None) -> None:
        self._settings, self._q16 = settings or Settings(), format == "q16"
        self._layers, self._widths = computed(model), widths(model.layers)
        self._reference = (Q16Network if self._q16 else FloatNetwork)(self._layers, self._settings)
        self._number = np.dtype("<u2") if self._q16 else self._float
        self._zero = 0x8000 if self._q16 else 0  # as the board stores it
        self._random = Random(self._settings.seed)
        self._us = np.zeros(len(module_names(len(model.layers))))
        self._us_taken_at = time.monotonic()
        self._trained = self._predicted = 0  # samples
        self._weights = sum(layer.weights.size for layer in model.layers)
        step_seconds = self._weights * SUMS_PER_WEIGHT * self._seconds_per_sum
        self._repl.patience = PATIENCE_SECONDS + step_seconds
        activations = [layer.activation for layer in self._layers]
        self._repl.start_session(self._back_end(), self._widths, activations, self._settings.seed)
        free = self._suit_requests()
        for k, weights in self._reference.w.items():
            for index, data in enumerate(self._cut(weights)):
                self._call(f"session.set_weights({k}, {index * self._most}, data)", data)
        left = self._suit_requests()
        self._boxed = max(free - left, 0)  # bytes, where each weight is an object
        self.bytes_used = max(self._repl.facts["free"] - left, 0)  # umlp's own code included

    def train(self, x: Array, d: Array) -> Iterator[list[float]]:
        settings, samples = self._settings, self._reference.encode(np.hstack([x, d]))
        if not settings.epochs:
            return
        self._call("session.forget()")
        arguments = f"{self._rates()}, {settings.batch}, {len(x)}, {settings.shrinking(0)}"
        self._call(f"session.network.prepare({arguments})")
        yield from self._keep(samples)
        # The board pauses at any trace(E'E) that may be on target. The reference's MSE decides.
        least = float(settings.target_mse) * 2.001 * len(x)
        if least and self._q16:
            least = least * ONE**2 + len(x)
        stream: Iterator[bytes] = iter(())  # the rest of this epoch's samples, if they are not kept
        done, share, waiting = 0, 256, False
        while done < settings.epochs:
            if settings.share(done) != share:
                share = settings.share(done)
                self._call(f"session.network.anneal({share})")
            ahead = range(done, min(done + 100, settings.epochs))
            epochs = sum(settings.share(epoch) == share for epoch in ahead)  # at this same rate
            data = next(stream, b"") if waiting else b""
            if waiting and not data:
                stream = self._cut(samples[self._random.permutation(len(x))])
                data = next(stream)
            reply = self._call(f"session.train({epochs}, {least}, data)", data)
            *sums, learned, waiting = np.frombuffer(reply, "<i8" if self._q16 else self._float)
            curve = [self._reference.mse(squares.item(), len(x)) for squares in sums]
            done += len(curve)
            self._trained += int(learned)
            yield curve
            if curve and curve[-1] < settings.target_mse:
                return

    def predict(self, x: Array) -> Array:
        # As many rows at once as keep the request, the reply and the wait short.
        widest = max(self._widths[0], self._widths[-1] * (2 if self._q16 else 1))
        rows = max(1, min(self._most // widest, max(4, 20_000 // self._weights)))
        replies = [
            self._call("session.predict(data)", data)
            for start in range(0, len(x), rows)
            for data in self._cut(self._reference.encode(x[start : start + rows]))
        ]
        self._predicted += len(x)
        outputs = np.frombuffer(b"".join(replies), self._float)
        return outputs.astype(float).reshape(len(x), self._widths[-1])

    def layers(self) -> list[Layer]:
        layers = []
        for k, layer in enumerate(self._layers, 1):
            stored = self._fetch(k, layer.weights.size).reshape(layer.weights.shape)
            layers.append(Layer(self._reference.decode_weights(stored), layer.activation))
        return layers

    def times(self) -> Times:
        self._take_times()
        us = self._us
        if us.sum() < ENOUGH_STEPS * len(us) * self._repl.value("STEP_US"):
            with contextlib.suppress(OutOfMemory):  # then the clock's own reading has to do
                us = self._rehearsed_times()
        return Times(dict(zip(module_names(len(self._layers)), us.tolist(), strict=True)))

    def _rehearsed_times(self) -> Array:
        """For a run that was too short for the board's clock: it repeats the work for longer."""
        us = np.zeros(len(self._us))
        if self._trained:
            us += self._trained * np.array(self._repl.value("session.rehearse(True)"))
        if self._predicted:
            us += self._predicted * np.array(self._repl.value("session.rehearse(False)"))
        return us

    def _back_end(self) -> str:
        facts, self.notes = self._repl.facts, ()
        if self._q16:
            return "Q16"
        if self._wants_ulab and facts["ulab"] and not facts["has_ulab"]:
            self.notes = (
                f"The board's ulab {facts['ulab']} was not used: umlp needs version 6 or later, "
                "with matrices. Plain lists are slower.",
            )
        return "Ulab" if self._wants_ulab and facts["has_ulab"] else "List"

    def _rates(self) -> str:
        """The rate and the momentum. For q16 as fractions: a board reads decimals inexactly."""
        rate, momentum = float(self._settings.rate), float(self._settings.momentum)
        if not self._q16:
            return f"{rate}, {momentum}"
        rate, momentum = np.array([rate, momentum], np.float32).tolist()
        return f"{int(rate * RATE_ONE)} / {RATE_ONE}, {int(momentum * 256)} / 256"

    def _suit_requests(self, taken: int = 0) -> int:
        """Size the requests for the memory that is free once `taken` bytes are not. Gives that."""
        free = int(self._repl.value("free_memory()")) - taken
        size = min(max(free // 100, 64), 2048)  # compiling and decoding it take ten times as much
        self._most = size // self._number.itemsize
        self._call(f"setattr(session, 'room', {2000 + 4 * size})")
        return free

    def _keep(self, samples: Array) -> Iterator[list[float]]:
        """Put the data on the board, if it fits with room to spare. Otherwise it is streamed."""
        if self._repl.back_end == "List":  # where each number is an object
            bytes_in_a_sample = samples.shape[1] * 40 + 200
        else:
            bytes_in_a_sample = samples.shape[1] * self._number.itemsize + 100
        needed = len(samples) * bytes_in_a_sample
        free = self._suit_requests(self._boxed)  # dW will be as W is
        if needed > min(free // 2, MOST_KEPT_BYTES):
            return
        try:
            for data in self._cut(samples):
                self._call("session.keep(data)", data)
                yield []
        except OutOfMemory:
            self._call("session.forget()")

    def _fetch(self, k: int, size: int) -> Array:
        """W(k) in the reference's numbers, in ever smaller parts if the heap allows no more."""
        data, most = b"", self._most
        while (start := len(data) // self._number.itemsize) < size:
            try:
                data += self._call(f"session.weights({k}, {start}, {min(most, size - start)})")
            except OutOfMemory:
                most //= 2
                if most == 0:
                    raise
        return np.frombuffer(data, self._number).astype(float) - self._zero

    def _call(self, expression: str, data: bytes = b"") -> bytes:
        if time.monotonic() - self._us_taken_at > 60:  # before the board's totals pass 2**30
            self._take_times()
        return self._repl.call(expression, data)

    def _take_times(self) -> None:
        self._us_taken_at = time.monotonic()
        self._us += self._repl.value("session.stopwatch.take()")

    def _cut(self, values: Array) -> Iterator[bytes]:
        """The reference's numbers, row after row, in parts that suit the board."""
        with np.errstate(over="ignore"):  # the caller reports what infinities lead to
            flat, most = (values + self._zero).astype(self._number).ravel(), self._most
        return (flat[i : i + most].tobytes() for i in range(0, len(flat), most))
