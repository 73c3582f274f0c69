"""The ways in which a model could listen to a signal, each with what it would learn from."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from mlpbp.signal import sliding
from mlpbp.signal.arrays import Array
from mlpbp.signal.features import FEATURES, PARTS
from mlpbp.signal.sliding import BLOCKS, Sliding
from mlpbp.signal.window import Cuts, Window
from mlpbp.training.signals import slides, streams, triggers
from mlpbp.training.signals.augmentation import Variety
from mlpbp.training.signals.kinds import Kinds
from mlpbp.training.signals.streams import Recordings, Stream
from mlpbp.training.windows import Samples, with_window

AS_RECORDED = Variety()
ANOTHER_DAY = Variety(degrees=10, level=0.1, size=0.1, pace=0.1, tremor=0.04)  # to be scored on
FOR_MOVEMENTS = Variety(degrees=25, level=0.3, size=0.25, pace=0.25, tremor=0.04)
BESIDE_STATES = Variety(degrees=15, level=0.1, size=0.12, pace=0.12, tremor=0.1, hurried=True)
FOR_SLIDING = replace(BESIDE_STATES, tremor=1, others=0.25)  # anything else counts as rest
FOR_STATES = Variety(degrees=20, level=0.7, size=0.1)

ROWS_TO_HEAR = 25_000  # in each fold's streams, roughly
EVENTS_TO_HEAR = 40  # in them, which a few recordings reach by being varied again
ROWS_TO_COPY = 250_000
MOST_COPIES = 24  # of a recording
WINDOWS_TO_LEARN = 20_000  # for a sliding window
# The blocks in a usual movement, and the share of it for which their class must stay the same.
WARY = (12, 0.42), (9, 0.42)
QUICK = ((8, 0.25),)  # only a log's own stream can show how many false answers that costs

Streams = dict[int, list[Stream]]  # by fold
Labelled = list[tuple[Array, int]]  # samples' rows, each with the number of its class


@dataclass(frozen=True, eq=False)
class Copies:
    """Samples that were made from the recordings, to be learned beside the user's own."""

    cuts: Cuts
    labels: Array  # the number of each one's class
    folds: Array  # of the recordings that each was made from


@dataclass(frozen=True, eq=False)
class Candidate:
    samples: Samples  # whose window says how a stream is cut, and which features are taken
    folds: Array  # one for each sample
    kinds: Kinds
    copies: Copies | None
    streams: Streams  # of held-out recordings, on which it is scored
    varied: Streams | None = None  # others, on which its limits are set

    @property
    def window(self) -> Window:
        assert self.samples.window
        return self.samples.window

    def with_features(self, features: tuple[str, ...]) -> "Candidate":
        window = replace(self.window, features=features)
        return replace(self, samples=with_window(self.samples, window))


