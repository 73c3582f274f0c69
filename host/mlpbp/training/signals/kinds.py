"""Which classes are movements that happen once, which are states that last, and which is rest."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mlpbp.data.names import key, listed, positions, quoted
from mlpbp.errors import InputError
from mlpbp.signal.arrays import Array
from mlpbp.signal.window import Cuts

KINDS = ("movements", "states")
REST_NAMES = {"rest", "idle", "null", "none", "nothing", "background", "silence", "noise"}
SEVERAL = 3  # recordings, to show what a class's have in common
ENOUGH = 50  # of them to judge by
SHORTEST_MOVEMENT, LONGEST_MOVEMENT = 8, 300  # rows, where nothing else tells
QUIET = 0.1  # of the liveliest class's deviation
CLEAR_COURSE, SOME_COURSE, FAINT_COURSE = 0.2, 0.1, 0.02


@dataclass(frozen=True)
class Wishes:
    """What the user said about the classes."""

    kind: str | None = None
    movements: Sequence[str] | None = None
    rest: str | None = None

    def __bool__(self) -> bool:
        return bool(self.kind or self.movements is not None or self.rest)


@dataclass(frozen=True)
class Kinds:
    classes: tuple[str, ...]  # all of them, in the model's order
    movements: tuple[int, ...] = ()  # by number. The others are states
    rest: int | None = None  # the state that lies between movements
    silent: int | None = None  # the same, unless a listener answers it

    @property
    def states(self) -> list[int]:
        """Those that are answered."""
        unanswered = (*self.movements, self.silent)
        return [number for number in range(len(self.classes)) if number not in unanswered]

    def with_rest(self) -> "Kinds":
        """With a last class for rest, if none was recorded."""
        if self.rest is not None:
            return self
        name = "rest"
        while key(name) in map(key, self.classes):
            name = f"no {name}"
        added = len(self.classes)
        return Kinds((*self.classes, name), self.movements, added, added)


def kinds_of(
    classes: tuple[str, ...], recordings: Cuts, labels: Array, in_log: bool, wishes: Wishes
) -> Kinds:
    """`labels` has each recording's class by number. `in_log` says that they follow each other."""
    deviation = np.sqrt(np.mean([rows.var(axis=0) for rows in recordings], axis=0))
    deviation[np.ptp(recordings.rows, axis=0) == 0] = np.inf
    by_class = []
    for number in range(len(classes)):
        own = recordings.only(np.flatnonzero(labels == number)[:ENOUGH])
        by_class.append([rows / np.maximum(deviation, 1e-300) for rows in own])
    liveliness = np.array([_liveliness(own) for own in by_class])
    quiet = liveliness <= QUIET * liveliness.max()

    rest = None
    if wishes.rest is not None:
        (rest,) = _numbers([wishes.rest], classes, "--rest")
    elif named := [number for number, name in enumerate(classes) if key(name) in REST_NAMES]:
        rest = named[0]
    elif in_log:
        rest = _between_the_others(labels, liveliness)

    if wishes.movements is not None:
        movements = _numbers(wishes.movements, classes, "--movements")
        if wishes.rest is not None and rest in movements:
            raise InputError(f"{quoted(wishes.rest)} is in --movements and --rest. Choose one.")
        rest = None if rest in movements else rest
    elif wishes.kind == "movements":
        movements = list(range(len(classes)))
    elif wishes.kind == "states":
        movements = []
    else:
        movements = _guessed_movements(by_class, quiet)
    movements = sorted({number for number in movements if number != rest})

    if not movements:
        return Kinds(classes)
    if rest is not None:
        only_state = len(movements) == len(classes) - 1
        return Kinds(classes, tuple(movements), rest, rest if only_state else None)
    stillest = int(liveliness.argmin())
    if quiet[stillest] and stillest not in movements:
        return Kinds(classes, tuple(movements), stillest)
    return Kinds(classes, tuple(movements))


def _numbers(names: Sequence[str], classes: tuple[str, ...], option: str) -> list[int]:
    numbers = []
    for name, number in zip(names, positions(names, classes), strict=True):
        if number is None:
            raise InputError(
                f"There is no class {quoted(name)}, only {listed(classes)}. Correct {option}."
            )
        numbers.append(number)
    return numbers


def _liveliness(recordings: list[Array]) -> float:
    if not recordings:
        return 0
    return float(np.median([np.sqrt(rows.var(axis=0).sum()) for rows in recordings]))


def _between_the_others(labels: Array, liveliness: Array) -> int | None:
    """The class that a log nearly always returns to. Of two classes, that is the calmer one."""
    counts = np.bincount(labels, minlength=len(liveliness))
    frequent = np.flatnonzero(counts >= max(SEVERAL, 0.45 * len(labels)))
    return int(frequent[liveliness[frequent].argmin()]) if len(frequent) else None


def _guessed_movements(by_class: list[list[Array]], quiet: Array) -> list[int]:
    """A movement's recordings take a common course, or begin and end at rest. A state's do not.

    Once one class is clearly a movement, less is asked of the others, unless they are far longer.
    """
    clear, likely, lengths = [], [], {}
    for number, recordings in enumerate(by_class):
        usable = [rows for rows in recordings if len(rows) >= SHORTEST_MOVEMENT]
        if len(usable) < max(SEVERAL, len(recordings) / 2) or quiet[number]:
            continue
        own_lengths = np.array([len(rows) for rows in usable])
        lengths[number] = np.median(own_lengths)
        timed = own_lengths.std() < 0.03 * own_lengths.mean()  # as states usually are
        course, error = _common_course(usable)
        at_ends = _spread_at_ends(usable)
        cut_at_rest = not timed and lengths[number] <= LONGEST_MOVEMENT and at_ends < 0.2
        enough = SOME_COURSE if timed else np.clip(3 * error, FAINT_COURSE, SOME_COURSE)
        if course > CLEAR_COURSE or cut_at_rest:
            clear.append(number)
        if course > enough or at_ends < 0.5:
            likely.append(number)
    if not clear:
        return []
    longest = 4 * max(lengths[number] for number in clear)
    return [number for number in likely if lengths[number] <= longest]


def _common_course(recordings: list[Array]) -> tuple[float, float]:
    """How much they rise and fall, and liven up and calm down, in step; and its standard error.

    It is the mean product of two different recordings' courses, so by chance it is 0.
    """
    courses = []
    for rows in recordings:
        quarters = np.array([part.mean(axis=0) for part in np.array_split(rows, 4)])
        levels = (quarters - rows.mean(axis=0)) / (np.sqrt(rows.var(axis=0).sum()) + 1e-30)
        steps = np.abs(np.diff(rows, axis=0, append=rows[-2:-1])).sum(axis=1)
        eighths = np.array([part.mean() for part in np.array_split(steps, 8)])
        activity = (eighths - eighths.mean()) / (eighths.mean() + 1e-30)
        courses.append(np.append(levels / np.sqrt(4), activity / np.sqrt(8)))
    products = (np.array(courses) @ np.transpose(courses))[np.triu_indices(len(courses), 1)]
    return float(products.mean()), float(products.std() / np.sqrt(len(products)))


def _spread_at_ends(recordings: list[Array]) -> float:
    """The variance of their first and last rows, as a share of that of all rows."""
    firsts = np.array([rows[0] for rows in recordings])
    lasts = np.array([rows[-1] for rows in recordings])
    at_ends = (firsts.var(axis=0, ddof=1).sum() + lasts.var(axis=0, ddof=1).sum()) / 2
    return float(at_ends / (np.vstack(recordings).var(axis=0).sum() + 1e-30))
