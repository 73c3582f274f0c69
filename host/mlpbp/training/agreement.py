"""Whether a target has learned the same network as this computer, and how to say so."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Agreement:
    """A run's final weights against the host's, in the same format."""

    difference: float  # the largest
    agrees: bool  # whether rounding explains all of the difference
    verdict: str
    apart: bool = False  # whether training has magnified the rounding, into other weights

    def to_json(self) -> dict[str, Any]:
        return {"agrees": self.agrees, "difference": self.difference, "apart": self.apart}


def conclusion(agreements: Sequence[Agreement], some_failed: bool) -> str:
    """The last words of a comparison."""
    if not all(agreement.agrees for agreement in agreements):
        return "The targets DISAGREE: see docs/troubleshooting.md."
    if any(agreement.apart for agreement in agreements):
        return (
            "Rounding has led the weights apart, so these are not the same network. This training "
            "magnifies the smallest error, on this computer too. A lower --rate keeps the weights "
            "together, and so does --format q16."
        )
    return "The targets that finished agree." if some_failed else "The targets agree."
