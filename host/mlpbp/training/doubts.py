"""Notes on a score that is worse than it looks, and a word on a call that is not what it seems."""

import numpy as np

from mlpbp.data.names import quoted
from mlpbp.errors import InputError
from mlpbp.targets.base import Target
from mlpbp.training.estimate import FEWEST_ROWS
from mlpbp.training.records import Record
from mlpbp.training.scaling import wild

MOST_NAMED = 5


def check_target(target: object) -> None:
    """Those who know scikit-learn first try `train(X, y)`."""
    if target is not None and not isinstance(target, str | Target):
        raise InputError(
            "The second argument says where to train, such as 'avr', and takes no labels. "
            "Write mlpbp.train(mlpbp.Dataset(X, y)), or mlpbp.Classifier().fit(X, y), "
            "or for values mlpbp.Regressor().fit(X, y)."
        )


def useless(run: Record) -> tuple[str, ...]:
    """If, by its most honest score, the run might as well have ignored its inputs."""
    if not run.curve:
        return ()
    scores = run.honest
    y = scores.data.y
    assert y is not None and run.data.y is not None
    if scores.accuracy is None:
        plain = float(np.mean((y - run.data.y.mean(axis=0)) ** 2) ** 0.5)
        # A wild value would swamp both errors.
        no_better = plain > 0 and (scores.rmse or 0) > 0.98 * plain and not wild(y).any()
        guess = f"the mean, which is off by {plain:.4g}"
    else:
        plain = np.unique(y, return_counts=True)[1].max() / len(y)
        luck = 2 * (plain * (1 - plain) / len(y)) ** 0.5 if len(y) >= FEWEST_ROWS else 0
        no_better = scores.accuracy <= plain + luck and scores.accuracy < 1
        guess = f"the commonest answer, which is right for {plain:.1%}"
    if not no_better:
        return ()
    return (
        f"Luck aside, this model does no better than always giving {guess}. It needs more "
        "epochs, more rows, or inputs that say more about the label.",
    )


def missed(run: Record) -> tuple[str, ...]:
    """If it gets most samples of some class wrong."""
    if run.settings and not run.curve:  # it has its first weights, as asked
        return ()
    found = []
    for name, answers in (run.confusion or {}).items():
        total = sum(answers.values())
        if total > max(2 * answers[name], 2):
            found.append(f"{quoted(name)} ({total - answers[name]:,} of {total:,})")
    if not found:
        return ()
    some = ", ".join(found[:MOST_NAMED])
    if len(found) > MOST_NAMED:
        some += f" and {len(found) - MOST_NAMED} more"
    return (f"Mostly missed: {some}. Add more such samples, or inputs that set them apart.",)
