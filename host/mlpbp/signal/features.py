"""A stretch of a signal as a few numbers, so that a small network can recognise it.

Features come in families. Each is a module with the features' NAMES, and a function that takes
windows x rows x columns and gives an array of windows x columns for each name. A chip works out
every feature from running sums: it keeps no rows.
"""

from collections.abc import Sequence

import numpy as np

from mlpbp.signal import order, rhythm, size, sliding
from mlpbp.signal.arrays import Array as Array

FAMILIES = {"size": size, "rhythm": rhythm, "order": order, "sliding": sliding}

FEATURES, BANDS, PARTS, MARKS = size.NAMES, rhythm.NAMES, order.NAMES, order.MARKS
SETS = (FEATURES, FEATURES + BANDS, FEATURES + PARTS, FEATURES + BANDS + PARTS)


def families(names: Sequence[str]) -> list[str]:
    """The families that these features belong to."""
    return [name for name, family in FAMILIES.items() if family.NAMES[0] in names]


def features(windows: Array, names: Sequence[str] = FEATURES) -> Array:
    """From windows x rows x columns to a row for each window: the first column's, then the next."""
    found = []
    for family in families(names):
        found += FAMILIES[family].features(windows)
    return np.stack(found, axis=2).reshape(len(windows), -1)
