"""The chips' own C library on this computer, as WebAssembly. host/engine has its other half."""

import atexit
import ctypes
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from mlpbp.errors import MlpbpError
from mlpbp.network import q16
from mlpbp.network.model import Array, Layer, Model, computed
from mlpbp.network.settings import OUTPUT_ACTIVATIONS, Settings
from mlpbp.network.times import Times, by_module
from mlpbp.targets.base import Target

BUILT = Path(__file__).parent / "built/engine"
MOST = 65_535  # weights, or samples in a batch: the library counts them in 16 bits
MOST_LAYERS = 120
MOST_VALUES = 250_000_000  # in all the samples, since WebAssembly has 32-bit addresses
WORK_AT_ONCE = 100_000_000  # weights times samples: a small part of a second
PAGE = 65_536
BUSY = 254  # the place of the whole time among engine.c's totals


@cache
def _compiled() -> tuple[Any, Any]:
    import wasmtime

    atexit.register(_compiled.cache_clear)  # while wasmtime can still free them
    config = wasmtime.Config()
    if _addresses_are_limited():  # wasmtime reserves 4 GB of them, to spare itself bounds checks
        config.memory_reservation = 0
        config.memory_reservation_for_growth = config.memory_guard_size = PAGE
        config.parallel_compilation = False  # each thread would reserve its own heap
    runtime = wasmtime.Engine(config)
    module = wasmtime.Module(runtime, (BUILT / "engine.wasm").read_bytes())
    _instance(runtime, module)  # so that a failure is an obstacle, and NumPy takes over
    return runtime, module


def _addresses_are_limited() -> bool:
    """As by `ulimit -v`, which shared servers often set."""
    if sys.platform == "win32":
        return False
    import resource

    return resource.getrlimit(resource.RLIMIT_AS)[0] != resource.RLIM_INFINITY


def _instance(runtime: Any, module: Any) -> tuple[Any, Any]:
    """A fresh copy of the module: its store, and what it exports."""
    import wasmtime

    store, linker = wasmtime.Store(runtime), wasmtime.Linker(runtime)
    store.set_wasi(wasmtime.WasiConfig())  # which gives it a clock, and no files
    linker.define_wasi()
    with _enough_memory():
        return store, linker.instantiate(store, module).exports(store)


@contextmanager
def _enough_memory() -> Iterator[None]:
    import wasmtime

    try:
        yield
    except wasmtime.WasmtimeError:
        raise MlpbpError(
            "There is not enough memory for the C library. Use fewer rows, or raise the limit "
            "that `ulimit -v` shows."
        ) from None


def obstacle(model: Model, samples: int, batch: int = 1) -> str | None:
    """Why the engine cannot do this work, if it cannot."""
    if sum(layer.weights.size for layer in model.layers) > MOST or batch > MOST:
        return f"the C library takes at most {MOST:,} weights, and as many samples in a batch"
    values = samples * (model.layers[0].inputs + model.layers[-1].units)
    if len(model.layers) > MOST_LAYERS or values > MOST_VALUES:
        return f"the C library takes at most {MOST_LAYERS} layers and {MOST_VALUES:,} values"
    try:
        _compiled()
    except Exception as error:  # it was not built, or wasmtime does not suit this processor
        return f"the C library could not be loaded ({error}); try installing mlpbp again"
    return None


