"""Recordings as a listener meets them: one after another, in a stream."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from mlpbp.signal.arrays import Array
from mlpbp.signal.window import Cuts
from mlpbp.training.signals.augmentation import Sensor, Variety, stretched
from mlpbp.training.signals.kinds import Kinds

IN_A_STREAM = 6  # recordings that are strung together
IN_A_LOG = 24  # that are kept together of a log
PAUSE_SECONDS = 0.6, 2.0  # the shortest and the longest between two movements


class Event(NamedTuple):
    """Where a recording lies in a stream."""

    start: int
    end: int
    label: int  # the number of its class


@dataclass(frozen=True, eq=False)
class Stream:
    rows: Array
    events: list[Event]  # any rows between them are made-up rest


@dataclass(frozen=True, eq=False)
class Recordings:
    """Stretches of readings, each of one class."""

    cuts: Cuts
    labels: Array  # the number of each one's class
    folds: Array  # the part of them that each is held out with
    kinds: Kinds
    sensor: Sensor
    in_log: bool  # whether they follow each other in the user's own, unbroken recording

    def only(self, chosen: Array) -> "Recordings":
        cuts = self.cuts.only(chosen)
        return replace(self, cuts=cuts, labels=self.labels[chosen], folds=self.folds[chosen])

    def movements(self) -> "Recordings":
        return self.only(np.isin(self.labels, self.kinds.movements))

    def at_most(self, rows: int) -> "Recordings":
        """Evenly spread stretches of them, if they have more rows. Every class keeps some."""
        share = rows / self.cuts.lengths.sum()
        if share >= 1:
            return self
        run = IN_A_LOG if self.in_log else 1
        every = int(np.ceil(1 / share))
        chosen = np.arange(len(self.labels)) // run % every == 0
        for label in np.unique(self.labels):
            own = np.flatnonzero(self.labels == label)
            if not chosen[own].any():
                chosen[own[0]] = True
        kept = self.only(chosen)
        longest = max(rows // len(kept.labels) * 4, 1000)
        cuts = replace(kept.cuts, lengths=np.minimum(kept.cuts.lengths, longest))
        return replace(kept, cuts=cuts)


def as_recorded(
    recordings: Recordings, usual: int, variety: Variety, random: Generator
) -> Iterator[Stream]:
    """A log's recordings end to end. Any others stand alone, and last for `usual` rows or more."""
    count = IN_A_LOG if recordings.in_log else 1
    numbers = np.arange(len(recordings.labels))
    for first in numbers[::count]:
        some = recordings.only(numbers[first : first + count])
        pieces = []
        for rows, label in zip(some.cuts, some.labels.tolist(), strict=True):
            if label in some.kinds.movements:
                rows = _movement(rows, some.sensor, variety, random)
            elif count == 1:
                rows = _lasting(rows, usual)
            pieces.append((rows, label))
        yield _joined(pieces, some.sensor, variety, random)


def strung_together(
    recordings: Recordings, usual: int, variety: Variety, random: Generator, least_pause: int = 0
) -> Iterator[Stream]:
    """Each recording once, in a random order, with rest around it. Movements take `usual` rows.

    Some streams go back to the sensor's usual rest after each. In the others, which hold one
    recording, the sensor rests just where that began and ended.
    """
    sensor = recordings.sensor
    shortest = min(PAUSE_SECONDS[0] * sensor.rows_a_second, 3 * usual)
    shortest = max(shortest, 0.15 * usual, least_pause, 2)
    longest = min(PAUSE_SECONDS[1] * sensor.rows_a_second, shortest + 3 * usual)
    longest = max(longest, 1.5 * shortest)
    if variety.hurried:
        shortest = max(shortest / 3, 2)
    waiting = random.permutation(len(recordings.labels)).tolist()
    while waiting:
        alone = random.random() < (0.3 if variety.hurried else 0.75)
        count = 1 if alone else IN_A_STREAM
        some, waiting = recordings.only(np.array(waiting[:count])), waiting[count:]
        tremor = variety.tremor * random.random() ** 2
        somewhere = some.cuts.rows[some.cuts.starts[0]]
        level = sensor.rest + random.uniform(0, 0.5) * (somewhere - sensor.rest)
        pieces: list[tuple[Array, int | None]] = []
        for rows, label in zip(some.cuts, some.labels.tolist(), strict=True):
            if label in recordings.kinds.movements:
                rows = _movement(rows, sensor, variety, random)
                if random.random() < variety.others:
                    rows, label = sensor.scrambled(rows, random), None
            else:
                rows = _lasting(rows, 4 * usual)
            if not pieces:
                pause = int(random.uniform(shortest, longest))
                before = rows[0] if alone else level
                pieces.append((before + sensor.tremor(pause, tremor, random), None))
            pause = int(random.uniform(shortest, longest))
            after = rows[-1] if alone else level
            pieces += [(rows, label), (after + sensor.tremor(pause, tremor, random), None)]
        yield _joined(pieces, sensor, variety, random)


def _movement(rows: Array, sensor: Sensor, variety: Variety, random: Generator) -> Array:
    if not variety.pace:
        return rows
    count = max(2, round(len(rows) * np.exp(variety.pace * random.uniform(-1, 1))))
    rows = stretched(rows, count, warp=variety.pace * random.uniform(-1, 1))
    return sensor.resized(rows, (rows[0] + rows[-1]) / 2, variety, random)


def _lasting(rows: Array, count: int) -> Array:
    """A short recording of a state goes back and forth, until it has lasted for so many rows."""
    return np.pad(rows, ((0, max(0, count - len(rows))), (0, 0)), mode="reflect")


def _joined(
    pieces: list[tuple[Array, int]] | list[tuple[Array, int | None]],
    sensor: Sensor,
    variety: Variety,
    random: Generator,
) -> Stream:
    events, start = [], 0
    for rows, label in pieces:
        if label is not None:
            events.append(Event(start, start + len(rows), label))
        start += len(rows)
    rows = np.vstack([rows for rows, _ in pieces])
    return Stream(sensor.on_another_day(rows, variety, random), events)
