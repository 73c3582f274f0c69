"""A trial as tables, beside the paper's figures."""

from collections.abc import Sequence

from mlpbp.experiments.robot.course import Course
from mlpbp.experiments.robot.drives import SPOT_METRES, SPOT_SECONDS, RobotRun
from mlpbp.experiments.robot.floor import TILE
from mlpbp.network.model import Model
from mlpbp.pages.table import Table
from mlpbp.training.results import Run
from mlpbp.training.showing.tables import clock_notes, describe, heading

PAPER_MSE = {("robot1", "3-5-2"): 0.01, ("robot3", "3-10-2"): 0.024}
PAPER_US: dict[str, dict[str, float]] = {
    "3-5-2": {"FFM-1": 1280, "FFM-2": 520, "sample": 1800},
    "3-10-2": {"FFM-1": 2630, "FFM-2": 880, "sample": 3510},
}
ODDITIES = {
    "robot2": "As the paper prints it, row 16 has a reading of 10 m, beyond the sensors' 3 m.",
    "robot3": "As the paper prints it, rows 4 and 13 disagree, which keeps the MSE above 0.0033.",
}
FIGURES = {
    "collision_free": ("starts without a collision", ".0%"),
    "collisions": ("collisions", ".3g"),
    "distance": ("distance, m", ".1f"),
    "mean_speed": ("net forward speed, m/s", ".2f"),
    "coverage": ("floor visited", ".0%"),
    "least_coverage": ("floor visited, worst start", ".0%"),
    "scraping": ("time against a wall", ".0%"),
    "spinning": ("time spinning", ".0%"),
    "stuck": ("time stuck", ".0%"),
}


def network_table(
    runs: Sequence[RobotRun], model: Model, training: Run | None, notes: list[str]
) -> Table:
    """One column for each target and for the paper's networks: the MSE, and the time to decide."""
    runs = list({run.label: run for run in runs}.values())
    name = training.data.name if training else ""
    mses = [run.mse for run in runs] + [PAPER_MSE.get((name, shape)) for shape in PAPER_US]
    times = [*(run.us for run in runs), *PAPER_US.values()]
    cycles = [run.cycles and run.cycles["sample"] for run in runs] + [None] * len(PAPER_US)
    modules = [*sorted({module for us in times for module in us} - {"sample"}, key=_depth)]
    rows = [
        _row("training MSE", mses, ".2g"),
        *(_row(f"{module}, µs", [us.get(module) for us in times], ",.1f") for module in modules),
        _row("decision, µs", [us["sample"] for us in times], ",.1f"),
        _row("decision, cycles", cycles, ",.0f"),
    ]
    header = [heading(run) for run in runs]
    header += [f"the paper\n{shape}" for shape in PAPER_US]
    notes = notes + [note for run in runs for note in run.notes]
    if name in ODDITIES:
        notes.append(ODDITIES[name])
    notes += clock_notes(runs)
    title = describe(training) if training else f"A {model.shape} network"
    filled = [row for row in rows if set(row[1:]) != {"-"}]
    return Table(title, ["", *header], filled, list(dict.fromkeys(notes)))


def driving_tables(rows: Sequence[Sequence[RobotRun]], course: Course) -> list[Table]:
    """One for each target and wiring, with a column for each map."""
    starts = "each map's start" if course.starts == 1 else f"{course.starts} random starts"
    noise = f", sensor noise {course.noise:g} m" if course.noise else ""
    tables = [
        Table(
            f"{caption(runs[0])}\n{course.seconds:g} s from {starts}{noise}",
            ["", *(run.map.name for run in runs)],
            [
                _row(text, [getattr(run, figure) for run in runs], spec)
                for figure, (text, spec) in FIGURES.items()
                if course.starts > 1 or figure != "least_coverage"
            ],
        )
        for runs in rows
    ]
    tables[-1].notes.append(
        f"Figures are per robot. The floor is counted in squares of {TILE} m.\n"
        f"Spinning or stuck: {SPOT_SECONDS} s within {SPOT_METRES} m, with or without a full turn."
    )
    return tables


def caption(run: RobotRun) -> str:
    return f"{run.label}; inputs: {', '.join(run.wiring)}"


def _row(name: str, values: Sequence[object], spec: str) -> list[str]:
    return [name, *("-" if value is None else format(value, spec) for value in values)]


def _depth(module: str) -> int:
    return int(module.removeprefix("FFM-"))
