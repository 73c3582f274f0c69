"""What `train`, `predict` and `compare` give back: records that can show themselves."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from mlpbp.errors import MlpbpError
from mlpbp.pages import Reportable
from mlpbp.pages.table import Table
from mlpbp.training.agreement import Agreement
from mlpbp.training.records import Record
from mlpbp.training.showing import tables


class Run(Record, Reportable):
    def _page(self) -> tuple[str, list[Any]]:
        from mlpbp.training.showing.plots import figures

        outputs = [] if self.settings else [tables.outputs_table(self)]
        blocks = [*outputs, tables.run_table(self), *tables.classes_table(self), *figures([self])]
        return f"{self.data.name} on {self.label}", blocks

    def __repr__(self) -> str:
        return f"<Run {self.label} {self.model.shape}: mse={self.mse}, accuracy={self.accuracy}>"


@dataclass(frozen=True, eq=False)
class Comparison(Reportable):
    runs: list[Run]
    agreements: list[Agreement]  # one for each run
    failures: dict[str, MlpbpError]  # by target and format
    notes: Sequence[str] = ()  # on the runs that were shortened or left out

    @property
    def agree(self) -> bool:
        return not self.failures and all(agreement.agrees for agreement in self.agreements)

    def to_json(self) -> dict[str, Any]:
        runs = [
            run.to_json() | agreement.to_json()
            for run, agreement in zip(self.runs, self.agreements, strict=True)
        ]
        failures = {name: str(error) for name, error in self.failures.items()}
        return {"runs": runs, "agree": self.agree, "failures": failures, "notes": [*self.notes]}

    def _table(self) -> Table:
        table = tables.comparison_table(self.runs, self.agreements, bool(self.failures))
        table.notes[-1:-1] = self.notes
        return table

    def _page(self) -> tuple[str, list[Any]]:
        from mlpbp.training.showing.plots import figures, platforms

        blocks: list[Any] = [f"{name} failed: {error}" for name, error in self.failures.items()]
        if self.runs:
            blocks += [self._table(), platforms(self.runs), *figures(self.runs)]
        return "One network, side by side", blocks
