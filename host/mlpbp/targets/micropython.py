"""A board with MicroPython or CircuitPython, which runs device/umlp from its memory."""

import ast
import contextlib
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from mlpbp.network.model import Array, Layer, Model, computed, widths
from mlpbp.network.prng import Random
from mlpbp.network.settings import Settings
from mlpbp.network.times import Times, module_names
from mlpbp.targets import LISTS
from mlpbp.targets.base import Target
from mlpbp.targets.device_source import statements
from mlpbp.targets.raw_repl import PATIENCE_SECONDS, OutOfMemory, RawRepl

LIBRARY = ("umlp/prng.py", "umlp/clock.py", "umlp/stopwatch.py", "umlp/network.py")
BACK_ENDS = {"UlabNetwork": "umlp/with_ulab.py", "ListNetwork": "umlp/with_lists.py"}
COMPUTERS = ("webassembly", "linux", "darwin", "win32")  # what sys.platform is when not on a board

WAITING, ON_TARGET = 1, 2  # as in device/remote/session.py
MOST_KEPT_BYTES = 8_000_000  # more would only slow the collector
SECONDS_PER_WEIGHT = 1e-4  # for one sample: well above the slowest board's
ENOUGH_STEPS = 200  # of the board's clock, for times to be taken as they are


def probe(port: str) -> dict[str, Any]:
    """The board's `firmware`, `version`, `ulab` (its version or None), `free` bytes and `virtual`.

    This stops a running program.
    """
    with contextlib.closing(RawRepl(port)) as repl:
        facts = _describe(repl)
    return {key: facts[key] for key in ("firmware", "version", "ulab", "free", "virtual")}


def _describe(repl: RawRepl) -> dict[str, Any]:
    for source in statements("umlp/back_ends.py", "remote/firmware.py"):
        repl.run(source)
    facts: dict[str, Any] = ast.literal_eval(repl.call("describe()").decode())
    return facts | {"virtual": facts["platform"] in COMPUTERS or "virtual" in facts["machine"]}


def _name(kind: str, facts: dict[str, Any]) -> str:
    """What the board turns out to be, which may not be the `kind` that was asked for."""
    if kind == "pico" and facts["platform"] == "rp2":
        return kind
    return "circuitpython" if facts["firmware"] == "circuitpython" else "micropython"


