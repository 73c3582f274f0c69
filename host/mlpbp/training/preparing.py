"""From data and options to a job that is ready to run on any target."""

from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from functools import partial
from numbers import Real
from pathlib import Path
from typing import Any

from mlpbp.data import Source
from mlpbp.errors import InputError
from mlpbp.network.model import Model, as_model
from mlpbp.network.settings import Settings, require_choice
from mlpbp.training import anomaly, choosing, extrapolation, familiarity, starting
from mlpbp.training.job import Job
from mlpbp.training.recipes import Given
from mlpbp.training.remarks import on_listening, on_wild_readings
from mlpbp.training.samples import Samples, load_data, load_for, notes_on
from mlpbp.training.signals import sound
from mlpbp.training.signals.kinds import KINDS, Wishes
from mlpbp.training.signals.pipelines import Chooser
from mlpbp.training.signals.recordings import are_a_signal

SETTINGS = tuple(field.name for field in fields(Settings) if field.name != "falling")
READING = ("inputs", "ignore", "window", "group")
LISTENING = tuple(field.name for field in fields(Wishes))
HOW_LONG = ("epochs", "target_mse")

TestFor = Callable[[Model], Samples | None]


def prepare(
    source: Source,
    model: Model | str | Path | None = None,
    test: Source | None = None,
    label: str | Sequence[str] = (),
    task: str | None = None,
    strictness: float | None = None,
    **options: Any,
) -> Job:
    """Read the data, settle whatever was not given, and make the first weights."""
    given, reading, listening = _sorted_out(options)
    if strictness is None:
        strictness = 1
    if not (isinstance(strictness, Real) and 0 <= strictness <= 100):
        raise InputError(f"strictness must be from 0 to 100, not {strictness!r}. Try 1.5 or 0.7.")
    if task == "anomaly" or (model is not None and as_model(model).task == "anomaly"):
        return anomaly.job(
            source, model, test, label, given, reading, Wishes(**listening), strictness
        )
    notes: tuple[str, ...] = ()
    if model is None:
        samples = _labelled(load_data(source, label, task, **reading))
        test_for = partial(_test_samples, test if test is not None else samples.test, label)
        job = _for_new_model(samples, given, Wishes(**listening), strictness, test_for)
    else:
        saved = replace(as_model(model), ranges=None)
        samples = _labelled(load_for(saved, source, label, purpose="train"))
        test_for = partial(_test_samples, test if test is not None else samples.test, label)
        job = _for_saved_model(saved, samples, given, strictness, test_for)
        if reading or listening:
            unused = " and ".join(f"--{name}" for name in [*reading, *listening])
            notes = (f"A saved model keeps its own inputs, whatever {unused} may say.",)
    notes = job.notes + notes + job.data.notes + on_wild_readings(job)
    if job.test:
        notes += job.test.notes
    seen = extrapolation.with_seen(job.model, job.data, job.continued)
    return replace(job, model=seen, notes=tuple(dict.fromkeys(notes)))


def _sorted_out(options: dict[str, Any]) -> tuple[Given, Given, Given]:
    """The options that were given: for learning, for reading the data, and for listening."""
    given, reading, listening = {}, {}, {}
    for name, value in options.items():
        if value is None:
            continue
        require_choice("setting", name, SETTINGS + READING + LISTENING)
        if name in SETTINGS:
            given[name] = value
        elif name in LISTENING:
            listening[name] = value
        elif value != ():
            reading[name] = value
    if "hidden" in given:
        hidden = given["hidden"]
        given["hidden"] = tuple(hidden) if isinstance(hidden, list | tuple) else (hidden,)
    if "kind" in listening:
        require_choice("kind", listening["kind"], KINDS)
    if isinstance(listening.get("movements"), str):
        listening["movements"] = listening["movements"].split(",")
    return given, reading, listening


def _for_new_model(
    samples: Samples, given: Given, wishes: Wishes, strictness: float, test_for: TestFor
) -> Job:
    if samples.source and samples.window and samples.window.sound:
        heard = sound.new_job(samples, given, wishes, strictness, test_for)
        return replace(heard, notes=on_listening(heard, wishes) + heard.notes)
    if samples.source:
        usual = {name: value for name, value in given.items() if name not in HOW_LONG}
        asked_job = None if usual == given else partial(starting.new_job, given)
        chooser = Chooser(partial(starting.new_job, usual), asked_job, strictness, test_for)
        if job := chooser.best(samples, wishes):
            notes = on_listening(job, wishes) + job.notes
            data = replace(job.data, notes=job.data.notes + notes_on(job.data, samples.asked))
            return replace(job, data=data, notes=notes)
    if wishes and not samples.window and not are_a_signal(samples, said_so=True):
        raise InputError(
            f"--kind, --movements and --rest are for signals, but {samples.name} has single rows. "
            "Add --window, or leave them out."
        )
    job = starting.new_job(given, samples)
    job = replace(job, test=test_for(job.model))
    if not samples.window:
        job, estimate = choosing.choose(job, given)
        job = replace(job, estimate=estimate)
    return replace(job, model=familiarity.for_table(job, strictness))


def _for_saved_model(
    model: Model, samples: Samples, given: Given, strictness: float, test_for: TestFor
) -> Job:
    if samples.source and samples.window and samples.window.sound:
        return sound.continued_job(model, samples, given, strictness, test_for)
    if samples.window and samples.source:
        make_job = partial(starting.continued_job, model, given)
        return Chooser(make_job, None, strictness, test_for).continued(model, samples)
    job = starting.continued_job(model, given, samples)
    return replace(job, model=familiarity.for_table(job, strictness), test=test_for(job.model))


def _test_samples(test: Source | None, label: str | Sequence[str], model: Model) -> Samples | None:
    if test is None:
        return None
    return _labelled(load_for(model, test, label, purpose="test"))


def _labelled(samples: Samples) -> Samples:
    if samples.y is None:
        raise InputError(f"{samples.name} has no label column. Add one, or name it with --label.")
    return samples
