"""What a listener would cut out of a recording of sound, in quiet and in noise."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from mlpbp.signal import sound
from mlpbp.signal.arrays import Array
from mlpbp.signal.trigger import Trigger

DECIBEL = sound.OCTAVE / 6.02  # in levels
BANDS = len(sound.NAMES)

DEPTH = 32  # dB. The gain control would make a fainter breath before a word as loud as the word.
PLATEAU = 8  # so many rows of one loudness are a recording's background
WHITE_NOISE = np.array([2, -5, -7, -12, -11, -6, 5, 36])  # its levels, less their mean
FLICKER = 10  # the deviation of a steady noise's levels, from row to row
NOISE_TILTS = -12, 3  # dB. A room's noise is mostly low, and a converter's is white.
PACE = 0.15  # how far a copy's may differ, as a share
ROUNDING = 1.5  # levels: how much another loudness can change a row by
TILT, RIPPLE = 3, 1  # dB: the deviations of a microphone's slope, and of each band


class Cut(NamedTuple):
    rows: Array  # after the gain control
    start: int  # its place in the recording
    end: int
    loudest: float  # level, before the gain control


def gained(levels: Array, gated: bool, background: int | None = None) -> Array:
    gain = sound.Gain(gated, background)
    return np.array([gain.add(row) for row in levels.astype(int).tolist()], float)


def background_of(levels: Array) -> int:
    """The loudness that a listener would have found before this recording began.

    That is the quietest one that lasts. A recording that was trimmed has none, so it is taken
    to lie a little below the quietest row.
    """
    loudness = np.sort(levels.sum(axis=1))
    count = max(PLATEAU, len(loudness) // 10)
    quieter = loudness[loudness < loudness[-1] - 2 * sound.MARGIN]
    if len(quieter) > count:
        lasting = np.flatnonzero(quieter[count:] - quieter[:-count] < sound.MARGIN / 2)
        if len(lasting):
            return int(quieter[lasting[0] + count])
    return int(loudness[0] - 2 * sound.MARGIN)


def cuts_of(levels: Array, trigger: Trigger, background: int) -> list[Cut]:
    """Each sound in the recording. Rows are all 0 at rest, so a move is any change."""
    rest = np.zeros((trigger.grace + 1, BANDS))
    rows = np.vstack([gained(levels, True, background), rest])
    moves = np.flatnonzero(np.diff(rows, axis=0, prepend=0).any(axis=1))
    cuts = []
    for own in np.split(moves, np.flatnonzero(np.diff(moves) > trigger.patience) + 1):
        if len(own) >= trigger.fewest:
            kept = np.unique(own[:, None] + np.arange(trigger.grace + 1))
            start, end = int(own[0]), int(own[-1])
            cuts.append(Cut(rows[kept], start, end, levels[start:end].max()))
    return cuts


def loudest_of(levels: Array, trigger: Trigger, depth: float = DEPTH) -> Cut:
    """The one sound that a recording stands for. If the trigger finds none, that is all of it.

    Whatever lies more than `depth` decibels below its loudest row is taken for background.
    """
    deepest = int(levels.sum(axis=1).max() - depth * DECIBEL * BANDS)
    cuts = cuts_of(levels, trigger, max(background_of(levels), deepest))
    if not cuts:
        return Cut(gained(levels, False), 0, len(levels), levels.max())
    return max(cuts, key=lambda cut: cut.loudest)


def varied(levels: Array, random: Generator) -> Array:
    """The recording a little quicker or slower, and through another microphone."""
    count = max(2, round(len(levels) * np.exp(random.uniform(-PACE, PACE))))
    paced = levels[np.linspace(0, len(levels) - 1, count).round().astype(int)]
    paced = paced + random.normal(0, ROUNDING * random.random(), paced.shape)
    return paced + _tilt(random.normal(0, TILT)) + random.normal(0, RIPPLE * DECIBEL, BANDS)


def in_noise(levels: Array, below: float, pause: int, random: Generator) -> Array:
    """With a steady noise so many decibels `below` its loudest row, and a pause on either side."""
    level = levels.mean(axis=1).max() - below * DECIBEL
    shape = WHITE_NOISE + _tilt(random.uniform(*NOISE_TILTS))
    found = level + shape + random.normal(0, FLICKER, (len(levels) + 2 * pause, BANDS))
    during = slice(pause, pause + len(levels))
    power = sound.OCTAVE / 2  # levels for twice the power, which is what adds up
    found[during] = power * np.logaddexp2(found[during] / power, levels / power)
    return found


def _tilt(decibels: float) -> Array:
    """Levels that rise by so much from the lowest band to the highest."""
    return np.linspace(-0.5, 0.5, BANDS) * decibels * DECIBEL
