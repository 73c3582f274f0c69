"""How far a signal's samples may lie from their class, by what held-out copies have heard."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from mlpbp.network import q16
from mlpbp.network.model import Model
from mlpbp.signal.familiarity import NO_LIMIT
from mlpbp.signal.listener import Answer
from mlpbp.training.familiarity import KEPT_RECORDINGS, labels_of, limit_for, measured
from mlpbp.training.job import Job
from mlpbp.training.signals.live import Hearing

ANOTHER_DAY = 1.12  # how much further than held-out samples those of another day may lie
SLIDING = 1.3  # and how much further still, where a window also holds what came before


def for_signal(job: Job, hearing: Hearing, strictness: float) -> tuple[Model, dict[str, float]]:
    """The job's model, with limits that keep nearly all of the right answers that were heard.

    Copies that listen have NO_LIMIT, so each class's limit is also given as their strangeness.
    """
    model = job.model
    apart = len(job.data.x) if job.data.groups is None else len(np.unique(job.data.groups))
    margin = (1 + 5 / apart) * (ANOTHER_DAY / strictness) ** 2
    limits = np.full(len(model.classes), NO_LIMIT)

    def set_limits(
        answers: list[Answer], numbers: Iterable[int], kept: float, margin: float
    ) -> None:
        names = [model.classes[number] for number in numbers]
        strangeness = np.array([answer.strangeness for answer in answers if answer.name in names])
        if len(strangeness):
            limit = limit_for(strangeness**2 * NO_LIMIT, kept, margin)
            limits[np.isin(model.classes, names)] = limit

    if model.window and model.window.sliding:
        # A state is also answered while a movement begins, and as it gives way to another.
        states = set(range(len(model.classes))) - set(hearing.movements)
        set_limits(hearing.state_answers(), states, 0.999, margin)
        set_limits(hearing.right_answers(), hearing.movements, KEPT_RECORDINGS, margin * SLIDING**2)
    else:
        set_limits(hearing.right_answers(), range(len(model.classes)), KEPT_RECORDINGS, margin)
    familiar = replace(measured(model, *job.training_set, 0), limits=limits)
    as_strangeness = dict(zip(model.classes, np.sqrt(limits / NO_LIMIT).tolist(), strict=True))
    return replace(model, familiar=familiar), as_strangeness


def mistaken_share(job: Job, hearing: Hearing) -> float:
    """The share of the samples that would pass for another class, had their own not been taught."""
    familiar = for_signal(job, hearing, 1)[0].familiar
    assert familiar
    own = slice(len(job.data.x))
    x, labels = q16.fixed(job.training_set[0][own], q16.ONE), labels_of(job.training_set[1][own])
    mistaken = np.zeros(len(x), bool)
    for label in range(len(job.model.classes)):
        passes = familiar.strangeness(x, np.full(len(x), label)) <= 1
        mistaken |= passes & (labels != label)
    return float(mistaken.mean())
