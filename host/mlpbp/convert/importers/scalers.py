"""The scaling that was applied to the readings before training, which a network's file lacks."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mlpbp.convert.importers.chain import Chain
from mlpbp.data import Source, read_rows
from mlpbp.data.names import listed, positions
from mlpbp.errors import InputError
from mlpbp.network.model import Array
from mlpbp.network.settings import require_choice

Numbers = float | Sequence[float] | Array

SCALERS = ("standard", "minmax")


@dataclass(frozen=True)
class Scaling:
    """The network learned from (reading - subtract) / divide, or from a scaler's results."""

    subtract: Numbers | None = None
    divide: Numbers | None = None
    scale_from: Source | None = None  # the readings that the scaler was fitted to
    scaler: str | None = None

    def apply(self, chain: Chain, names: Sequence[str]) -> Sequence[str]:
        """Put it before the chain. Gives the inputs' `names`, or else those of the readings."""
        subtract, divide = self.subtract, self.divide
        given = subtract is not None or divide is not None
        if self.scale_from is None and self.scaler is not None:
            raise InputError("A scaler needs the readings that it was fitted to. Add --scale-from.")
        if self.scale_from is not None and given:
            raise InputError("Give either --scale-from, or --subtract and --divide, but not both.")
        if not chain.layers or not (given or self.scale_from is not None):
            return names
        count = chain.layers[0].inputs
        if self.scale_from is not None:
            require_choice("scaler", self.scaler or "standard", SCALERS)
            x, names = _readings(self.scale_from, count, names)
            if self.scaler == "minmax":
                subtract, spread = x.min(axis=0), np.ptp(x, axis=0)
            else:
                subtract, spread = x.mean(axis=0), x.std(axis=0)
            divide = np.where(np.ptp(x, axis=0) > 0, spread, 1)  # as scikit-learn has it
        divisors = _each(1 if divide is None else divide, count, "--divide")
        if (abs(divisors) < 1e-30).any():
            raise InputError("--divide holds a 0. For an input that was not divided, give 1.")
        chain.scale_first(_each(0 if subtract is None else subtract, count, "--subtract"), divisors)
        return names


def _each(given: Numbers, count: int, option: str) -> Array:
    """A number for each input. Fewer are repeated, as for the rows of a window."""
    try:
        numbers = np.asarray(given, float).ravel()
    except (TypeError, ValueError):
        raise InputError(f"{option} takes numbers. Separate them with commas.") from None
    if not (abs(numbers) <= 1e30).all():
        raise InputError(f"{option} holds something that is not a finite number. Correct it.")
    if not len(numbers) or count % len(numbers):
        raise InputError(
            f"{option} has {len(numbers)} numbers, but the network has {count} inputs. Give one "
            "for all, one for each input, or one for each column of a window's rows."
        )
    return np.tile(numbers, count // len(numbers))


def _readings(source: Source, count: int, names: Sequence[str]) -> tuple[Array, Sequence[str]]:
    """Without any labels, clocks and counters, and the names for the inputs."""
    data = read_rows(source, (), "anomaly", (), (), False, "none")
    x, own = data.x, data.input_names
    found = positions(names, own)
    if names and None not in found:
        return x[:, np.array(found)], names
    if x.shape[1] == count + 1 and data.y is None:  # a label that is a number, at the end
        x, own = x[:, :-1], own[:-1]
    if count % x.shape[1]:
        which = f" ({listed(own)})" if own else ""
        raise InputError(
            f"{data.name} has {x.shape[1]} columns of readings{which}, but the network has "
            f"{count} inputs. Name the right ones with --inputs, in the network's order."
        )
    if names and own and len(own) == count and any(i is not None for i in found):
        missing = [name for name, i in zip(names, found, strict=True) if i is None]
        raise InputError(f"{data.name} has no readings named {listed(missing)}. Check --inputs.")
    return x, names or (own if len(own) == count else ())
