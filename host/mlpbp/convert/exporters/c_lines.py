"""A column's scaling as the straight lines of mlpbp_scale.h, which explains their fields."""

import math
from bisect import bisect_left
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from mlpbp.errors import InputError
from mlpbp.network import q16
from mlpbp.network.model import Columns

LEVELS = 1 << 16
_MOST_UNITS = (1 << 31) - (1 << 25)  # at an origin, for the whole line to fit in an int32_t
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
        """Its ends are where the chip's own arithmetic leaves the lowest input and reaches the
        highest. So a chip that saturates gives the same inputs as one that tests for the ends."""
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
        low = _float_with_units(origin + _units_along(self.step, slope), unit)
        high = _float_with_units(origin + _units_along(LEVELS - 1, slope), unit) - 1
        exponent = power + 126
        distant = abs(origin) > _MOST_UNITS or exponent > 252
        if distant:
            origin %= 1 << 24
        return f"MLPBP_FLOAT_LINE({low}, {high}, {exponent}, {origin}, {slope}, {int(distant)})"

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


def _units_along(level: int, slope: int) -> int:
    """The fewest units from the origin at which level_of_float, in C, reaches this level."""

    def level_at(along: int) -> int:
        high, low = divmod(along, 256)
        return (along + high * slope // 256 + low * (slope // 256) // 256) // 256

    return bisect_left(range(1 << 24), level, key=level_at)


def _float_with_units(units: int, unit: Fraction) -> int:
    """The first float that has so many units, when they are rounded towards zero."""
    if units > 0:
        return _float_from(units * unit)
    less_than_any_float = Fraction(1, 1 << 200)
    return _float_from((units - 1) * unit + less_than_any_float)


def _float_from(value: Fraction) -> int:
    """The first float from this value on, as mlpbp_ordered gives it."""
    nearest = np.float32(float(min(max(value, -_FLOAT_MAX), _FLOAT_MAX)))
    bits = int(nearest.view(np.int32))
    return (bits ^ 0x7FFF_FFFF if bits < 0 else bits) + (Fraction(float(nearest)) < value)
