"""Learning what is normal from normal data alone, so that anything else raises an alarm."""

from dataclasses import replace
from numbers import Integral
from pathlib import Path

import numpy as np
from numpy.random import Generator

from mlpbp.data import Dataset, Source, read_rows
from mlpbp.errors import InputError
from mlpbp.network import q16
from mlpbp.network.int8 import Int8Network
from mlpbp.network.model import Columns, Model
from mlpbp.network.settings import Settings
from mlpbp.signal import rhythm, size
from mlpbp.signal.arrays import Array
from mlpbp.signal.familiarity import NO_LIMIT, UNIT
from mlpbp.training import calibration, folds, windows
from mlpbp.training.anomaly_clusters import Clusters
from mlpbp.training.job import Job
from mlpbp.training.recipes import Given
from mlpbp.training.records import Estimate, Scores
from mlpbp.training.samples import Label, load_data, load_for
from mlpbp.training.scaling import tamed
from mlpbp.training.signals import recordings, sound, sound_samples
from mlpbp.training.signals.candidates import Signal
from mlpbp.training.signals.kinds import SHORTEST_MOVEMENT, Wishes
from mlpbp.training.windows import AUTO, WHOLE, Samples

NORMAL = "normal"

FEWEST_SAMPLES = 5
ENOUGH = 10_000  # samples to find the clusters by
MOST_CLUSTERS = 64
MOST_WEIGHTS = 2600  # clusters times inputs, for an Uno's flash. It allows at least 16 clusters.
IN_A_CLUSTER = 6  # samples, on average, at least
SPREAD = 0.2  # a scaled input's deviation within a cluster, unless it would then pass ...
REACH = 3  # ... this, which leaves room for strange ones in q16's 8

KEPT = 0.975  # of held-out samples lie within the usual distance
LONGEST_TAIL = 2.5  # that squared distance is at most so many times what 90% lie within
MARGIN_FOR_ROWS, MARGIN_FOR_SIGNALS = 1.3, 2  # the limit, in usual distances. Machines drift.
STRETCHES = 50  # that single rows are cut into, to be held out

MANY_RECORDINGS = 10
LONGEST_WHOLE, USUAL_WINDOW = 256, 64  # rows
FEWEST_WINDOWS = 30  # that the data should give
QUICK = 0.05  # seconds from row to row: one such reading says little


def job(
    source: Source,
    saved: Model | str | Path | None,
    test: Source | None,
    label: Label,
    given: Given,
    reading: Given,
    wishes: Wishes,
    strictness: float,
) -> Job:
    """Its model is finished, and so its settings have no epochs."""
    if saved is not None:
        raise InputError(
            "A model of anomalies cannot go on from a saved one. Leave out --model, and give "
            "--task anomaly all of the normal data, old and new."
        )
    if not strictness:
        raise InputError("With --strictness 0 there would never be an alarm. Try 0.7.")
    if wishes.rest or wishes.movements is not None:
        raise InputError("--task anomaly has no classes for --rest or --movements. Use --kind.")
    settings = Settings(epochs=0, seed=given.get("seed", Settings.seed))
    samples = _samples(source, label, reading, wishes)
    if len(samples.x) < FEWEST_SAMPLES:
        raise InputError(
            f"{samples.name} has {len(samples.x)} of the {FEWEST_SAMPLES} samples that it takes to "
            "tell what is normal. Record more."
        )
    samples, x, sample_folds = _with_copies(samples, wishes)
    count = _cluster_count(given, *samples.x.shape)
    random = np.random.default_rng(settings.seed)
    inputs = _scaling(x, samples.input_names, count, random)
    x = inputs.scaled(x).clip(-8, 8)

    held_out = np.zeros(len(x))  # each one's distance from the clusters of the other folds
    for fold in np.unique(sample_folds):
        out = sample_folds == fold
        held_out[out] = _clusters(x[~out], count, random).distances(x[out])
    clusters = _clusters(x, count, random)
    margin = (MARGIN_FOR_SIGNALS if samples.window else MARGIN_FOR_ROWS) / strictness
    model = Model(
        (clusters.layer(),),
        inputs,
        classes=(NORMAL,),
        window=samples.window,
        words=samples.words,
        familiar=clusters.familiar(_limit(held_out, margin)),
    )
    limit = max(_limit(held_out, margin), _limit(_distances_in_int8(model, x[:ENOUGH]), margin))
    model = replace(model, familiar=clusters.familiar(limit))

    calm = held_out[: len(samples.x)] <= limit
    scores = Scores(samples, np.zeros((len(calm), 0)), accuracy=float(calm.mean()))
    estimate = Estimate(scores, np.arange(len(calm)))
    notes = _notes(model, given, reading)
    test = samples.test if test is None else test
    if test is not None:
        others = load_for(model, test, label, purpose="test")
        alarms = np.sum(clusters.distances(inputs.scaled(others.x).clip(-8, 8)) > limit)
        notes += (f"Of the {len(others.x):,} samples for testing, {alarms:,} raise the alarm.",)
    return Job(model, samples, None, settings, notes + samples.notes, estimate=estimate)


