"""What `robot` gives back."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mlpbp.errors import MlpbpError
from mlpbp.experiments.robot import summary
from mlpbp.experiments.robot.course import Course
from mlpbp.experiments.robot.drives import RobotRun
from mlpbp.network.model import Model
from mlpbp.pages import Reportable
from mlpbp.pages.table import Table
from mlpbp.training.results import Run


@dataclass(frozen=True, eq=False, repr=False)
class Trial(Reportable):
    runs: list[RobotRun]  # by target, then by wiring, then by map
    model: Model  # with training on the boards, the first board's
    failures: dict[str, MlpbpError]  # by target and format
    _course: Course
    _training: Run | None  # for a given model, its score on the table if there is one

    def tables(self) -> list[Table]:
        """The network on each target, then how the robots drove."""
        notes = list(self._training.notes if self._training else ())
        network = summary.network_table(self.runs, self.model, self._training, notes)
        return [network, *summary.driving_tables(self._rows(), self._course)]

    def picture(self, path: str | Path) -> None:
        """Save the trajectories as a .png, or play them back in a .gif."""
        from mlpbp.experiments.robot import pictures

        pictures.save(self._rows(), path)

    def to_json(self) -> dict[str, Any]:
        course = self._course
        return {
            "runs": [run.to_json() for run in self.runs],
            "data": self._training.data.name if self._training else None,
            "network": self.model.shape,
            "seconds": course.seconds,
            "noise": course.noise,
            "seed": course.seed,
            "notes": self.tables()[0].notes,
            "failures": {name: str(error) for name, error in self.failures.items()},
        }

    def _rows(self) -> list[list[RobotRun]]:
        """The runs of each target and wiring."""
        size = len(self._course.maps)
        return [self.runs[i : i + size] for i in range(0, len(self.runs), size)]

    def _page(self) -> tuple[str, list[Any]]:
        from mlpbp.experiments.robot import pictures, playback
        from mlpbp.training.showing.plots import mse_curves

        network, *driving = self.tables()
        blocks: list[Any] = [f"{name} failed: {error}" for name, error in self.failures.items()]
        for row, table in zip(self._rows(), driving, strict=True):
            blocks += [table, pictures.trajectories([row]), playback.player(row)]
        blocks.append(network)
        if self._training and self._training.curve:
            blocks.append(mse_curves({self._training.label: self._training.curve}))
        return f"The robot, steered by a {self.model.shape} network", blocks

    def __repr__(self) -> str:
        return "\n".join([f"<Trial of {self.model.shape}:", *(f"  {r!r}" for r in self.runs)]) + ">"
