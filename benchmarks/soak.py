"""Seeded faults on the link to each virtual board: python benchmarks/soak.py

A run meets one to five faults. It must give the very result of a run without faults, or an error
with a remedy, after which the board must work again.
"""

import argparse
import math
import random
import signal
import sys
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from mlpbp.cli import terminal
from mlpbp.pages.table import Table

sys.path.append(str(Path(__file__).parents[1] / "tests/support"))
from link_trials import trial_on  # type: ignore[import-not-found]

# Each board has a third of the faults, which its phases share thus.
PYTHON_PHASES = {"greeting": 0.1, "library": 0.06, "f32": 0.28, "q16": 0.28, "streamed": 0.28}
BOARDS = {
    "avr": {"f32": 0.4, "q16": 0.4, "streamed": 0.2},
    "pico": PYTHON_PHASES,
    "micropython": PYTHON_PHASES,
}
STINT = 500  # faults, for one process and its board
PROCESSES = 6  # more than most computers have cores, since a fault often means a wait
HANG_SECONDS = 60  # a run takes about one, and the host gives up on a silent board within ten
COLUMNS = ("faults", "same", "error", "wrong", "hang")


class Hang(BaseException):
    """Not an Exception, so that nothing in the product catches it."""


def ring(*_: object) -> None:
    raise Hang


def stint(kind: str, phase: str, faults: int, seed: str) -> Counter[str]:
    chance, counts = random.Random(seed), Counter[str]()
    signal.signal(signal.SIGALRM, ring)
    while counts["faults"] < faults:
        with trial_on(kind, phase) as trial:
            while counts["faults"] < faults:
                most = min(5, faults - counts["faults"])
                chosen = [trial.fault(chance) for _ in range(chance.randint(1, most))]
                signal.alarm(HANG_SECONDS)
                try:
                    outcome = trial.outcome(*chosen)
                except (Hang, Exception) as error:
                    verdict = "hang" if isinstance(error, Hang) else "wrong"
                    outcome = Counter({"faults": len(chosen), verdict: 1})
                    terminal.remark(repr(error))
                signal.alarm(0)
                counts += outcome
                if outcome["wrong"] or outcome["hang"]:
                    terminal.remark(f"{seed}: {dict(outcome)} from {chosen}")
                    break  # go on with a new board
    return counts


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--faults", type=int, default=20_000)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    stints = [
        (kind, phase, min(STINT, faults - done), f"{options.seed} {kind} {phase} {done}")
        for kind, phases in BOARDS.items()
        for phase, share in phases.items()
        for faults in [math.ceil(options.faults * share / len(BOARDS))]
        for done in range(0, faults, STINT)
    ]
    totals: dict[str, Counter[str]] = defaultdict(Counter)
    with ProcessPoolExecutor(PROCESSES) as pool:
        results = pool.map(stint, *zip(*stints, strict=True))
        for (kind, _, _, seed), counts in zip(stints, results, strict=True):
            terminal.remark(f"{seed}: {dict(counts)}")
            totals[kind] += counts
    totals["all"] = sum(totals.values(), Counter())
    rows = [[kind, *(f"{counts[key]:,}" for key in COLUMNS)] for kind, counts in totals.items()]
    header = ["board", "faults", "runs unchanged", "clear errors", "wrong results", "hangs"]
    terminal.show(Table(f"Link faults, seed {options.seed}", header, rows))
    return int(totals["all"]["wrong"] + totals["all"]["hang"] > 0)


if __name__ == "__main__":
    sys.exit(main())
