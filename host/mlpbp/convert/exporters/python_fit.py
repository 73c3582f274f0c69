"""Whether a Pico has the memory and the speed for a model, by figures from emulated ones."""

from mlpbp.network.model import Model

HEAP = 220_000  # bytes that a Pico's MicroPython leaves a program

# Bytes. They allow for the gaps that loading leaves in the heap.
CODE = {"f32": 52_000, "q16": 72_000}
FOR_A_WEIGHT = {"f32": 25, "q16": 9}
FOR_A_WEIGHT_THAT_LEARNS = {"f32": 46, "q16": 19}
FOR_AN_INPUT = {"f32": 160, "q16": 80}  # its name, its scaling and its feature
FOR_A_FAMILIAR_MEAN = 4

# Microseconds, in f32. q16 is so much quicker that memory runs out first.
TO_USE_A_WEIGHT = 28
TO_TAKE_AN_INPUT = 100
MOST_BUSY = 0.7  # of its time: the rest is for the rows and the sensor


def memory_note(model: Model, format: str) -> str:
    need = _bytes(model, format, FOR_A_WEIGHT)
    about = f"It needs about {round(need, -3):,} bytes of memory"
    if _bytes(model, format, FOR_A_WEIGHT_THAT_LEARNS) <= HEAP:
        return f"{about}: it fits a Pico."
    if need <= HEAP:
        return f"{about}: it fits a Pico, which may have no room for it to learn."
    if _bytes(model, "q16", FOR_A_WEIGHT) <= HEAP:
        return f"{about}: it is TOO LARGE for a Pico. With --format q16 it fits."
    return (
        f"{about}: it is TOO LARGE for a Pico. Use fewer inputs or smaller hidden layers, or a "
        "board with more memory. Or export it as C, which needs far less."
    )


def is_too_slow(model: Model, format: str) -> bool:
    """Whether the network would hold up the rows of a stream."""
    window = model.window
    if format != "f32" or not window or not window.pace or window.trigger:
        return False
    rows_between_answers = window.sliding.block if window.sliding else window.rows
    microseconds = _weights(model) * TO_USE_A_WEIGHT + model.layers[0].inputs * TO_TAKE_AN_INPUT
    return microseconds / 1e6 > MOST_BUSY * rows_between_answers * window.pace


def _bytes(model: Model, format: str, for_a_weight: dict[str, int]) -> int:
    need = CODE[format] + _weights(model) * for_a_weight[format]
    need += model.layers[0].inputs * FOR_AN_INPUT[format]
    if model.familiar:
        need += model.familiar.means.size * FOR_A_FAMILIAR_MEAN
    return need


def _weights(model: Model) -> int:
    return sum(layer.weights.size for layer in model.layers)
