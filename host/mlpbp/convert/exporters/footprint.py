"""How much memory an exported program takes on an AVR, and which boards have it."""

from dataclasses import dataclass

from mlpbp.convert.exporters.fidelity import unbounded
from mlpbp.network import int8
from mlpbp.network.model import Model, widths
from mlpbp.network.settings import FORMATS
from mlpbp.network.words import readings
from mlpbp.signal import sound
from mlpbp.signal.features import families
from mlpbp.signal.window import Window

BOARDS = {"an Uno": (2048, 32256), "a Mega 2560": (8192, 253952)}  # bytes of SRAM and of flash
VALUE_BYTES = {"f32": 4, "q16": 2, "int8": 2}
INPUT_BYTES = {"f32": 4, "q16": 2, "int8": 1}
ROOM_TO_SPARE = 500  # bytes of an Uno's SRAM, for a sensor's library and the user's own code
_SPARE_BESIDE_SOUND = 400  # a microphone needs no library
# Classes times inputs. More would crowd the first 64 KB of flash, where an AVR's tables must lie.
_MOST_JUDGED = 12_000


@dataclass(frozen=True)
class Size:
    """Bytes on an AVR. Those of code and of the stack were measured on emulated sketches."""

    sram: int = 0
    flash: int = 0

    def __add__(self, other: "Size") -> "Size":
        return Size(self.sram + other.sram, self.flash + other.flash)


@dataclass(frozen=True)
class _Family:
    sums: int  # bytes of SRAM for each column
    code: int  # bytes of flash
    row_cycles: int  # for each column, on the Mega
    answer_cycles: int  # the same


_FAMILIES = {
    "size": _Family(sums=20, code=0, row_cycles=105, answer_cycles=1400),
    "rhythm": _Family(sums=35, code=1000, row_cycles=85, answer_cycles=1600),
    "order": _Family(sums=64, code=1300, row_cycles=35, answer_cycles=5900),
}
_SAMPLE_CYCLES = 630  # for each sample of sound, on the Mega
_FLOAT_BYTES = 15  # for each column, as MLPBP_FLOAT_BYTES
_LAYER_BYTES = 13  # as mlpbp_layer

# What an example takes whatever the model: Serial, the stack, and all the code.
_TYPED_TABLE = Size(460, 13_500)
_TYPED_SIGNAL = {"f32": Size(450, 18_000), "q16": Size(435, 16_500), "int8": Size(375, 16_500)}
_LISTENING = {"f32": Size(300, 11_500), "q16": Size(335, 10_500), "int8": Size(345, 12_300)}
_MICROPHONE = Size(250, 0)  # with an Uno's ring of samples; its code replaces that for floats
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
        own = _network(model, format, listen) + _tables(model, format, listen)
        if model.window:
            own += _signal(model, model.window, format, listen)
        else:  # the readings, and the network's inputs
            own += Size(sram=model.layers[0].inputs * (4 + INPUT_BYTES[format]))

        if listen and (format == "int8" or stays_in_flash(model, format, listen)):
            example = _LISTENING[format]
        elif model.window:
            example = _TYPED_SIGNAL[format]
        else:
            example = _TYPED_TABLE
        if listen and is_sound(model):
            example += _MICROPHONE
        whole = own + example
        model_sram = own.sram + _MODEL_OTHER[format]
        return cls(_arena_values(model, format), model_sram, whole.sram, whole.flash)

    def fits(self, board: str) -> bool:
        sram, flash = BOARDS[board]
        return self.sram <= sram and self.flash <= flash

    def verdict(self, remedy: str) -> str:
        fitting = [board for board in BOARDS if self.fits(board)]
        others = [board for board in BOARDS if board not in fitting]
        need = f"The example needs about {self.sram:,} bytes of SRAM and {self.flash:,} of flash"
        if not others:
            return f"{need}: it fits {' and '.join(fitting)}."
        if fitting:
            return f"{need}: it fits {' and '.join(fitting)}, but not {' or '.join(others)}."
        return f"{need}: it is TOO LARGE for {' or '.join(others)}. {remedy}"


def _arena_values(model: Model, format: str) -> int:
    inputs, *units = widths(model.layers)
    if format == "int8":
        return max(n + -n % int8.GROUP for n in units) + max([inputs, *units[:-1]])
    return sum(layer.weights.size for layer in model.layers) + 2 * sum(units)


def _network(model: Model, format: str, listen: bool) -> Size:
    inputs, *units = widths(model.layers)
    value = VALUE_BYTES[format]
    sram = _LAYER_BYTES * len(units) + units[-1] * (4 + value)  # and the outputs, as floats too
    if stays_in_flash(model, format, listen) and _is_within_reach(model, format):
        sram += sum(units) * value
        if format == "f32":  # one neuron's weights at a time are copied
            sram += value * max([inputs, *units[:-1]])
    else:
        sram += _arena_values(model, format) * value

    if format == "int8":
        return Size(sram, len(int8.block(model)))
    size = Size(sram, value * sum(layer.weights.size for layer in model.layers))
    if unbounded(model, format):  # it also computes in floats
        size += Size(4 * max(units) * (2 if len(units) > 2 else 1), 1000)
    return size


def _is_within_reach(model: Model, format: str) -> bool:
    """Whether an AVR can read the weights where they lie: in one array, in its first 64 KB."""
    weights = _arena_values(model, format) * VALUE_BYTES[format]
    return weights < 32_768 and weights + _tables(model, format, listen=True).flash < 62_000


