"""What `train`, `predict` and `compare` give back: records that can show themselves."""

from dataclasses import dataclass
from typing import Any

from mlpbp.errors import MlpbpError
from mlpbp.pages import Reportable
from mlpbp.pages.table import Table
from mlpbp.training import run_tables
from mlpbp.training.records import Agreement, Record


class Run(Record, Reportable):
    def _page(self) -> tuple[str, list[Any]]:
        from mlpbp.training.run_plots import figures

        outputs = [] if self.settings else [run_tables.outputs_table(self)]
        blocks = [*outputs, run_tables.runs_table([self]), *figures([self])]
        return f"{self.data.name} on {self.label}", blocks

    def __repr__(self) -> str:
        return f"<Run {self.label} {self.model.shape}: mse={self.mse}, accuracy={self.accuracy}>"


@dataclass(frozen=True, eq=False)
class Comparison(Reportable):
    runs: list[Run]
    agreements: list[Agreement]  # one for each run
    failures: dict[str, MlpbpError]  # by target and format

    @property
    def agree(self) -> bool:
        return not self.failures and all(agreement.agrees for agreement in self.agreements)

    def to_json(self) -> dict[str, Any]:
        runs = [
            run.to_json() | {"agrees": agreement.agrees, "difference": agreement.difference}
            for run, agreement in zip(self.runs, self.agreements, strict=True)
        ]
        failures = {name: str(error) for name, error in self.failures.items()}
        return {"runs": runs, "agree": self.agree, "failures": failures}

    def _table(self) -> Table:
        return run_tables.comparison_table(self.runs, self.agreements, bool(self.failures))

    def _page(self) -> tuple[str, list[Any]]:
        from mlpbp.training.run_plots import figures

        blocks: list[Any] = [f"{name} failed: {error}" for name, error in self.failures.items()]
        if self.runs:
            blocks += [self._table(), *figures(self.runs)]
        return "One network, side by side", blocks
