"""Choosing how a model listens to a signal, by how well each way does live.

The simplest way is kept unless another is clearly better. The choice does not depend on --epochs.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from mlpbp.data import Dataset, progress
from mlpbp.data.labels import in_order
from mlpbp.network.model import Array, Model
from mlpbp.signal.features import BANDS, FEATURES, SETS
from mlpbp.signal.window import Window
from mlpbp.training import familiarity, windows
from mlpbp.training.estimate import estimating
from mlpbp.training.job import Augmented, Job
from mlpbp.training.signals import recordings
from mlpbp.training.signals.candidates import Candidate, Signal, Streams
from mlpbp.training.signals.kinds import Kinds, Wishes
from mlpbp.training.signals.limits import for_signal, mistaken_share
from mlpbp.training.signals.live import Hearing
from mlpbp.training.signals.trials import Trial, tried
from mlpbp.training.windows import Samples

ENOUGH = 3000  # samples to choose by
SLIGHT = 0.005  # of a merit or a loss: about half a point of accuracy
GOOD_ENOUGH = 0.985  # a merit that no other way could clearly beat
WORKS = 0.93  # one from which no other kind of listener is tried
CLEARLY_WORSE = 0.2  # what single rows must lose by, for a log to become windows unasked
REFUSING = 0.1  # how much it counts that a trigger can tell untaught movements
LENGTHS = (8, 16, 32, 64, 128, 256)  # of the windows that are tried
STEP = "trying ways to listen"

MakeJob = Callable[[Samples, Augmented | None, tuple[str, ...]], Job]  # the last are the classes


@dataclass(frozen=True, eq=False)
class Result:
    candidate: Candidate
    trial: Trial
    hearing: Hearing
    merits: Array  # one for each event in its streams

    @property
    def merit(self) -> float:
        return float(self.merits.mean())

    @property
    def error(self) -> float:
        return float(self.merits.std() / len(self.merits) ** 0.5)

    def is_clearly_worse_than(self, other: "Result") -> bool:
        """By more than a standard error, which is smaller if both heard the same streams."""
        error = other.error
        if self.candidate.streams is other.candidate.streams and self.trial.copies:
            error = float(np.std(other.merits - self.merits) / len(self.merits) ** 0.5)
        return self.merit < other.merit - error - SLIGHT


class Chooser:
    """`usual_job` leaves the epochs to the recipe, and `asked_job`, if any, is the user's."""

    def __init__(
        self,
        usual_job: MakeJob,
        asked_job: MakeJob | None,
        strictness: float,
        test_for: Callable[[Model], Samples | None],
    ) -> None:
        self._usual_job, self._asked_job = usual_job, asked_job
        self._strictness, self._test_for = strictness, test_for
        self._trials = 0

    def best(self, samples: Samples, wishes: Wishes) -> Job | None:
        """None where single rows serve best."""
        if samples.task == "regression":
            return self._for_values(samples) if samples.window else None
        rows = samples.source
        assert rows and rows.y is not None
        auto = samples.asked == windows.AUTO or (bool(wishes) and not samples.window)
        if not samples.window and not recordings.are_a_signal(samples, bool(wishes)):
            return None
        kinds = recordings.kinds_in(rows, in_order(rows.y.tolist()), wishes)
        by_rows = 0.0  # the merit that other ways must beat
        if _may_stay_rows(samples, kinds, auto):
            by_rows = self._by_rows(rows, kinds) + (SLIGHT if auto else CLEARLY_WORSE)
            if by_rows >= 1:
                return None
        if kinds.movements:
            if not samples.window:
                samples = recordings.each_whole(rows, kinds)
            signal, result = self._for_movements(samples, kinds)
        elif samples.window and not auto:
            signal, result = self._for_states([samples], kinds)
        else:
            signal, result = self._for_states(_in_windows(rows, samples), kinds)
        if by_rows and not _beats(result, by_rows, errors=0 if auto else 2):
            return None
        return self.finished(result, signal)

    def continued(self, model: Model, samples: Samples) -> Job:
        """A saved model keeps its way of listening."""
        window = model.window
        assert window
        if not model.classes:
            return self._with_estimate(samples)
        movements = tuple(filter(window.is_movement, range(len(model.classes))))
        kinds = recordings.kinds_of_saved(model.classes, movements, window.silent, samples)
        signal = _signal(samples, kinds)
        if window.sliding:
            candidate = signal.by_sliding(window)
        elif window.trigger:
            candidate = signal.by_trigger(window)
        else:
            candidate = signal.by_windows(window, copied=False)
        return self.finished(self.tried(candidate), signal)

    def _for_movements(self, samples: Samples, kinds: Kinds) -> tuple[Signal, Result]:
        signal = _signal(samples, kinds)
        results = []
        if not kinds.states:
            results.append(self.tried(signal.by_trigger()))
        length = samples.asked if isinstance(samples.asked, int) else None
        for window in signal.sliding_windows(length):
            if any(result.merit + result.error >= WORKS for result in results):
                break
            results.append(self.tried(signal.by_sliding(window)))
        result = _first_good(results)
        if result.candidate.window.trigger:
            result = self.with_best_features(result)
        return signal, result

    def _for_states(self, ways: Iterable[Samples], kinds: Kinds) -> tuple[Signal, Result]:
        """First the window's length, and then the features, with copies if they do no harm."""
        signals = {}
        for samples in ways:
            assert samples.window
            signal = _signal(samples, kinds)
            window = replace(samples.window, features=FEATURES + BANDS)
            result = self.tried(signal.by_windows(window, copied=False))
            signals[result] = signal
            if result.merit >= GOOD_ENOUGH:
                break
        plain = _first_good(list(signals))
        signal = signals[plain]
        copied = self.tried(signal.by_windows(plain.candidate.window, copied=True))
        if copied.is_clearly_worse_than(plain):  # as where the angle is itself the class
            return signal, self.with_best_features(plain)
        return signal, self.with_best_features(copied)

    def with_best_features(self, known: Result) -> Result:
        """The smallest set of features that does as well as any."""
        if not known.trial.copies:
            return known
        results = []
        for features in SETS:
            result = known
            if features != known.candidate.window.features:
                result = self.tried(known.candidate.with_features(features))
            results.append(_less_for_mistakes(result))
            if results[-1].merit >= GOOD_ENOUGH:
                break
        return _first_good(results)

    def tried(self, candidate: Candidate, in_full: bool = False) -> Result:
        progress.report(STEP, self._trials, self._trials + (1 if in_full else 4))
        self._trials += 1
        samples, folds = candidate.samples, candidate.folds
        if len(folds) > ENOUGH and not in_full:
            some = _some(len(folds))
            samples, folds = samples.only(some), folds[some]
        augmented = None
        if copies := candidate.copies:
            x = copies.cuts.features(candidate.window.features)
            augmented = Augmented(x, copies.labels, copies.folds)
        make_job = self._asked_job if in_full and self._asked_job else self._usual_job
        trial = tried(make_job(samples, augmented, candidate.kinds.classes), folds)
        hearing = _heard(candidate, trial, candidate.streams)
        return Result(candidate, trial, hearing, hearing.merits())

    def finished(self, result: Result, signal: Signal | None = None) -> Job:
        """The winner's job, with its limits of familiarity, its estimate and its live score."""
        if self._asked_job or len(result.candidate.folds) > ENOUGH:
            result = self.tried(result.candidate, in_full=True)
        return self.job_of(result, signal)

    def job_of(self, result: Result, signal: Signal | None = None) -> Job:
        candidate = result.candidate
        progress.report(STEP, self._trials, self._trials)
        trial, hearing = result.trial, result.hearing
        job = trial.job
        limits = None
        if job.continued:
            job = replace(job, model=familiarity.widened(job, self._strictness))
        elif trial.copies and self._strictness and job.model.inputs.scale is not None:
            varied = _heard(candidate, trial, candidate.varied) if candidate.varied else hearing
            model, limits = for_signal(job, varied, self._strictness)
            job = replace(job, model=model)
        test = self._test_for(job.model)
        if test and test.source and signal:
            streams = signal.held_out(recordings.to_test_on(test, candidate.kinds, trial.copies))
            hearing = _heard(candidate, trial, streams)
        live = None
        if hearing.has_events:
            live = (hearing.within(limits) if limits else hearing).live()
        return replace(job, test=test, estimate=None if test else trial.estimate, live=live)

    def _by_rows(self, rows: Dataset, kinds: Kinds) -> float:
        """The share of held-out single rows that a network gets right, rest apart."""
        single = windows.single_rows(rows)
        job = self._usual_job(single.only(_some(len(single.x))), None, kinds.classes)
        with estimating(job, job.settings.epochs) as estimate:
            found = estimate()
        if found is None:
            return 1
        truth = found.scores.data.y
        assert truth is not None
        right = truth == found.scores.classes
        if kinds.silent is not None:
            right = right[truth != kinds.classes[kinds.silent]]
        return float(right.mean()) if len(right) else 1

    def _for_values(self, samples: Samples) -> Job:
        """Values are not listened to, so the squared error of the estimate chooses the features."""
        assert samples.window
        some = _some(len(samples.x))
        folds = recordings.folds_of(samples)[some]
        losses = []
        for done, features in enumerate(SETS):
            progress.report(STEP, done, len(SETS))
            own = windows.with_window(
                samples.only(some), replace(samples.window, features=features)
            )
            trial = tried(self._usual_job(own, None, ()), folds)
            if trial.estimate is None:
                return self._with_estimate(samples)
            losses.append(trial.estimate.losses(trial.job.model))
        least = min(losses, key=np.mean)
        apart = len(least) if samples.groups is None else len(np.unique(samples.groups[some]))
        for features, own_losses in zip(SETS, losses, strict=True):
            worse = own_losses - least
            if worse.mean() <= worse.std() / apart**0.5 + SLIGHT:
                samples = windows.with_window(samples, replace(samples.window, features=features))
                break
        return self._with_estimate(samples)

    def _with_estimate(self, samples: Samples) -> Job:
        job = (self._asked_job or self._usual_job)(samples, None, ())
        if test := self._test_for(job.model):
            return replace(job, test=test)
        return replace(job, estimate=tried(job, recordings.folds_of(samples)).estimate)