class Engine(Target):
    """It runs f32 and q16. Python's other threads go on while it computes."""

    name = "cpython"
    engine = "c"
    host_timed = True

    def __init__(self, reports: int = 300) -> None:
        """Short epochs are run several at once, so that training yields about `reports` times."""
        super().__init__()
        self._reports = reports

    def load(self, model: Model, format: str, settings: Settings | None = None) -> None:
        self._store, self._exports = _instance(*_compiled())
        heap: Any = self._exports["__heap_base"]
        self._free: int = heap.value(self._store)
        self._layers, self._settings = computed(model), settings or Settings()
        self._q16 = format == "q16"
        self._type = np.dtype("<i2" if self._q16 else "<f4")
        for layer in self._layers:
            activation = OUTPUT_ACTIVATIONS.index(layer.activation)
            self._call("add_layer", layer.inputs, layer.units, activation)
        given = self._settings
        batch = min(given.batch or MOST, MOST)
        rate, momentum, decay = float(given.rate), float(given.momentum), float(given.decay)
        setup = int(self._q16), rate, momentum, batch, int(given.seed), decay
        size = self._call("init", *setup, 0, 0)
        self._weights = self._claim(size)
        self._call("init", *setup, self._weights, size)
        weights = np.concatenate([layer.weights.ravel() for layer in self._layers])
        self._count = len(weights)
        self._put(self._weights, weights, q16.WEIGHT_ONE)

    def train(self, x: Array, d: Array) -> Iterator[list[float]]:
        count, settings = len(x), self._settings
        row = (x.shape[1] + d.shape[1]) * self._type.itemsize
        order, samples = self._claim(4 * count), self._claim(count * row)
        for start in range(0, count, MOST):
            rows = np.hstack([x[start : start + MOST], d[start : start + MOST]])
            self._put(samples + start * row, rows, q16.ONE)
        step = WORK_AT_ONCE // (self._count + 50)  # samples
        at_once = min(settings.epochs // self._reports, step // count)  # epochs
        if at_once > 1 and not settings.target_mse:
            return self._several_epochs_at_once(samples, order, count, at_once)
        return self._each_epoch_in_steps(samples, order, count, step)

    def _several_epochs_at_once(
        self, samples: int, order: int, count: int, at_once: int
    ) -> Iterator[list[float]]:
        settings = self._settings
        slowings, mses = self._claim(at_once), self._claim(8 * at_once)
        for first in range(0, settings.epochs, at_once):
            epochs = range(first, min(first + at_once, settings.epochs))
            room = self._view(slowings, len(epochs), np.dtype("u1"))
            room[:] = [256 - settings.share(epoch) for epoch in epochs]
            self._call("epochs", samples, order, count, len(epochs), slowings, mses)
            yield self._view(mses, len(epochs), np.dtype("<f8")).tolist()

    def _each_epoch_in_steps(
        self, samples: int, order: int, count: int, step: int
    ) -> Iterator[list[float]]:
        settings = self._settings
        for epoch in range(settings.epochs):
            mse, slowing = 0.0, 256 - settings.share(epoch)
            for start in range(0, count, step):
                if start:
                    yield []
                end = min(start + step, count)
                mse += self._call("learn", samples, order, start, end, count, slowing)
            yield [mse]
            if mse < settings.target_mse:
                return

    def predict(self, x: Array) -> Array:
        y, size = np.empty((len(x), self._layers[-1].units)), self._type.itemsize
        step = min(WORK_AT_ONCE // self._count, MOST)
        inputs, outputs = self._claim(x[:step].size * size), self._claim(y[:step].size * size)
        for start in range(0, len(x), step):
            piece = y[start : start + step]
            self._put(inputs, x[start : start + step], q16.ONE)
            self._call("predict", inputs, outputs, len(piece))
            piece[:] = self._get(outputs, piece.size, q16.ONE).reshape(piece.shape)
        return y

    def layers(self) -> list[Layer]:
        ends = np.cumsum([layer.weights.size for layer in self._layers])
        pieces = np.split(self._get(self._weights, self._count, q16.WEIGHT_ONE), ends[:-1])
        return [
            Layer(piece.reshape(layer.weights.shape), layer.activation)
            for piece, layer in zip(pieces, self._layers, strict=True)
        ]

    def times(self) -> Times:
        """The whole time, shared out among the modules as it was in the samples that were timed."""
        us = (self._view(self._call("shares"), BUSY + 1, np.dtype("<f8")) / 1000).tolist()
        irpm, *shares = us[: 2 + 2 * len(self._layers)]
        whole = sum(shares) or 1
        return Times(by_module([irpm, *(share * us[BUSY] / whole for share in shares)]))

    def _call(self, name: str, *arguments: float) -> Any:
        return self._exports[name](self._store, *arguments)

    def _claim(self, size: int) -> int:
        """The address of so many more bytes of the module's memory."""
        memory, address = self._exports["memory"], self._free
        self._free += size + -size % 16
        with _enough_memory():
            memory.grow(self._store, max(0, self._free // PAGE + 1 - memory.size(self._store)))
        return address

    def _view(self, address: int, count: int, kind: np.dtype[Any]) -> Array:
        first = ctypes.addressof(self._exports["memory"].data_ptr(self._store).contents) + address
        room = (ctypes.c_char * (count * kind.itemsize)).from_address(first)
        return np.frombuffer(memoryview(room), kind)

    def _put(self, address: int, values: Array, one: int) -> None:
        with np.errstate(over="ignore"):  # the caller reports what infinities lead to
            room = self._view(address, values.size, self._type)
            room[:] = (q16.fixed(values, one) if self._q16 else values).ravel()

    def _get(self, address: int, count: int, one: int) -> Array:
        return self._view(address, count, self._type).astype(float) / (one if self._q16 else 1)
