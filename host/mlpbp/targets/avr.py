"""An ATmega2560 with the firmware from avr_firmware/."""

import contextlib
import struct
from collections.abc import Iterator
from enum import IntEnum

import numpy as np

from mlpbp.errors import BoardError, InputError
from mlpbp.network import int8
from mlpbp.network.f32 import FloatNetwork
from mlpbp.network.model import Array, Layer, Model, computed
from mlpbp.network.prng import Random
from mlpbp.network.q16 import Q16Network
from mlpbp.network.settings import Settings
from mlpbp.network.times import Times, by_module
from mlpbp.targets import avr_layout as layout
from mlpbp.targets.avr_link import FRAME_DATA, NO_ROOM, NOT_FOUND, OK, Command, Link
from mlpbp.targets.avr_order import flashable
from mlpbp.targets.base import Target

Region = IntEnum("Region", "WEIGHTS SAMPLES TIMES", start=0)

CYCLES_PER_US = 16
MOST_BATCH = 0xFFFF
REQUESTS_PER_READING = 200  # of the chip's totals, which wrap round after 268 s


class DoesNotFit(InputError):
    def __init__(self, what: str, needed: int, free: int, remedy: str) -> None:
        super().__init__(
            f"{what} does not fit on the Mega: it needs {needed:,} bytes, "
            f"and {free:,} are free. {remedy}"
        )
        self.needed, self.free = needed, free


