"""A column's scaling as the straight lines of mlpbp_scale.h, which explains their fields."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from mlpbp.errors import InputError
from mlpbp.network import q16
from mlpbp.network.model import Columns

LEVELS = 1 << 16
_FLOAT_MAX = Fraction(np.finfo(np.float32).max.item())


@dataclass(frozen=True)
class Line:
    """level = (reading - offset) * slope + middle, rounded down."""

    offset: Fraction
    slope: Fraction
    middle: Fraction
    step: int  # the levels to one step of an input

    def reading_at(self, level: int) -> Fraction:
        return (level - self.middle) / self.slope + self.offset

    def for_floats(self) -> str:
        """Its ends are a level short of the limits, so that no rounding can pass those."""
        power = -math.frexp(self.slope * 256)[1] + 1  # a unit is 2^power
        if not 0 <= power + 126 <= 255:
            raise InputError(
                "A column's numbers are too small or too large for a board's floats. "
                "Change its units in the data, and train again."
            )
        unit = Fraction(2) ** power
        slope = min(round((self.slope * 256 * unit - 1) * 65536), 65535)
        origin = round(self.offset / unit - self.middle * 256 / (1 + Fraction(slope, 65536)))
        origin -= 1  # for what the chip's products drop
        low, high = (_float_from(self.reading_at(end)) for end in (self.step, LEVELS - 1))
        return f"{{{low}, {high - 1}, {power + 126}, {origin % (1 << 24)}, {slope}}}"

    def for_whole_numbers(self) -> str:
        """The rounded slope is pivoted at the offset, where most readings lie."""
        low = min(max(math.ceil(self.reading_at(self.step)), -32768), 32767)
        steep = round(self.slope * 65536) >= 1 << 24
        one = 256 if steep else 65536
        slope = min(round(self.slope * one), (1 << 24) - 1)
        furthest = Fraction(32767 if self.slope < LEVELS - 1 else low)
        pivot = min(max(self.offset, Fraction(low)), furthest)
        level = (pivot - self.offset) * self.slope + self.middle - (pivot - low) * slope / one
        start = min(max(round(level * 128), 0), LEVELS * 128 - 1)
        return f"{{{low}, {2 * start + steep}, {slope}}}"


def in_q16(columns: Columns, count: int) -> list[Line]:
    return _lines(columns, count, Fraction(q16.ONE), q16.LIMIT, 1)


def in_int8(columns: Columns, count: int, step: float, zero: int) -> list[Line]:
    return _lines(columns, count, 1 / Fraction(step), zero, 256)


def falling(columns: Columns) -> list[int]:
    """The columns whose lines give the mirror image of their inputs."""
    return [] if columns.scale is None else np.flatnonzero(columns.scale < 0).tolist()


def _lines(columns: Columns, count: int, one: Fraction, zero: int, step: int) -> list[Line]:
    """For inputs that have `zero` steps below 0, and `one` more up to 1."""
    middle = (zero + Fraction(1, 2)) * step
    if columns.offset is None or columns.scale is None:
        return [Line(Fraction(0), one * step, middle, step)] * count
    slopes = [Fraction(scale) * one * step for scale in columns.scale.tolist()]
    return [
        Line(Fraction(offset), abs(slope), middle if slope > 0 else LEVELS - middle, step)
        for offset, slope in zip(columns.offset.tolist(), slopes, strict=True)
    ]


def _float_from(value: Fraction) -> int:
    """The first float from this value on, as mlpbp_ordered gives it."""
    nearest = np.float32(float(min(max(value, -_FLOAT_MAX), _FLOAT_MAX)))
    bits = int(nearest.view(np.int32))
    return (bits ^ 0x7FFF_FFFF if bits < 0 else bits) + (Fraction(float(nearest)) < value)
