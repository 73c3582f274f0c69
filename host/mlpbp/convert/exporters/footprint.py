"""How much memory an exported program takes on an AVR, and which boards have it."""

from dataclasses import dataclass

from mlpbp.convert.exporters.fidelity import unbounded
from mlpbp.network import int8
from mlpbp.network.model import Model, widths
from mlpbp.network.settings import FORMATS
from mlpbp.network.words import readings
from mlpbp.signal.features import BANDS, FEATURES, MARKS, PARTS
from mlpbp.signal.window import Window

BOARDS = {"an Uno": (2048, 32256), "a Mega 2560": (8192, 253952)}  # bytes of SRAM and of flash
VALUE_BYTES = {"f32": 4, "q16": 2, "int8": 2}
ROOM_TO_SPARE = 500  # bytes of an Uno's SRAM, for a sensor's library and the user's own code
# Classes times inputs. More would crowd the first 64 KB of flash, where an AVR's tables must lie.
# It also keeps a limit that a lesson widens below familiar.NO_LIMIT.
_MOST_JUDGED = 12_000

# What the example sketch takes whatever the model: Serial, the stack, and all the code. A window's
# sketch has more code, and a shallower stack.
_OTHER = 460, 13_500
_OTHER_WITH_WINDOW = {"f32": (460, 16_500), "q16": (445, 16_500), "int8": (385, 16_500)}
# Of that SRAM, the model's own: the network's record, and the stack of its deepest call.
_MODEL_OTHER = {"f32": 110, "q16": 130, "int8": 85}


@dataclass(frozen=True)
class Footprint:
    arena_values: int
    model_sram: int  # without the example
    sram: int
    flash: int

    @classmethod
    def of(cls, model: Model, format: str, listen: bool = False) -> "Footprint":
        """With the example that takes typed lines, or else with the one that listens."""
        inputs, *units = widths(model.layers)
        size = VALUE_BYTES[format]
        if format == "int8":
            arena = max(n + -n % int8.GROUP for n in units) + max([inputs, *units[:-1]])
            stored, input_bytes = len(int8.block(model)), 1
        else:
            weights = sum(layer.weights.size for layer in model.layers)
            arena, stored, input_bytes = weights + 2 * sum(units), weights * size, size
        names = sum(len(name.encode(errors="replace")) + 3 for name in model.classes)
        columns = inputs * (4 + input_bytes)  # the readings or features, and the network's inputs
        code = 0
        if window := model.window:  # whose sums share that room, beside a row of readings
            count, more = inputs // len(window.features), len(window.features) - len(FEATURES)
            columns = max(columns, count * tally_bytes(window)) + count * 4
            columns += more * 9  # of stack, while the features are worked out
            code = more * 150
            if listen and window.trigger:  # its thresholds, and the last row that moved
                columns += count * 8 + 24
        columns += units[-1] * (4 + size)
        sram = arena * size + columns + names + 13 * len(units)
        scaled = sum(len(c.scale) for c in (model.inputs, model.outputs) if c.scale is not None)
        scaling = 8 * scaled if format == "f32" else 14 * inputs + 22 * units[-1]
        flash = stored + scaling + 4 * inputs + names + code
        if judges(model) and (listen or format != "int8"):
            flash += len(model.classes) * (3 * inputs + 4) + 500
            sram += len(model.classes) * 4 * (format != "int8")
        if model.words:  # the readings beside the inputs that they become, and the example's list
            text = "\n".join(word for own in model.words.values() for word in own)
            extra = 6 * len(readings(model.inputs.names, model.words)) + len(text.encode())
            sram, flash = sram + extra, flash + extra + 1500
        if unbounded(model, format):  # it also computes in floats
            sram, flash = sram + 4 * max(units) * (2 if len(units) > 2 else 1), flash + 1000
        other_sram, other_flash = _OTHER_WITH_WINDOW[format] if model.window else _OTHER
        return cls(arena, sram + _MODEL_OTHER[format], sram + other_sram, flash + other_flash)

    def verdict(self, remedy: str) -> str:
        fitting = [b for b, (s, f) in BOARDS.items() if self.sram <= s and self.flash <= f]
        others = [board for board in BOARDS if board not in fitting]
        need = f"The example needs about {self.sram:,} bytes of SRAM and {self.flash:,} of flash"
        if not others:
            return f"{need}: it fits {' and '.join(fitting)}."
        if fitting:
            return f"{need}: it fits {' and '.join(fitting)}, but not {' or '.join(others)}."
        return f"{need}: it is TOO LARGE for {' or '.join(others)}. {remedy}"


def judges(model: Model) -> bool:
    """Whether the export holds what tells an unfamiliar sample."""
    return model.familiar is not None and model.familiar.means.size <= _MOST_JUDGED


def tally_bytes(window: Window) -> int:
    """Of one column's sums, from floats or from whole numbers."""
    bands, marks = (first in window.features for first in (BANDS[0], PARTS[0]))
    return 35 + 7 * len(BANDS) * bands + 4 * MARKS * marks


def roomier(model: Model, format: str, listen: bool) -> str:
    """A sentence that names the finest format to leave an Uno room, if this one does not."""
    sram, flash = BOARDS["an Uno"]
    for other in FORMATS[FORMATS.index(format) :]:
        if other == "int8" and model.ranges is None:  # it has not been calibrated
            break
        needs = Footprint.of(model, other, listen)
        if needs.sram <= sram - ROOM_TO_SPARE and needs.flash <= flash:
            spare = f"an Uno has about {sram - needs.sram:,} bytes to spare"
            return f" With --format {other}, {spare}." * (other != format)
    return ""
