"""Sound as slow rows of loudness in eight bands. NumPy and C give the same whole numbers.

There are two steps. Resonators measure each band's level in every 128 samples. A gain control
then counts those levels from the latest peak, so that any loudness gives the same rows.
"""

from array import array

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

SAMPLES_A_SECOND = 8000
SAMPLES_A_ROW = 128
BANDS = 8

# For each band, y[n] = x[n] + (A y[n-1] - B y[n-2]) / 64.
A = (120, 113, 100, 77, 44, 0, -52, -94)  # for 280, 460, 740, 1080, 1500, 2000, 2640 and 3410 Hz
B = (59, 57, 56, 53, 51, 49, 46, 43)

# The state is one array, for viper's sake: five numbers for each band, and then two more.
_A, _B, _LAST, _BEFORE, _TOTAL = range(5)
_PREVIOUS = 5 * BANDS  # sample
_BITS = _PREVIOUS + 1  # of the row's largest step so far

STEP_BITS = 8  # a resonator's input has so many, so that its output fits 16 bits
OCTAVE = 32  # levels for twice the amplitude, so a level is 0.19 dB

RANGE = 160  # a row shows so many levels below the peak: 30 dB
PEAK_FALL, PEAK_FALL_AT_REST = 1, 8  # levels in each row

# Loudness is the sum of a row's eight levels.
MARGIN = 144  # a sound begins so far above the background: 3.4 dB
LONGEST = 125  # rows, or 2 s. A sound that goes on for longer becomes the background.
QUIETEST = 2560  # a converter's last bit, flickering. No background counts as quieter.


def resonate_plainly(state: "array[int]", samples: "Sequence[int]", start: int, stop: int) -> None:
    """To fit 16 bits, a row is scaled by its largest step so far. When that grows by a bit, all
    that the resonators hold is halved."""
    for i in range(start, stop):
        step = samples[i] - state[_PREVIOUS]  # this takes out any offset
        state[_PREVIOUS] = samples[i]
        size = abs(step)
        while size >> state[_BITS]:
            state[_BITS] += 1
            for band in range(0, 5 * BANDS, 5):
                state[band + _LAST] >>= 1
                state[band + _BEFORE] >>= 1
                state[band + _TOTAL] >>= 1
        size = size << STEP_BITS >> state[_BITS]
        x = -size if step < 0 else size
        for band in range(0, 5 * BANDS, 5):
            last = state[band + _LAST]
            echo = state[band + _A] * last - state[band + _B] * state[band + _BEFORE]
            y = x + ((echo + 32) >> 6)
            state[band + _BEFORE] = last
            state[band + _LAST] = y
            state[band + _TOTAL] += abs(y)


try:
    from umlp.sound_viper import resonate
except (SyntaxError, NameError, ImportError, ValueError, MemoryError):  # there is no viper
    resonate = resonate_plainly


def _logarithm(total: int) -> int:
    """About OCTAVE * log2(total): exact at powers of two, and a straight line between them."""
    if total < OCTAVE:
        return 0
    level = 0
    while total >= 2 * OCTAVE:
        total >>= 1
        level += OCTAVE
    return level + total - OCTAVE


class Sound:
    """If it is `gated`, a row that is no louder than the background is all 0.

    That suits words and knocks, which a trigger then finds. It does not suit a lasting hum.
    """

    def __init__(self, gated: bool) -> None:
        self._gated = gated
        self._state = array("i", [0] * (_BITS + 1))
        for band in range(BANDS):
            self._state[5 * band + _A] = A[band]
            self._state[5 * band + _B] = B[band]
        self._started = False
        self._samples = 0  # in this row so far
        self._background = -1  # until the first row
        self._sounding = 0  # rows since the last one at rest
        self._peak = 0
        self._row = [0] * BANDS

    def rows(self, samples: "Sequence[int]") -> "Iterator[list[int]]":
        """Takes any number of samples, and gives each row that they complete, in the same list."""
        if len(samples) and not self._started:
            self._state[_PREVIOUS] = samples[0]
            self._started = True
        start = 0
        while start < len(samples):
            stop = min(len(samples), start + SAMPLES_A_ROW - self._samples)
            resonate(self._state, samples, start, stop)
            self._samples += stop - start
            start = stop
            if self._samples == SAMPLES_A_ROW:
                self._take_levels()
                self._apply_gain()
                yield self._row

    def _take_levels(self) -> None:
        state = self._state
        for band in range(BANDS):
            at = 5 * band
            self._row[band] = _logarithm(state[at + _TOTAL]) + OCTAVE * state[_BITS]
            state[at + _LAST] = state[at + _BEFORE] = state[at + _TOTAL] = 0
        state[_BITS] = self._samples = 0

    def _apply_gain(self) -> None:
        row = self._row
        at_rest = self._gated and self._is_background(sum(row))
        fall = PEAK_FALL_AT_REST if at_rest else PEAK_FALL
        self._peak = max(self._peak - fall, max(row))
        lowest = self._peak - RANGE
        for band in range(BANDS):
            row[band] = 0 if at_rest or row[band] < lowest else row[band] - lowest

    def _is_background(self, loudness: int) -> bool:
        background = loudness if self._background < 0 else self._background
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
