"""Samples as the user gave them."""

from dataclasses import dataclass, field
from typing import Any

from mlpbp.model import Array


@dataclass(frozen=True, eq=False)
class Dataset:
    x: Array  # raw readings, one row per sample
    y: Array | None = None  # a class name per sample (1-D), a row of numbers per sample, or unknown
    input_names: tuple[str, ...] = ()  # empty without a header
    output_names: tuple[str, ...] = ()
    name: str = "data"
    test: "Dataset | None" = None  # a built-in's own held-out rows
    defaults: dict[str, Any] = field(default_factory=dict)  # settings known to converge
    scale: bool = True  # False where the network should see the numbers as they are

    @property
    def task(self) -> str:
        return "classification" if self.y is not None and self.y.ndim == 1 else "regression"