class MicroPython(Target):
    """`ulab=False` uses the plain-Python back end even where the firmware has ulab."""

    def __init__(self, port: str, kind: str = "micropython", *, ulab: bool = True) -> None:
        super().__init__()
        self.port = port
        with contextlib.ExitStack() as resources:
            self._repl = resources.enter_context(contextlib.closing(RawRepl(port)))
            facts = _describe(self._repl)
            self.name = _name(kind, facts) + ("" if ulab else LISTS)
            self.virtual = facts["virtual"]
            self.host_timed = facts["platform"] in COMPUTERS
            self._float = np.dtype("<" + facts["float"])
            self._back_end = "UlabNetwork" if ulab and facts["has_ulab"] else "ListNetwork"
            # A request takes some ten times its size while the board compiles and decodes it.
            self._most = min(max(facts["free"] // 200, 64), 2048) // self._float.itemsize
            self._send_library()
            self.resources = resources.pop_all()

    def load(self, model: Model, format: str, settings: Settings | None = None) -> None:
        if not self._in_step:
            self._repl.restart()
            _describe(self._repl)
            self._send_library()
        self._settings = settings or Settings()
        self._layers, self._widths = computed(model), widths(model.layers)
        self._random = Random(self._settings.seed)
        self._us = np.zeros(len(module_names(len(model.layers))))
        self._us_taken_at = time.monotonic()
        self._trained = self._predicted = 0  # samples
        self._weights = sum(layer.weights.size for layer in model.layers)
        self._repl.patience = PATIENCE_SECONDS + 4 * self._weights * SECONDS_PER_WEIGHT
        activations = [layer.activation for layer in self._layers]
        network = f"{self._back_end}({self._widths}, {activations}, {self._settings.seed})"
        self._call("exec(data, globals())", b"session = None")  # to free the previous network
        self._call(
            "exec(data, globals())", f"session = Session({network}, '{self._float.char}')".encode()
        )
        for k, layer in enumerate(model.layers, 1):
            for index, data in enumerate(self._cut(layer.weights)):
                self._call(f"session.set_weights({k}, {index * self._most}, data)", data)

    def train(self, x: Array, d: Array) -> Iterator[list[float]]:
        settings, samples = self._settings, np.hstack([x, d])
        if not settings.epochs:
            return
        rate, momentum, target = map(float, (settings.rate, settings.momentum, settings.target_mse))
        self._call("session.forget()")
        self._call(f"session.network.prepare({rate}, {momentum}, {settings.batch}, {len(x)})")
        yield from self._keep(samples)
        stream: Iterator[bytes] = iter(())
        done, state, share = 0, 0, 256
        while done < settings.epochs and state != ON_TARGET:
            if share != (share := settings.share(done)):
                self._call(f"session.network.anneal({share})")
            ahead = range(done, min(done + 256, settings.epochs))
            left = sum(settings.share(epoch) == share for epoch in ahead)
            data = b""
            if state == WAITING and not (data := next(stream, b"")):
                stream = self._cut(samples[self._random.permutation(len(x))])
                data = next(stream)
            reply = self._call(f"session.train({left}, {target}, data)", data)
            *curve, learned, state = self._numbers(reply).tolist()
            done += len(curve)
            self._trained += int(learned)
            yield curve

    def predict(self, x: Array) -> Array:
        # As many rows at once as keep the request, the reply and the wait short.
        widest = max(self._widths[0], self._widths[-1])
        rows = max(1, min(self._most // widest, max(4, 20_000 // self._weights)))
        replies = [
            self._call("session.predict(data)", data)
            for start in range(0, len(x), rows)
            for data in self._cut(x[start : start + rows])
        ]
        self._predicted += len(x)
        return self._numbers(b"".join(replies)).reshape(len(x), self._widths[-1])

    def layers(self) -> list[Layer]:
        layers = []
        for k, layer in enumerate(self._layers, 1):
            size = layer.weights.size
            data = b"".join(
                self._call(f"session.weights({k}, {start}, {min(self._most, size - start)})")
                for start in range(0, size, self._most)
            )
            layers.append(Layer(self._numbers(data).reshape(layer.weights.shape), layer.activation))
        return layers

    def times(self) -> Times:
        self._take_times()
        us = self._us
        if us.sum() < ENOUGH_STEPS * len(us) * self._clock_step:
            with contextlib.suppress(OutOfMemory):  # then the clock's own reading has to do
                us = np.zeros(len(us)) + sum(
                    count * np.array(self._value(f"session.rehearse({training})"))
                    for training, count in ((True, self._trained), (False, self._predicted))
                    if count
                )
        return Times(dict(zip(module_names(len(self._layers)), us.tolist(), strict=True)))

    def _send_library(self) -> None:
        for source in statements(*LIBRARY, BACK_ENDS[self._back_end], "remote/session.py"):
            self._repl.run(source)
        self._clock_step = int(self._repl.call("STEP_US"))
        self._in_step = True

    def _keep(self, samples: Array) -> Iterator[list[float]]:
        """Put the data on the board, if it fits with room to spare. Otherwise it is streamed."""
        number = (
            self._float.itemsize if self._back_end == "UlabNetwork" else 40
        )  # or boxed, in lists
        needed = len(samples) * (samples.shape[1] * number + 200)
        if needed > min(self._value("free_memory()") // 2, MOST_KEPT_BYTES):
            return
        try:
            for data in self._cut(samples):
                self._call("session.keep(data)", data)
                yield []
        except OutOfMemory:
            self._call("session.forget()")

    def _call(self, expression: str, data: bytes = b"") -> bytes:
        if time.monotonic() - self._us_taken_at > 60:  # before the board's totals pass 2**30
            self._take_times()
        self._in_step = False  # if this call fails, the next `load` starts afresh
        reply = self._repl.call(expression, data)
        self._in_step = True
        return reply

    def _value(self, expression: str) -> Any:
        return ast.literal_eval(self._call(expression).decode())

    def _take_times(self) -> None:
        self._us_taken_at = time.monotonic()
        self._us += self._value("session.stopwatch.take()")

    def _cut(self, values: Array) -> Iterator[bytes]:
        """The values, row after row, in parts that suit the board."""
        with np.errstate(over="ignore"):  # the caller reports what infinities lead to
            flat = values.astype(self._float).ravel()
        return (flat[i : i + self._most].tobytes() for i in range(0, len(flat), self._most))

    def _numbers(self, data: bytes) -> Array:
        return np.frombuffer(data, self._float).astype(float)
