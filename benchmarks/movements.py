"""The figure for movements in docs/data.md: python benchmarks/movements.py

The recordings are those that come with seglearn (arXiv:1802.01489): ten people do seven
shoulder exercises, with a watch that reads six axes at 50 Hz.
"""

import tempfile
from itertools import combinations
from pathlib import Path

import numpy as np
from seglearn.datasets import load_watch

import mlpbp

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


def main() -> None:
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


if __name__ == "__main__":
    main()
