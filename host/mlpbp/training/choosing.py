"""Choosing a table's weight decay, hidden layer and epochs, by the estimate of each candidate.

A candidate must do clearly better to displace a more usual or a simpler one, since among several
that are as good, one is sure to be lucky. docs/learning.md has the figures.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mlpbp.data.progress import report
from mlpbp.network.model import Array, widths
from mlpbp.network.prng import initial_layers
from mlpbp.training import recipes
from mlpbp.training.estimate import FEWEST_ROWS, copies_needed, estimating, needs_numpy
from mlpbp.training.job import Job
from mlpbp.training.records import Estimate
from mlpbp.training.scaling import wild

# Decays, as multiples of the rate, with the usual one first. An epoch of more rows wins more of
# each weight back, so the same decay holds a small table tighter than a large one.
DECAYS = {"classification": (1.5, 0.15, 10), "regression": (0, 1.5, 10)}

MOST_WORK = 250_000_000  # weights times samples in one estimate, up to which others are tried
LONG_TRAINING = 100_000  # samples, over all epochs
CALIBRATION_ROWS = 200
FEW_INPUTS = 4
FEWEST_TO_TRY = 3  # rows. Any two lie on a straight line
SMOOTH = 0.1  # the share of the values' variance that a calibration's estimate may leave
EXACT = 1e-8  # a loss that q16 could not tell from none
NEARLY_EXACT = 5e-4  # an error of about 1% of the values' range

STRAIGHT = "A straight line does as well here, so there is no hidden layer. --hidden 16 adds one."
LONG = "The values are smooth, so it learns for {:,} epochs. --epochs chooses otherwise."


@dataclass(frozen=True)
class Trial:
    job: Job
    estimate: Estimate | None
    losses: Array  # of the held-out rows that count

    def clearly_beats(self, other: "Trial") -> bool:
        """By more than the standard error of the rows' differences."""
        if self.estimate is None or other.estimate is None:  # one has diverged
            return self.estimate is not None
        gains = other.losses - self.losses
        return bool(gains.mean() > gains.std() / len(gains) ** 0.5 + EXACT)

    def fits_closer_than(self, other: "Trial") -> bool:
        """By half, in the typical row. A sharp bend is missed by any copy that lacks its row."""
        if self.estimate is None:
            return False
        return bool(np.median(self.losses) < np.median(other.losses) / 2)


def choose(job: Job, given: recipes.Given) -> tuple[Job, Estimate | None]:
    """The best job for a new model of a table, with the options `given` left as they are.

    Its estimate comes with it, if that was worked out on the way and applies to the run.
    """
    if job.continued or not recipes.is_untuned(job.data, given):
        return job, None
    may_be_straight = job.data.task == "regression" and "hidden" not in given
    if job.settings.epochs == 0:
        return _untrained(job, given) if may_be_straight else job, None

    candidates = [job] if "decay" in given else _with_each_decay(job)
    if len(job.data.x) < FEWEST_ROWS or _work(job) > MOST_WORK:
        candidates = candidates[:1]
    may_be_long = _is_calibration(job) and "epochs" not in given
    if len(candidates) == 1 and not may_be_straight and not may_be_long:
        return candidates[0], None

    best = _best_of(candidates, "trying the network")
    if may_be_long:
        best = _long_if_better(best, given)
    if may_be_straight:
        straight = _best_of([_without_hidden_layer(job)], "trying a straight line")
        if may_be_long:
            straight = _long_if_better(straight, given)
        if _does_as_well(straight, best):
            best = straight
    has_estimate = len(job.data.x) >= FEWEST_ROWS and job.folds.of_row.any() and not job.test
    return best.job, best.estimate if has_estimate else None


def _untrained(job: Job, given: recipes.Given) -> Job:
    """With the first weights of the network that would have been trained."""
    others = {name: value for name, value in given.items() if name != "epochs"}
    chosen, _ = choose(_with(job, epochs=recipes.best(job.data, others).epochs), others)
    return job if chosen.settings.hidden else _without_hidden_layer(job)