def _may_stay_rows(samples: Samples, kinds: Kinds, auto: bool) -> bool:
    """Single rows would name a movement again and again, which only suits an unasked log."""
    assert samples.source
    if auto:
        return not kinds.movements
    return not samples.window and (not kinds.movements or recordings.is_log(samples.source))


def _less_for_mistakes(result: Result) -> Result:
    """A trigger's features must also tell movements that were not taught from those that were."""
    if not result.candidate.window.trigger or not result.hearing.has_events:
        return result
    mistaken = mistaken_share(result.trial.job, result.hearing)
    return replace(result, merits=result.merits - REFUSING * mistaken)


def _beats(result: Result, share_right: float, errors: int) -> bool:
    """By so many standard errors."""
    if not result.hearing.has_events:
        return False
    return result.hearing.live().right - errors * result.error > share_right


def _signal(samples: Samples, kinds: Kinds) -> Signal:
    folds = recordings.folds_of(samples, kinds)
    return Signal(samples, folds, recordings.behind(samples, folds, kinds))


def _in_windows(rows: Dataset, loaded: Samples) -> Iterator[Samples]:
    """Ever longer windows, as far as every class's recordings allow, and then short ones whole."""
    longest, several = recordings.usual_length(rows)
    short = several and longest <= LENGTHS[-1]
    lengths = [length for length in LENGTHS if length <= longest / (2 if several else 8)]
    for length in lengths[-2 if short else -4 :]:
        yield windows.windowed(rows, Window(length), "train")
    if short or not lengths:
        yield loaded if loaded.window else windows.whole(rows, Window(0, whole=True), "train")


def _heard(candidate: Candidate, trial: Trial, streams: Streams) -> Hearing:
    kinds, window = candidate.kinds, candidate.window
    seconds = 1.5 / window.pace if window.pace else 75
    hearing = Hearing(kinds.classes, kinds.movements, kinds.silent, int(max(seconds, window.rows)))
    for fold, copy in trial.copies.items():
        hearing.listen(copy, streams.get(fold, []))
    return hearing


def _first_good(results: list[Result]) -> Result:
    """The first that is not clearly worse than the best."""
    best = max(results, key=lambda result: result.merit)
    for result in results:
        if not result.is_clearly_worse_than(best):
            return result
    return best


def _some(count: int) -> Array:
    """Every n-th of so many samples, if there are very many."""
    return np.arange(0, count, -(-count // ENOUGH))
