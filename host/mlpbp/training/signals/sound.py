"""What a model of sound learns from, and the streams on which it is scored.

Beside the recordings it learns copies of them: at other paces, through other microphones, and in
noise. A microphone on a chip is far noisier than the recordings of a computer.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from numpy.random import Generator

from mlpbp.data.labels import in_order
from mlpbp.network.model import Model
from mlpbp.signal.arrays import Array
from mlpbp.signal.window import Cuts, Window
from mlpbp.training import starting
from mlpbp.training.folds import dealt
from mlpbp.training.job import Job
from mlpbp.training.recipes import Given, wants_best
from mlpbp.training.signals import sound_cuts, sound_samples
from mlpbp.training.signals.candidates import Candidate, Copies, Streams
from mlpbp.training.signals.kinds import Kinds, Wishes
from mlpbp.training.signals.pipelines import Chooser, MakeJob
from mlpbp.training.signals.recordings import FOLDS
from mlpbp.training.signals.streams import Event, Stream
from mlpbp.training.windows import Samples

COPIES = 6000  # in all, as long as each sample gets from one to MOST_COPIES
MOST_COPIES = 30
NOISE_TO_LEARN = 10, 40  # dB below a sound's loudest row
DEPTHS = 30, 70  # dB below it that a listener hears: a very quiet room hides nothing
NOISE_TO_HEAR = 20, 35  # in the streams that are scored
PAUSE = 48  # rows of noise on either side of a sound in a stream
MARGIN = 4  # rows of a recording that are kept on either side of its sound
EVENTS_TO_HEAR = 40, 250  # in each fold's streams: the fewest and the most
DECAY = 0.1
MANY_CLASSES, WIDE = 6, 32  # from so many classes, the hidden layer has so many neurons

TestFor = Callable[[Model], Samples | None]


def new_job(
    samples: Samples, given: Given, wishes: Wishes, strictness: float, test_for: TestFor
) -> Job:
    samples = sound_samples.as_wished(samples, wishes)
    assert samples.y is not None
    make_job = partial(starting.new_job, _recipe(samples, given))
    return _job(make_job, samples, in_order(samples.y.tolist()), strictness, test_for)


def continued_job(
    model: Model, samples: Samples, given: Given, strictness: float, test_for: TestFor
) -> Job:
    make_job = partial(starting.continued_job, model, given)
    return _job(make_job, samples, model.classes, strictness, test_for)


def _recipe(samples: Samples, given: Given) -> Given:
    """The user's settings, over those that suit sound."""
    assert samples.y is not None
    if not wants_best(samples, given):
        return given
    chosen: Given = {"decay": DECAY}
    if len(np.unique(samples.y)) >= MANY_CLASSES:
        chosen["hidden"] = (WIDE,)
    return chosen | given


def _job(
    make_job: MakeJob,
    samples: Samples,
    classes: tuple[str, ...],
    strictness: float,
    test_for: TestFor,
) -> Job:
    """There is only one way to listen, so it is tried just for its scores and its limits."""
    window = samples.window
    assert window and samples.groups is not None
    movements = tuple(filter(window.is_movement, range(len(classes))))
    kinds = Kinds(classes, movements, window.silent, window.silent)
    labels = _labels(samples, classes)
    own_folds = dealt(labels, samples.groups, FOLDS)
    test = test_for(make_job(samples, None, classes).model)
    if test and test.cuts is not None:
        shared_out = np.resize(np.unique(own_folds), len(test.x))
        scored = _streams(test, _labels(test, classes), shared_out)
    else:
        scored = _streams(samples, labels, own_folds)
    for_limits = _streams(samples, labels, own_folds, varied=True)
    candidate = Candidate(
        samples, own_folds, kinds, copies(samples, own_folds, labels), scored, for_limits
    )
    chooser = Chooser(make_job, None, strictness, lambda _: test)
    return chooser.job_of(chooser.tried(candidate, in_full=True))


def _labels(samples: Samples, classes: tuple[str, ...]) -> Array:
    assert samples.y is not None
    return np.array([classes.index(name) for name in samples.y])


def copies(samples: Samples, folds: Array, labels: Array, in_noise: float = 0.5) -> Copies:
    """`in_noise` is the share of them that get a noise."""
    assert samples.window
    random, sounds = np.random.default_rng(2), list(_sounds(samples))
    count = min(max(COPIES, len(sounds)), MOST_COPIES * len(sounds))
    chosen = np.resize(random.permutation(len(sounds)), count)
    made = [_copy(samples.window, sounds[number], in_noise, random) for number in chosen]
    return Copies(Cuts.of(made), labels[chosen], folds[chosen])


def _sounds(samples: Samples) -> Iterator[Array]:
    """Each sample's levels. A single sound gets back the faint rows that the gate cut off."""
    assert samples.cuts is not None and samples.window and samples.source
    takes = samples.source.takes
    margin = MARGIN if samples.window.trigger and takes else 0
    for start, length in zip(samples.cuts.starts, samples.cuts.lengths, strict=True):
        rows = slice(max(start - margin, 0), start + length + margin)
        levels = samples.cuts.rows[rows]
        yield levels[takes.of_row[rows] == takes.of_row[start]] if takes else levels


def _copy(window: Window, levels: Array, in_noise: float, random: Generator) -> Array:
    """The rows that a listener would take of it."""
    levels = sound_cuts.varied(levels, random)
    if random.random() < in_noise:
        pause = 2 * sound_cuts.PLATEAU if window.trigger else 0
        levels = sound_cuts.in_noise(levels, random.uniform(*NOISE_TO_LEARN), pause, random)
    if window.trigger:
        return sound_cuts.loudest_of(levels, window.trigger, random.uniform(*DEPTHS)).rows
    return sound_cuts.gained(levels, False)


def _streams(samples: Samples, labels: Array, folds: Array, varied: bool = False) -> Streams:
    """Each held-out sample on its own, in noise."""
    assert samples.window
    random, sounds = np.random.default_rng(1), list(_sounds(samples))
    pause = PAUSE if samples.window.trigger else 0
    streams: Streams = {}
    for fold in np.unique(folds).tolist():
        own = random.permutation(np.flatnonzero(folds == fold))
        streams[fold] = []
        for number in np.resize(own, np.clip(len(own), *EVENTS_TO_HEAR)):
            below = random.uniform(*NOISE_TO_HEAR)
            levels = sound_cuts.varied(sounds[number], random) if varied else sounds[number]
            rows = sound_cuts.in_noise(levels, below, pause, random)
            event = Event(pause, len(rows) - pause, int(labels[number]))
            streams[fold].append(Stream(rows, [event]))
    return streams
