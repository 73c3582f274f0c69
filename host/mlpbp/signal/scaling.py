"""From readings or features, in the user's units, to numbers near 1."""

from dataclasses import dataclass

import numpy as np

from mlpbp.signal.arrays import Array


@dataclass(frozen=True, eq=False)
class Columns:
    """Names and scaling of the inputs or the outputs: the network sees (raw - offset) * scale."""

    names: tuple[str, ...] = ()  # empty when the columns are known by position only
    offset: Array | None = None  # both None when the values are used as they are
    scale: Array | None = None

    def scaled(self, raw: Array) -> Array:
        if self.scale is None or self.offset is None:
            return raw
        with np.errstate(over="ignore"):  # the caller reports what infinities lead to
            return (raw - self.offset) * self.scale

    def raw(self, scaled: Array) -> Array:
        if self.scale is None or self.offset is None:
            return scaled
        return scaled / self.scale + self.offset