class Avr(Target):
    name = "avr"

    def __init__(self, port: str) -> None:
        super().__init__()
        self.port = port
        with contextlib.ExitStack() as resources:
            self.link = resources.enter_context(contextlib.closing(Link(port)))
            self.link.await_greeting()
            self.info = self.link.hello()
            self.virtual = self.info.virtual
            self.resources = resources.pop_all()

    def load(self, model: Model, format: str, settings: Settings | None = None) -> None:
        self.info = self.link.hello()  # it may have been reset since the last run
        self._layers, self._settings = computed(model), settings or Settings()
        self._format, self._numbers = format, layout.numbers(model, format)
        self._random = Random(self._settings.seed)
        self._cycles = np.zeros(2 + 2 * len(model.layers), np.int64)
        self._reading, self._requests = self._cycles.astype("<u4"), 0
        self._outputs = list(range(model.layers[-1].units))
        if format == "int8":
            self._select_int8(model)
        else:
            self._configure(model, format, settings)
            self.write(Region.WEIGHTS, self._numbers.pack_weights(model.layers))

    def train(self, x: Array, d: Array) -> Iterator[list[float]]:
        if self._settings.batch_size(len(x)) > MOST_BATCH:
            raise InputError(f"The Mega's batches hold at most {MOST_BATCH:,}. Lower --batch.")
        rows = self._numbers.inputs(np.hstack([x, d]))
        fits = len(rows) * (rows[0].nbytes + 2) <= self._room(rows[0].nbytes)  # 2 for the order
        return self._train_there(rows) if fits else self._train_streaming(rows)

    def predict(self, x: Array) -> Array:
        inputs, units = self._numbers.inputs(x), self._layers[-1].units
        y_bytes = units * self._numbers.output_type.itemsize
        row_bytes = inputs[0].nbytes + y_bytes
        most = self._room(row_bytes) // row_bytes
        outputs = []
        for start in range(0, len(x), most):
            rows, done = inputs[start : start + most], 0
            self.write(Region.SAMPLES, rows.tobytes(), len(rows) * y_bytes)
            while done < len(rows):
                (done,) = struct.unpack("<H", self._work(Command.PREDICT, "<HH", done, len(rows)))
            outputs.append(self.read(Region.SAMPLES, len(rows) * y_bytes))
        y = np.frombuffer(b"".join(outputs), self._numbers.output_type).reshape(len(x), units)
        return self._numbers.outputs(y[:, self._outputs].astype(float))

    def layers(self) -> list[Layer]:
        size = sum(layer.weights.size for layer in self._layers) * self._numbers.value_bytes
        return self._numbers.unpack_weights(self.read(Region.WEIGHTS, size), self._layers)

    def times(self) -> Times:
        self._read_cycles()
        cycles = by_module(self._cycles.astype(float).tolist())
        return Times({name: count / CYCLES_PER_US for name, count in cycles.items()}, cycles)

    def write(self, region: Region, data: bytes, offset: int = 0) -> None:
        for start in range(0, len(data), FRAME_DATA - 4):
            part = data[start : start + FRAME_DATA - 4]
            self._ask(Command.WRITE, struct.pack("<BHB", region, offset + start, len(part)) + part)

    def read(self, region: Region, size: int) -> bytes:
        return b"".join(
            self._ask(Command.READ, struct.pack("<BHB", region, at, min(FRAME_DATA, size - at)))
            for at in range(0, size, FRAME_DATA)
        )

    def _configure(self, model: Model, format: str, settings: Settings | None) -> None:
        training = (
            (settings.rate, abs(settings.momentum), min(settings.batch or MOST_BATCH, MOST_BATCH))
            if settings
            else (0, 0, 0)
        )
        request = struct.pack("<ffHH", *training, self._settings.seed)
        shape = layout.shape(self._layers, format)
        status, reply = self.link.call(Command.CONFIGURE, request + shape)
        self._settle(status, reply, f"{model.shape} in {format}", _remedy(format, settings))

    def _select_int8(self, model: Model) -> None:
        request = bytes(12) + bytes([layout.VALUE_BYTES["int8"]])
        status, reply = self.link.call(Command.CONFIGURE, request, slow=5)  # it checks all of it
        held = None if status == NOT_FOUND else reply[6:]
        if held and held != int8.block(model)[-4:]:  # `mlpbp flash` may have moved its neurons
            model, self._outputs = flashable(model)
            self._layers = model.layers
        if held != int8.block(model)[-4:]:
            serve = "mlpbp board avr" if self.virtual else f"mlpbp flash {self.port}"
            raise BoardError(
                f"int8 runs from flash, and the board on {self.port} does not hold this model. "
                f"Run `{serve} --model MODEL` with the quantised model first."
            )
        self._settle(status, reply, f"{model.shape} in int8", "Use fewer inputs or neurons.")

    def _settle(self, status: int, reply: bytes, what: str, remedy: str) -> None:
        if status == NO_ROOM:
            needed, free = struct.unpack_from("<IH", reply)
            raise DoesNotFit(what, needed, free, remedy)
        if status != OK:
            raise InputError(f"The Mega refuses {what}: in float32 the rate is 0 or momentum is 1.")
        (self.bytes_used,) = struct.unpack_from("<I", reply)

    def _room(self, row_bytes: int) -> int:
        """The bytes for samples. `bytes_used` counts one of them."""
        return int(self.info.arena_bytes - self.bytes_used + row_bytes)

    def _train_there(self, rows: Array) -> Iterator[list[float]]:
        self.write(Region.SAMPLES, rows.tobytes())
        settings, target = self._settings, np.float32(self._settings.target_mse)
        at_once = 1 if settings.decay else FRAME_DATA // 4
        done, between_epochs = 0, True
        while done < settings.epochs:
            if settings.decay and between_epochs:
                self._decay(done)
            epochs = min(settings.epochs - done, at_once)
            reply = self._work(
                Command.TRAIN, "<HBfII", len(rows), epochs, target, *self._fall(done)
            )
            curve = np.frombuffer(reply, "<f4")
            done, between_epochs = done + len(curve), len(curve) > 0
            yield curve.tolist()
            if any(curve < target):
                return

    def _train_streaming(self, rows: Array) -> Iterator[list[float]]:
        """The host does IRPM, with the same random numbers, and sends as many rows as fit."""
        most = self._room(rows[0].nbytes) // rows[0].nbytes
        for epoch in range(self._settings.epochs):
            if self._settings.decay:
                self._decay(epoch)
            shuffled = rows[self._random.permutation(len(rows))]
            for start in range(0, len(rows), most):
                part, done = shuffled[start : start + most], 0
                self.write(Region.SAMPLES, part.tobytes())
                while done < len(part):
                    place = done, len(part), len(rows) - start - done, len(rows)
                    reply = self._work(Command.LEARN, "<HHIIII", *place, *self._fall(epoch))
                    (done,) = struct.unpack_from("<H", reply)
                    curve = np.frombuffer(reply[2:], "<f4")
                    yield curve.tolist()
            if curve[0] < np.float32(self._settings.target_mse):
                return

    def _decay(self, epoch: int) -> None:
        """Shrink the weights. For firmware that has no such command, this computer does it."""
        request = struct.pack("<fII", self._settings.decay, *self._fall(epoch))
        status, _ = self.link.call(Command.DECAY, request)
        if status != OK:
            kind = Q16Network if self._format == "q16" else FloatNetwork
            network = kind(self.layers(), self._settings)
            network.decay(self._settings.shrinking(epoch))
            self.write(Region.WEIGHTS, self._numbers.pack_weights(network.layers()))

    def _fall(self, epoch: int) -> tuple[int, int]:
        """What the chip needs to work out `Settings.share`. Over 0 epochs, the rate is steady."""
        return epoch, self._settings.epochs if self._settings.falling else 0

    def _work(self, command: Command, fields: str, *values: object) -> bytes:
        self._requests += 1
        if self._requests % REQUESTS_PER_READING == 0:
            self._read_cycles()
        return self._ask(command, struct.pack(fields, *values))

    def _read_cycles(self) -> None:
        reading = np.frombuffer(self.read(Region.TIMES, self._reading.nbytes), "<u4")
        self._cycles += reading - self._reading
        self._reading = reading

    def _ask(self, command: Command, data: bytes) -> bytes:
        status, reply = self.link.call(command, data)
        if status != OK:
            raise BoardError(
                f"The board on {self.port} refused {command.name}: it has lost its network. "
                "Check that no other program uses the port."
            )
        return reply


def _remedy(format: str, settings: Settings | None) -> str:
    ways = ["smaller hidden layers"]
    if format == "f32":
        ways.append("--format q16")
    if not settings:
        ways.append("--format int8")
    elif settings.batch != 1 or settings.momentum:
        ways.append("--batch 1 --momentum 0")
    return f"Use {', or '.join(ways)}."
