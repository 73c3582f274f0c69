"""What a model lost by being quantised."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mlpbp.data import Dataset
from mlpbp.network import int8
from mlpbp.network.model import Model
from mlpbp.pages.table import Table
from mlpbp.training import health
from mlpbp.training.results import Run
from mlpbp.training.running import predict


@dataclass(frozen=True)
class Cost:
    before: Run
    after: Run
    held_out: bool

    @classmethod
    def of(cls, original: Model, quantized: Model, data: Dataset, held_out: bool) -> "Cost":
        return cls(predict(original, data, format="f32"), predict(quantized, data), held_out)

    def to_json(self) -> dict[str, Any]:
        before, after = self.before, self.after
        sizes = 4 * sum(k.weights.size for k in before.model.layers), len(int8.block(after.model))
        runs = [
            {
                key: value
                for key, value in run.to_json().items()
                if key not in ("outputs", "classes")
            }
            | {"bytes": size}
            for run, size in zip((before, after), sizes, strict=True)
        ]
        changed = None if before.classes is None else int(np.sum(before.classes != after.classes))
        return {
            "runs": runs,
            "samples": len(before.outputs),
            "held_out": self.held_out,
            "changed_classes": changed,
            "largest_difference": float(np.abs(before.outputs - after.outputs).max()),
        }

    def table(self) -> Table:
        figures = self.to_json()
        before, after = figures["runs"]
        rows = [
            [name, *_change(before[key] * unit, after[key] * unit, spec)]
            for name, key, unit, spec in (
                ("accuracy, %", "accuracy", 100, ".2f"),
                ("RMS error", "rmse", 1, ".4g"),
                ("bytes", "bytes", 1, ","),
            )
            if before[key] is not None
        ]
        notes = [f"The largest change in an output is {figures['largest_difference']:.3g}."]
        if figures["changed_classes"] is not None:
            notes.append(f"Samples that changed class: {figures['changed_classes']}.")
        if not self.held_out:
            notes.append("These are the samples that it was calibrated on; --test takes others.")
        if self.before.data.y is None:
            notes.append("With labels in the data, the accuracy or the error would be shown too.")
        title = f"{self.before.data.name}: {figures['samples']} samples; {self.after.model.shape}"
        model, data = self.after.model, self.after.data
        notes += [*data.notes, *health.warnings(model, "int8", model.inputs.scaled(data.x))]
        return Table(title, ["", "f32", "int8", "change"], rows, notes)


def _change(before: float, after: float, spec: str) -> list[str]:
    return [format(before, spec), format(after, spec), format(after - before, "+" + spec)]