def _samples(source: Source, label: Label, reading: Given, wishes: Wishes) -> Samples:
    """Whatever classes the data has, they are all normal."""
    asked = reading.get("window")
    if isinstance(source, Samples):
        asked = asked or source.asked
        source = source.as_read() if source.source else source.as_dataset()
    inputs, ignore = reading.get("inputs", ()), reading.get("ignore", ())
    is_signal = asked not in (None, 1, AUTO)
    group = reading.get("group", "none")
    rows = read_rows(source, label, "anomaly", inputs, ignore, is_signal, group)
    takes = rows.takes and replace(rows.takes, named=False)
    rows = replace(rows, y=np.full(len(rows.x), NORMAL), output_names=(), takes=takes)
    if sound_samples.is_sound(rows):
        return sound_samples.as_wished(load_data(rows, task="anomaly", window=asked), wishes)
    if asked in (None, AUTO):
        asked = _window(rows, wishes, auto=asked == AUTO)
    return load_data(rows, task="anomaly", window=asked)


def _window(rows: Dataset, wishes: Wishes, auto: bool) -> int | str:
    """Without faults to try them on, the ways cannot be compared. So the files' form decides."""
    lengths = windows.recordings_of(rows).lengths
    usual = int(np.median(lengths))
    if rows.words or usual < SHORTEST_MOVEMENT:
        return 1
    if wishes.kind == "movements":
        return WHOLE
    takes = rows.takes
    many = len(lengths) >= MANY_RECORDINGS or bool(takes and takes.whole)
    quick = takes is not None and bool((takes.paces <= QUICK).any())
    smooth = (auto or len(lengths) > 1) and recordings.are_a_signal(Samples.of(rows))
    if not (wishes or many or quick or smooth):
        return 1
    if len(lengths) >= FEWEST_SAMPLES and usual <= LONGEST_WHOLE:
        return WHOLE
    return int(np.clip(min(usual, len(rows.x) // FEWEST_WINDOWS), 4, USUAL_WINDOW))


def _with_copies(samples: Samples, wishes: Wishes) -> tuple[Samples, Array, Array]:
    """The samples as the model takes them, all the inputs to learn from, and the fold of each.

    A fold takes pieces from all over the data. Whole stretches would hold out whole states.
    """
    groups = samples.groups
    if groups is None or len(np.unique(groups)) < 2:
        groups = np.arange(len(samples.x)) * STRETCHES // len(samples.x)
    own_folds = folds.dealt(np.zeros(len(groups), int), groups)
    window, copies = samples.window, None
    if window and window.sound:
        # A lasting noise may well be the fault, so only single sounds are copied in noise.
        in_noise = 0.5 if window.trigger else 0
        copies = sound.copies(samples, own_folds, np.zeros_like(own_folds), in_noise)
    elif window:
        assert samples.source
        kinds = recordings.kinds_in(samples.source, (NORMAL,), wishes)
        if kinds.movements:  # a trigger never cuts one just as it was recorded
            signal = Signal(samples, own_folds, recordings.behind(samples, own_folds, kinds))
            candidate = signal.by_trigger()
            samples, copies = candidate.samples, candidate.copies
        else:
            features = size.NAMES + rhythm.NAMES
            samples = windows.with_window(samples, replace(window, features=features))
    if not copies:
        return samples, samples.x, own_folds
    assert samples.window
    x = np.vstack([samples.x, copies.cuts.features(samples.window.features)])
    return samples, x, np.concatenate([own_folds, copies.folds])


def _scaling(x: Array, names: tuple[str, ...], count: int, random: Generator) -> Columns:
    """By how much each input varies within a cluster, so that a steady one counts for more.

    An input that never changed raises the alarm as soon as it does, by about a hundredth.
    """
    x = tamed(x[random.permutation(len(x))[:ENOUGH]])
    mean, deviation = x.mean(axis=0), x.std(axis=0)
    constant = deviation <= 1e-7 * np.abs(mean) + 1e-30
    deviation[constant] = np.where(mean == 0, 1, np.abs(mean))[constant] / 100
    standard = (x - mean) / deviation
    within = Clusters.of(standard, count, random).residuals(standard).std(axis=0)
    reach = np.maximum(np.abs(standard).max(axis=0), REACH / SPREAD * constant)
    return Columns(names, mean, 1 / (deviation * np.maximum(within / SPREAD, reach / REACH)))


def _cluster_count(given: Given, samples: int, inputs: int) -> int:
    hidden = given.get("hidden")
    if hidden is None:
        most = np.clip(MOST_WEIGHTS // inputs, 16, MOST_CLUSTERS)
        return int(np.clip(samples // IN_A_CLUSTER, 2, most))
    if len(hidden) != 1 or not isinstance(hidden[0], Integral) or not 2 <= int(hidden[0]) <= 255:
        raise InputError("With --task anomaly, --hidden is the number of clusters. Give 2 to 255.")
    return int(hidden[0])


def _limit(distances: Array, margin: float) -> int:
    """Beyond what nearly all lie within. A few glitches or changes of state must not widen it."""
    most, nearly_all = np.quantile(distances, [0.9, KEPT], method="higher")
    usual = max(min(nearly_all, LONGEST_TAIL * most), UNIT**2)
    return int(min(usual * margin**2, NO_LIMIT))


def _distances_in_int8(model: Model, x: Array) -> Array:
    """Among very close clusters, the coarsest format does not always pick the nearest."""
    assert model.familiar
    network = Int8Network(replace(model, ranges=calibration.ranges(model, x)))
    return model.familiar.distances(q16.fixed(x, q16.ONE), network.predict(x).argmax(axis=1))


def _clusters(x: Array, count: int, random: Generator) -> Clusters:
    return Clusters.of(x[random.permutation(len(x))[:ENOUGH]], count, random)


def _notes(model: Model, given: Given, reading: Given) -> tuple[str, ...]:
    notes = [
        f"All of the data is taken to be normal, and forms {model.layers[0].units} clusters. A "
        "sample with a strangeness over 1 raises the alarm. --strictness 1.5 raises it sooner, "
        "and 0.7 later."
    ]
    window = model.window
    if window and window.trigger:
        notes.append("It judges each movement once. --kind states judges all the time instead.")
    elif window:
        notes.append(f"It judges every {window.rows} rows. --window chooses otherwise.")
    elif "window" not in reading:
        notes.append("It judges each row alone. For a vibration, --window 64 judges so many rows.")
    if unused := [name for name in given if name not in ("hidden", "seed")]:
        options = " and ".join(f"--{name.replace('_', '-')}" for name in unused)
        notes.append(f"Clusters are found without backpropagation, whatever {options} may say.")
    return tuple(notes)
