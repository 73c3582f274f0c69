"""The figures in docs/movements.md: python benchmarks/movements.py [RECORDINGS ...]

By default the recordings are those that come with seglearn (arXiv:1802.01489): ten people do seven
shoulder exercises, with a watch that reads six axes at 50 Hz. Any others are scored on the last
quarter of each class's recordings.
"""

import sys
import tempfile
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np
from seglearn.datasets import load_watch

import mlpbp
from mlpbp.network.model import Array

CHOICES = 20  # of the 120 ways to hold out three people


def write_recordings(folder: Path) -> dict[Path, int]:
    """A file for each recording, as a user would have them, and who made it."""
    watch, people = load_watch(), {}
    for take, (rows, y, who) in enumerate(
        zip(watch["X"], watch["y"], watch["subject"], strict=True)
    ):
        path = folder / f"{watch['y_labels'][y]}.{take}.csv"
        np.savetxt(path, rows, "%.4f", ",", header=",".join(watch["X_labels"]), comments="")
        people[path] = int(who)
    return people


def exercises() -> None:
    random, scores = np.random.default_rng(0), []
    with tempfile.TemporaryDirectory() as folder:
        people = write_recordings(Path(folder))
        trios = list(combinations(sorted({*people.values()}), 3))
        for held in random.permutation(trios)[:CHOICES].tolist():
            known = [path for path, who in people.items() if who not in held]
            others = [path for path, who in people.items() if who in held]
            run = mlpbp.train(known, test=others, window=100, format="q16")
            scores.append(run.accuracy or 0)
            print(f"{run.model.shape} in q16, without people {held}: {scores[-1]:.1%}", flush=True)
    print(f"Mean {np.mean(scores):.1%}, from {min(scores):.1%} to {max(scores):.1%}")


def later_recordings(source: str, folder: Path) -> None:
    data = mlpbp.load_data(source, window="whole")
    assert data.cuts and data.y is not None
    takes, held_out = list(data.cuts), []
    for number, name in enumerate(np.unique(data.y)):
        own = [takes[i] for i in np.flatnonzero(data.y == name)]
        known = len(own) * 3 // 4
        held_out += [(f"class {number}", rows) for rows in own[known:]]
        for take, rows in enumerate(own):
            (part := folder / ("learn" if take < known else "later")).mkdir(exist_ok=True)
            np.savetxt(part / f"class {number}.{take}.csv", rows, "%.7g", ",")
    run = mlpbp.train(folder / "learn", test=folder / "later", window="whole", format="q16")
    assert run.model.window and run.familiar is not None
    print(
        f"{source}: {run.model.shape}, {run.accuracy:.1%} right, {run.familiar.mean():.0%} familiar"
    )
    if run.model.window.trigger:
        in_a_stream(run.model, held_out)


def in_a_stream(model: mlpbp.Model, takes: list[tuple[str, Array]]) -> None:
    """Each is followed by as many rows of rest, with 2% of their deviation as noise."""
    random, parts = np.random.default_rng(0), list[Array]()
    level = np.mean([rows[0] for _, rows in takes], axis=0)
    noise = 0.02 * np.vstack([rows for _, rows in takes]).std(axis=0)
    for _, rows in takes:
        parts += rows, random.normal(level, noise, (len(rows), len(level)))
    starts = np.cumsum([len(part) for part in [parts[-1], *parts]])[:-1:2]
    stream = np.vstack([parts[-1], *parts])
    for kind, judge in (("or none of these", model), ("a class", replace(model, familiar=None))):
        answers: list[list[str | None]] = [[] for _ in takes]
        for answer in mlpbp.listen(judge, stream):
            answers[starts.searchsorted(answer.row) - 1].append(answer.name)
        one = np.mean([len(own) == 1 for own in answers])
        right = np.mean([own == [name] for own, (name, _) in zip(answers, takes, strict=True)])
        print(f"  in a stream ({kind}): {one:.1%} get one answer, {right:.1%} the right one")


if __name__ == "__main__":
    for given in sys.argv[1:]:
        with tempfile.TemporaryDirectory() as scratch:
            later_recordings(given, Path(scratch))
    if not sys.argv[1:]:
        exercises()
