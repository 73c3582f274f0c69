"""Sound as slow rows of loudness in eight bands. C and umlp give the same whole numbers.

There are two steps. `levels` measures each band in every 128 samples. `Gain` then counts those
levels from the latest peak, so that a loud and a quiet microphone give the same rows.
"""

from collections.abc import Sequence

import numpy as np

from mlpbp.signal.arrays import Array

SAMPLES_A_SECOND = 8000
SAMPLES_A_ROW = 128
PACE = SAMPLES_A_ROW / SAMPLES_A_SECOND

# Each band is a resonator: y[n] = x[n] + (A y[n-1] - B y[n-2]) / 64. With r = exp(-pi width /
# 8000), A is 64 * 2r cos(2 pi centre / 8000), and B is 64 r^2. The centres are on the mel scale.
CENTRES = (280, 460, 740, 1080, 1500, 2000, 2640, 3410)  # Hz
A = (120, 113, 100, 77, 44, 0, -52, -94)
B = (59, 57, 56, 53, 51, 49, 46, 43)
NAMES = tuple(f"sound at {centre} Hz" for centre in CENTRES)

STEP_BITS = 8  # a resonator's input has so many, so that its output fits 16 bits
OCTAVE = 32  # levels for twice the amplitude, so a level is 0.19 dB

RANGE = 160  # a row shows so many levels below the peak: 30 dB
PEAK_FALL, PEAK_FALL_AT_REST = 1, 8  # levels in each row

# Loudness is the sum of a row's eight levels.
MARGIN = 144  # a sound begins so far above the background: 3.4 dB
LONGEST = 125  # rows, or 2 s. A sound that goes on for longer becomes the background.
QUIETEST = 2560  # a converter's last bit, flickering. No background counts as quieter.

_ROWS_AT_ONCE = 2048  # their resonators fit the processor's cache


def steps_of(samples: Array, previous: Array | None = None) -> Array:
    """Each sample less the one before, in rows of 128. This takes out any offset."""
    samples = samples[: len(samples) // SAMPLES_A_ROW * SAMPLES_A_ROW].astype(np.int32)
    steps = np.diff(samples, prepend=samples[:1] if previous is None else previous)
    return steps.reshape(-1, SAMPLES_A_ROW)


def levels(steps: Array) -> Array:
    """For each row of steps, the logarithm of each band's amplitude."""
    found = np.empty((len(steps), len(NAMES)), np.int32)
    for first in range(0, len(steps), _ROWS_AT_ONCE):
        some = slice(first, first + _ROWS_AT_ONCE)
        found[some] = _resonate(np.ascontiguousarray(steps[some].T)).T
    return found


def _resonate(steps: Array) -> Array:
    """Every row starts afresh, so they are all computed side by side, one in each column.

    To fit 16 bits, a row is scaled by its largest step so far. When that grows by a bit, all
    that the resonators hold is halved.
    """
    sizes = np.abs(steps)
    bits = _bit_length(np.maximum.accumulate(sizes))
    inputs = np.sign(steps) * (sizes << STEP_BITS >> bits)
    halvings = np.diff(bits, axis=0, prepend=bits[:1])
    a, b = np.array(A, np.int32)[:, None], np.array(B, np.int32)[:, None]
    last, before, totals = np.zeros((3, len(NAMES), steps.shape[1]), np.int32)
    for x, halved in zip(inputs, halvings, strict=True):
        last, before = last >> halved, before >> halved
        last, before = x + ((a * last - b * before + 32) >> 6), last
        totals = (totals >> halved) + np.abs(last)
    return _logarithm(totals) + OCTAVE * bits[-1]


def _bit_length(numbers: Array) -> Array:
    return np.frexp(numbers)[1]


def _logarithm(totals: Array) -> Array:
    """About OCTAVE * log2(total): exact at powers of two, and a straight line between them."""
    totals = np.maximum(totals, OCTAVE)
    halvings = _bit_length(totals // (2 * OCTAVE))
    return OCTAVE * halvings + (totals >> halvings) - OCTAVE


class Gain:
    """An automatic gain control: the latest peak is RANGE, and what lies far below it is 0.

    If it is `gated`, a row that is no louder than the background is all 0. A trigger then finds
    each word between such rows. The background is the first row's loudness, unless it is given.
    """

    def __init__(self, gated: bool, background: int | None = None) -> None:
        self._gated = gated
        self._background = background
        self._sounding = 0  # rows since the last one at rest
        self._peak = 0

    def add(self, levels: Sequence[int]) -> list[int]:
        at_rest = self._gated and self._is_background(sum(levels))
        fall = PEAK_FALL_AT_REST if at_rest else PEAK_FALL
        self._peak = max(self._peak - fall, *levels)
        if at_rest:
            return [0] * len(levels)
        floor = self._peak - RANGE
        return [level - floor if level > floor else 0 for level in levels]

    def _is_background(self, loudness: int) -> bool:
        background = loudness if self._background is None else self._background
        background = max(background, QUIETEST)
        if self._sounding == LONGEST:
            background = loudness
        if loudness > background + MARGIN:
            self._background = background
            self._sounding += 1
            return False
        self._background = background + ((loudness - background + 8) >> 4)
        self._sounding = 0
        return True