def _best_of(candidates: list[Job], step: str) -> Trial:
    report(step, 0, len(candidates))
    trials = []
    for candidate in candidates:
        trials.append(_trial(candidate))
        report(step, len(trials), len(candidates))
    best = trials[0]
    for trial in trials[1:]:
        if trial.clearly_beats(best):
            best = trial
    return best


def _long_if_better(short: Trial, given: recipes.Given) -> Trial:
    if not _is_smooth(short):
        return short
    long = _best_of([_trained_long(short.job, given.get("decay", 0))], "trying more epochs")
    return long if long.fits_closer_than(short) else short


def _does_as_well(straight: Trial, curved: Trial) -> bool:
    rows = len(straight.job.data.x)
    if rows >= FEWEST_ROWS or straight.estimate is None:
        return not curved.clearly_beats(straight)
    # Of so few rows, each that is held out leaves a gap too wide for a curve to show its worth.
    return straight.clearly_beats(curved) or bool(straight.losses.mean() < NEARLY_EXACT)


def _trial(job: Job) -> Trial:
    data = job.data
    if not job.folds.of_row.any():  # all rows are of one group, so only single ones can sit out
        data = replace(data, groups=None)
    with estimating(
        replace(job, data=data, test=None), job.settings.epochs, FEWEST_TO_TRY
    ) as result:
        estimate = result()
    if estimate is None:
        return Trial(job, None, np.empty(0))
    losses = estimate.losses(job.model)
    telling = _telling_rows(job)[estimate.rows]
    return Trial(job, estimate, losses[telling] if telling.any() else losses)


def _telling_rows(job: Job) -> Array:
    """All but those whose values no copy could know, and whose errors would drown the others."""
    x, y = job.data.x, job.data.y
    assert y is not None
    if job.data.task != "regression":
        return np.ones(len(x), bool)
    telling = np.asarray(~wild(np.hstack([x, y])).any(axis=1))
    # A copy that lacks one end must guess how the curve goes on. With many inputs, that is usual.
    if _is_calibration(job) and x.shape[1] <= FEW_INPUTS:
        telling[x.argmin(axis=0)] = telling[x.argmax(axis=0)] = False
    return telling


def _is_calibration(job: Job) -> bool:
    return job.data.task == "regression" and len(job.data.x) <= CALIBRATION_ROWS


def _is_smooth(trial: Trial) -> bool:
    """Whether it nearly fits, but not quite: then noise is not what holds it back."""
    if trial.estimate is None or _work(_trained_long(trial.job, 0)) > MOST_WORK:
        return False
    _, d = trial.job.training_set
    loss_of_the_mean = d.var(axis=0).sum() / 2
    return bool(EXACT < trial.losses.mean() < SMOOTH * loss_of_the_mean)


def _work(job: Job) -> float:
    """Roughly what its estimate costs, in steps of one weight."""
    rows = len(job.data.x)
    weights = sum(layer.weights.size for layer in job.model.layers)
    overhead = 40_000 if needs_numpy(job) else 150  # a sample's, in NumPy or in C
    return copies_needed(job) * job.settings.epochs * rows * (weights + overhead)


def _with_each_decay(job: Job) -> list[Job]:
    decays = (times * job.settings.rate for times in DECAYS[job.data.task])
    return [_with(job, decay=float(f"{decay:.2g}")) for decay in decays]


def _without_hidden_layer(job: Job) -> Job:
    job = _with(job, hidden=())
    shape = widths(job.model.layers)
    layers = initial_layers((shape[0], shape[-1]), job.settings.activations, int(job.settings.seed))
    return replace(
        job, model=replace(job.model, layers=tuple(layers)), notes=(*job.notes, STRAIGHT)
    )


def _trained_long(job: Job, decay: float) -> Job:
    """Momentum and a small batch add up steps that q16 would round away one by one."""
    epochs = LONG_TRAINING // len(job.data.x)
    job = _with(job, epochs=epochs, decay=decay, momentum=0.9, batch=4)
    return replace(job, notes=(*job.notes, LONG.format(epochs)))


def _with(job: Job, **settings: Any) -> Job:
    return replace(job, settings=replace(job.settings, **settings))