class Signal:
    """Samples, and the recordings that they were cut from. It makes the candidates."""

    def __init__(self, samples: Samples, folds: Array, recordings: Recordings) -> None:
        assert samples.window
        self._samples, self._folds, self._window = samples, folds, samples.window
        self._recordings = recordings
        self._kinds = recordings.kinds
        self.usual = self._window.rows  # in a movement, or in a window
        if lengths := recordings.movements().cuts.lengths.tolist():
            self.usual = int(np.median(lengths))
        self._streams = self.held_out(recordings)
        self._varied = None
        if recordings.in_log or not self._kinds.movements:
            self._varied = self.held_out(recordings, ANOTHER_DAY)

    def held_out(self, recordings: Recordings, variety: Variety = AS_RECORDED) -> Streams:
        """A log is heard as it is, and so are states. Cut movements are strung together."""
        random = np.random.default_rng(1)
        found: Streams = {}
        for fold in np.unique(recordings.folds).tolist():
            own = recordings.only(recordings.folds == fold).at_most(ROWS_TO_HEAR)
            few = -(-EVENTS_TO_HEAR // len(own.labels))
            rounds = max(1, min(few, ROWS_TO_HEAR // own.cuts.lengths.sum()))
            found[fold] = []
            if recordings.in_log or not self._kinds.movements:
                for _ in range(1 if variety == AS_RECORDED else rounds):
                    found[fold] += streams.as_recorded(own, self.usual, variety, random)
            else:
                for _ in range(rounds):
                    found[fold] += streams.strung_together(own, self.usual, ANOTHER_DAY, random)
        return found

    def by_windows(self, window: Window, copied: bool) -> Candidate:
        """It answers windows that lie end to end. With copies it bears another angle or level."""
        samples = with_window(self._samples, window)
        if not copied:
            return Candidate(samples, self._folds, self._kinds, None, self._streams)
        assert samples.cuts and samples.y is not None
        random, sensor = np.random.default_rng(2), self._recordings.sensor
        count = int(np.clip(2 * len(samples.x), 600, 6000))
        count = min(count, 4 * ROWS_TO_COPY // int(samples.cuts.lengths.mean()) + 1)
        chosen = np.resize(random.permutation(len(samples.x)), count)
        varied = []
        for rows in samples.cuts.only(chosen):
            resized = sensor.resized(rows, rows.mean(axis=0), FOR_STATES, random)
            varied.append(sensor.on_another_day(resized, FOR_STATES, random))
        labels = np.array([self._kinds.classes.index(name) for name in samples.y[chosen]])
        copies = Copies(Cuts.of(varied), labels, self._folds[chosen])
        return Candidate(samples, self._folds, self._kinds, copies, self._streams, self._varied)

    def by_trigger(self, window: Window | None = None) -> Candidate:
        """It waits for a movement, and answers after the pause that follows."""
        if window is None:
            trigger = triggers.fitted(self._recordings.movements())
            silent = self._kinds.silent
            window = replace(
                self._window, features=FEATURES + PARTS, trigger=trigger, silent=silent
            )
        assert window.trigger
        trigger = window.trigger

        def cut(recordings: Recordings, random: Generator) -> Labelled:
            found = []
            pause = trigger.patience + 2
            movements = recordings.movements()
            for stream in streams.strung_together(
                movements, self.usual, FOR_MOVEMENTS, random, pause
            ):
                found += triggers.samples(trigger, stream)
            return found

        return self._candidate(window, self._kinds, self._copies(cut))

    def sliding_windows(self, rows: int | None) -> Iterator[Window]:
        """Those to try, the most wary first. With `rows`, each is about that long."""
        kinds = self._kinds.with_rest()
        ways = []
        for blocks, steady in WARY + QUICK if self._recordings.in_log else WARY:
            block = max(2, round(rows / BLOCKS)) if rows else max(4, round(self.usual / blocks))
            block = min(block, 255)
            agree = int(np.clip(round(steady * self.usual / block), 2, 5))
            ways.append(Sliding(block, agree, kinds.movements))
        for way in dict.fromkeys(ways):
            yield replace(self._window, features=sliding.NAMES, sliding=way, silent=kinds.silent)

    def by_sliding(self, window: Window) -> Candidate:
        """It needs no pause, and can tell states as well."""
        assert window.sliding
        slide, block = window.sliding, window.sliding.block
        kinds = self._kinds.with_rest()
        deviation = self._recordings.sensor.deviation
        variety = BESIDE_STATES if kinds.states else FOR_SLIDING
        share = min(WINDOWS_TO_LEARN / ROWS_TO_COPY, 2 / block)

        def cut(recordings: Recordings, random: Generator) -> Labelled:
            if recordings.in_log and random.random() < 0.75:
                made = streams.as_recorded(recordings, self.usual, variety, random)
            else:
                made = streams.strung_together(recordings, self.usual, variety, random)
            found = []
            for stream in made:
                found += slides.samples(slide, stream, kinds, deviation, share, random)
            alone = replace(recordings, in_log=False)  # as `predict` is given them
            for stream in streams.as_recorded(alone, 0, variety, random):
                found.append((sliding.last_window(stream.rows, block), stream.events[0].label))
            return found

        return self._candidate(window, kinds, self._copies(cut))

    def _candidate(self, window: Window, kinds: Kinds, copies: Copies | None) -> Candidate:
        samples = with_window(self._samples, window)
        return Candidate(samples, self._folds, kinds, copies, self._streams, self._varied)

    def _copies(self, cut: Callable[[Recordings, Generator], Labelled]) -> Copies | None:
        """Each fold's recordings are varied and cut again and again, as far as time allows."""
        random = np.random.default_rng(2)
        recordings = self._recordings.at_most(ROWS_TO_COPY)
        rounds = int(np.clip(ROWS_TO_COPY / recordings.cuts.lengths.sum(), 1, MOST_COPIES))
        made, labels, folds = [], [], []
        for fold in np.unique(recordings.folds).tolist():
            own = recordings.only(recordings.folds == fold)
            for _ in range(rounds):
                for rows, label in cut(own, random):
                    made.append(rows)
                    labels.append(label)
                    folds.append(fold)
        return Copies(Cuts.of(made), np.array(labels), np.array(folds)) if made else None
