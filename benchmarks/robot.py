"""The figures in docs/robot.md: python benchmarks/robot.py [PART...]

The robots are steered by the host's model of q16, which equals the Mega's bit for bit.
"""

import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

import mlpbp
from mlpbp.cli.terminal import show
from mlpbp.experiments.robot import simulator
from mlpbp.experiments.robot.drives import RobotRun
from mlpbp.experiments.robot.summary import FIGURES
from mlpbp.pages.table import Table

ROOT = Path(__file__).parents[1]
UNSEEN = sorted((ROOT / "tests/fixtures/maps").glob("*.json"))
CONTROLLER = ROOT / "device/robot.json"
PAPERS_TABLES = {"robot1": 5, "robot2": 5, "robot3": 10}  # with their hidden widths

Cases = Iterator[tuple[str, Sequence[RobotRun]]]


def drive(data: str | None = None, **options: Any) -> list[RobotRun]:
    return mlpbp.robot(data, "cpython", **options).runs


def random_map(random: np.random.Generator) -> dict[str, Any]:
    """A room of 4 to 10 m a side, with 2 to 5 loose walls and triangles anywhere in it."""
    width, height = random.uniform(4, 10, 2)
    shapes = [np.array([(0, 0), (width, 0), (width, height), (0, height)])]
    for corners in random.integers(2, 4, random.integers(2, 6)):
        shapes.append(
            random.uniform(1, (width - 1, height - 1)) + random.uniform(-1, 1, (corners, 2))
        )
    walls = [np.hstack([shape, np.roll(shape, 1, axis=0)]) for shape in shapes]
    return {"walls": np.vstack(walls).tolist(), "start": [0.2, 0.2, 0]}


def maps() -> Cases:
    for run in drive(model=CONTROLLER, starts=100, maps=["room", "hall", "flat", *UNSEEN]):
        yield Path(run.map.name).stem, [run]
    random = np.random.default_rng(0)
    yield (
        "30 random",
        drive(model=CONTROLLER, starts=10, maps=[random_map(random) for _ in range(30)]),
    )


def sensors() -> Cases:
    for noise in (0.01, 0.02, 0.05, 0.1):
        yield f"noise {noise} m", drive(model=CONTROLLER, starts=100, noise=noise)
    for degrees in (30, 15, 1):
        with patch.object(simulator, "BEAM", np.radians(degrees)):
            yield f"beams of {degrees}°", drive(model=CONTROLLER, starts=100)


def seeds() -> Cases:
    yield "f32", drive(format="f32", starts=100)
    yield "int8", drive(format="int8", starts=100)
    for seed in range(2, 11):
        yield f"q16, seed {seed}", drive(starts=100, seed=seed)


def behaviours() -> Cases:
    """Five trainings of each table, each with 10 starts on each built-in map."""
    deeper = [("robot3", (10,) * depth) for depth in (2, 3)]
    for name, hidden in [*((name, (width,)) for name, width in PAPERS_TABLES.items()), *deeper]:
        runs = [
            run for seed in range(1, 6) for run in drive(name, hidden=hidden, starts=10, seed=seed)
        ]
        for wiring in dict.fromkeys(run.wiring for run in runs):
            yield f"{name} {hidden}, {wiring[0]} first", [r for r in runs if r.wiring == wiring]


def mse_table() -> Table:
    rows = []
    for name, width in PAPERS_TABLES.items():
        goal = 0.01 if name == "robot1" else 0.024
        for hidden in ((width,) * depth for depth in (1, 2, 3)):
            rows.append([f"{name} {hidden}"])
            for format in ("f32", "q16"):
                runs = (
                    mlpbp.train(name, format=format, hidden=hidden, seed=s) for s in range(1, 21)
                )
                mses = np.array([run.mse for run in runs])
                rows[-1] += [f"{np.median(mses):.4f}", f"{np.sum(mses < goal)} below {goal}"]
    return Table("Median MSE of 20 seeds", ["", "f32", "", "q16", ""], rows)


def driving_table(cases: Callable[[], Cases]) -> Table:
    figures = {name: spec for name, (_, spec) in FIGURES.items() if name != "distance"}
    rows = []
    for case, runs in cases():
        cells = {name: np.mean([getattr(run, name) for run in runs]) for name in figures}
        cells["least_coverage"] = min(run.least_coverage for run in runs)
        worst = min(run.collision_free for run in runs)
        rows.append([case, *map(format, cells.values(), figures.values()), f"{worst:.0%}"])
    return Table(cases.__name__, ["", *figures, "worst map"], rows)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (maps, sensors, seeds, behaviours)}
    if unknown := set(sys.argv[1:]) - {*parts, "mse"}:
        sys.exit(f"There is no part {unknown.pop()}. Choose from {', '.join(parts)}, mse.")
    for name in sys.argv[1:] or [*parts, "mse"]:
        show(mse_table() if name == "mse" else driving_table(parts[name]))
