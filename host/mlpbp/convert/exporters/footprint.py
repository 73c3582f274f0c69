"""How much memory an exported program takes on an AVR, and which boards have it."""

from dataclasses import dataclass

from mlpbp.network import int8
from mlpbp.network.model import Model, widths

BOARDS = {"an Uno": (2048, 32256), "a Mega 2560": (8192, 253952)}  # bytes of SRAM and of flash
VALUE_BYTES = {"f32": 4, "q16": 2, "int8": 2}

# What the example sketch takes whatever the model: Serial, the stack, and all the code.
_OTHER_SRAM, _OTHER_FLASH = 450, 13_000


@dataclass(frozen=True)
class Footprint:
    arena_values: int
    sram: int
    flash: int

    @classmethod
    def of(cls, model: Model, format: str) -> "Footprint":
        inputs, *units = widths(model.layers)
        size = VALUE_BYTES[format]
        if format == "int8":
            arena = max(n + -n % int8.GROUP for n in units) + max([inputs, *units[:-1]])
            stored, input_bytes = len(int8.block(model)), 1
        else:
            weights = sum(layer.weights.size for layer in model.layers)
            arena, stored, input_bytes = weights + 2 * sum(units), weights * size, size
        names = sum(len(name.encode(errors="replace")) + 3 for name in model.classes)
        columns = inputs * (4 + input_bytes) + units[-1] * 12
        sram = arena * size + columns + names + 13 * len(units)
        scaled = sum(len(c.scale) for c in (model.inputs, model.outputs) if c.scale is not None)
        flash = stored + 8 * scaled + 4 * inputs + names
        return cls(arena, sram + _OTHER_SRAM, flash + _OTHER_FLASH)

    def verdict(self, remedy: str) -> str:
        fitting = [b for b, (s, f) in BOARDS.items() if self.sram <= s and self.flash <= f]
        others = [board for board in BOARDS if board not in fitting]
        need = f"The example needs about {self.sram:,} bytes of SRAM and {self.flash:,} of flash"
        if not others:
            return f"{need}: it fits {' and '.join(fitting)}."
        if fitting:
            return f"{need}: it fits {' and '.join(fitting)}, but not {' or '.join(others)}."
        return f"{need}: it is TOO LARGE for {' or '.join(others)}. {remedy}"