def _tables(model: Model, format: str, listen: bool) -> Size:
    """Names, scaling, and what tells an unfamiliar sample."""
    inputs, *_, outputs = widths(model.layers)
    names = sum(len(name.encode(errors="replace")) + 3 for name in model.classes)
    if format == "f32":
        scaling = 8 * sum(
            len(c.scale) for c in (model.inputs, model.outputs) if c.scale is not None
        )
    else:
        scaling = 14 * inputs + 22 * outputs
    size = Size(names, names + scaling + 4 * inputs)

    if model.familiar and judges(model) and (listen or format != "int8"):
        size += Size(flash=len(model.familiar.limits) * (3 * inputs + 4) + 500)
        if learns(model, format) and not stays_in_flash(model, format, listen):
            size += Size(sram=4 * len(model.classes))  # the limits that lessons widen
    if model.words:  # the readings beside the inputs that they become, and the example's list
        text = "\n".join(word for own in model.words.values() for word in own)
        words = 6 * len(readings(model.inputs.names, model.words)) + len(text.encode())
        size += Size(words, words + 1500)
    return size


def _signal(model: Model, window: Window, format: str, listen: bool) -> Size:
    inputs = model.layers[0].inputs
    columns = inputs // len(window.features)
    gathered = _gathered(window)
    sums = sum(family.sums for family in gathered) + (0 if window.sound else _FLOAT_BYTES)
    # The features and the network's inputs take the sums' place, but a sliding window must last.
    done = inputs * (INPUT_BYTES[format] + (0 if window.sliding else 4))
    reading = 2 if window.sound and listen else 4
    size = Size(max(columns * sums, done) + columns * reading, sum(f.code for f in gathered))

    size += Size(sram=13 * len(gathered))  # each family's record
    if "order" in families(window.features):
        size += Size(sram=70)  # of stack, while the parts are worked out
    if window.sliding:
        size += Size(64 * columns + len(model.classes) + 20, 1200)
    if window.trigger and listen:  # its thresholds, and the last row that moved
        size += Size(2 * reading * columns + 24, 700)
    return size


def _gathered(window: Window) -> list[_Family]:
    """A sliding window gathers the size of each block."""
    names = ["size"] if window.sliding else families(window.features)
    return [_FAMILIES[name] for name in names]


def listening_cycles(model: Model, format: str) -> tuple[int, int]:
    """About what the listening sketch takes on the Mega: for each row, and for each answer apart
    from the network. A sliding window needs the second after every block.

    The rows are floats. Those of sound are whole numbers, and the making of them is counted too.
    """
    inputs = model.layers[0].inputs
    answer = inputs * {"f32": 640, "q16": 260, "int8": 350}[format]  # scaling and familiarity
    window = model.window
    if not window:
        return 0, answer
    columns = inputs // len(window.features)
    row = 150 + columns * sum(family.row_cycles for family in _gathered(window))
    answer += 1000 + columns * sum(family.answer_cycles for family in _gathered(window))
    if window.sliding:
        answer += columns * 1300
    if window.sound:
        row += sound.SAMPLES_A_ROW * _SAMPLE_CYCLES
    if window.trigger:
        row += 100 + columns * (25 if window.sound else 150)
    if not window.sound:  # floats become whole numbers, and their features floats again
        row += columns * 180
        answer += columns * 1600 if window.sliding else inputs * 170
    return row, answer


def is_sound(model: Model) -> bool:
    return bool(model.window and model.window.sound)


def learns(model: Model, format: str) -> bool:
    """Whether the export has model_learn."""
    return format != "int8" and model.task != "anomaly"


def stays_in_flash(model: Model, format: str, listen: bool) -> bool:
    """Whether weights in f32 or q16 are used where they lie, for as long as nothing is learned."""
    if format == "int8" or unbounded(model, format):
        return False
    return listen or not learns(model, format)


def judges(model: Model) -> bool:
    """Whether the export holds what tells an unfamiliar sample."""
    return model.familiar is not None and model.familiar.means.size <= _MOST_JUDGED


def format_for_an_uno(model: Model, listen: bool, finest: str = "f32") -> str | None:
    """The finest format, from `finest` on, whose example leaves an Uno room to spare."""
    sram, flash = BOARDS["an Uno"]
    for format in FORMATS[FORMATS.index(finest) :]:
        if format == "int8" and model.ranges is None:  # it has not been calibrated
            continue
        needs = Footprint.of(model, format, listen)
        spare = _SPARE_BESIDE_SOUND if is_sound(model) else ROOM_TO_SPARE
        if needs.sram <= sram - spare and needs.flash <= flash:
            return format
    return None


def roomier(model: Model, format: str, listen: bool) -> str:
    """A sentence that names a way to leave an Uno room, if this export does not."""
    sram = BOARDS["an Uno"][0]
    other = format_for_an_uno(model, listen, format)
    if other and other != format:
        spare = sram - Footprint.of(model, other, listen).sram
        return f" With --format {other}, an Uno has about {spare:,} bytes to spare."
    if other or listen or not model.classes:
        return ""
    other = format_for_an_uno(model, True, format)
    if other:
        spare = sram - Footprint.of(model, other, True).sram
        return f" With --listen --format {other}, an Uno has about {spare:,} bytes to spare."
    return ""
