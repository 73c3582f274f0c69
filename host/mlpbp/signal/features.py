"""A stretch of a signal as a few numbers, so that a small network can recognise it.

Features come in families. Each is a module with the features' NAMES, and a function that takes
windows x rows x columns and gives an array of windows x columns for each name. A chip works out
every feature from running sums: it keeps no rows.
"""

from collections.abc import Sequence

import numpy as np

from mlpbp.signal import order, rhythm, size, sliding
from mlpbp.signal.arrays import Array

OPTIONAL = {"rhythm": rhythm, "order": order}  # beside the size. A new family is entered here
FAMILIES = {"size": size, **OPTIONAL, "sliding": sliding}

FEATURES, BANDS, PARTS = size.NAMES, rhythm.NAMES, order.NAMES


def _sets() -> tuple[tuple[str, ...], ...]:
    """The size with every choice of the optional families, from none to all."""
    sets: list[tuple[str, ...]] = [size.NAMES]
    for family in OPTIONAL.values():
        sets += [names + family.NAMES for names in sets]
    return tuple(sets)


SETS = _sets()


def families(names: Sequence[str]) -> list[str]:
    """The families that these features belong to."""
    return [name for name, family in FAMILIES.items() if family.NAMES[0] in names]


def features(windows: Array, names: Sequence[str] = FEATURES) -> Array:
    """From windows x rows x columns to a row for each window: the first column's, then the next."""
    found = []
    for family in families(names):
        found += FAMILIES[family].features(windows)
    return np.stack(found, axis=2).reshape(len(windows), -1)
