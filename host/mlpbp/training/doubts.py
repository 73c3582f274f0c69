"""Notes on a score that is worse than it looks."""

import numpy as np

from mlpbp.data.names import quoted
from mlpbp.training.estimate import FEWEST_ROWS
from mlpbp.training.records import Record
from mlpbp.training.scaling import wild


def useless(run: Record) -> tuple[str, ...]:
    """If, by its most honest score, the run might as well have ignored its inputs."""
    scores = run.honest
    y = scores.data.y
    assert y is not None and run.data.y is not None
    if scores.accuracy is None:
        plain = float(np.mean((y - run.data.y.mean(axis=0)) ** 2) ** 0.5)
        # A wild value would swamp both errors.
        no_better = (scores.rmse or 0) > 0.98 * plain > 0 and not wild(y).any()
        guess = f"the mean, which is off by {plain:.4g}"
    else:
        plain = np.unique(y, return_counts=True)[1].max() / len(y)
        luck = 2 * (plain * (1 - plain) / len(y)) ** 0.5 * (len(y) >= FEWEST_ROWS)
        no_better = scores.accuracy <= plain + luck and scores.accuracy < 1
        guess = f"the commonest answer, which is right for {plain:.1%}"
    note = (
        f"Luck aside, this model does no better than always giving {guess}. It needs more "
        "epochs, more rows, or inputs that say more about the label."
    )
    return (note,) * bool(no_better and run.curve)


def missed(run: Record) -> tuple[str, ...]:
    """If it gets most samples of some class wrong."""
    found = [
        f"{quoted(name)} ({total - answers[name]:,} of {total:,})"
        for name, answers in (run.confusion or {}).items()
        if (total := sum(answers.values())) > max(2 * answers[name], 2)
    ]
    some = ", ".join(found[:5]) + f" and {len(found) - 5} more" * (len(found) > 5)
    note = f"Mostly missed: {some}. Add more such samples, or inputs that set them apart."
    return (note,) * bool(found and (run.curve or not run.settings))
