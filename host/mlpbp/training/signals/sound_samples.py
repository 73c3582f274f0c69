"""From the levels of recorded sound to samples: single sounds, or windows of a lasting one.

A sample's inputs are the features of its rows after the gain control. Its `cuts` stay as read.
"""

from dataclasses import replace

import numpy as np

from mlpbp.data import Dataset
from mlpbp.data.labels import in_order
from mlpbp.data.names import key, listed, positions, quoted
from mlpbp.errors import InputError
from mlpbp.signal import order, rhythm, size, sound
from mlpbp.signal.arrays import Array
from mlpbp.signal.trigger import Trigger
from mlpbp.signal.window import Cuts, Window
from mlpbp.training import windows
from mlpbp.training.signals import sound_cuts
from mlpbp.training.signals.kinds import REST_NAMES, Wishes
from mlpbp.training.signals.sound_cuts import DECIBEL, Cut
from mlpbp.training.windows import Samples

ONE_SOUND = 160  # rows, or 2.6 s. A longer recording may hold several.
FAINT = 15 * DECIBEL  # below the loudest of those: a breath or a rustle, and no sample
STEADY = 6 * DECIBEL * sound_cuts.BANDS  # the most that a steady sound's loudness varies by
LONGER_THAN_A_WORD = 56  # rows, or 0.9 s
STATE_ROWS = 64  # in a window of a lasting sound: about a second
ENOUGH = 20  # recordings of a class, to judge it by

# The gain control gives whole numbers, so any change is a move. A sound takes at least two rows.
TRIGGER = Trigger((0.5,) * sound_cuts.BANDS, grace=1, patience=12, fewest=3, longest=400)
MOST_PATIENCE = 32


def is_sound(rows: Dataset) -> bool:
    return rows.input_names == sound.NAMES


def for_new_model(rows: Dataset, asked: int | str | None, wishes: Wishes) -> Samples:
    """`asked` is the user's window. A number of rows makes the sounds states."""
    if rows.y is None or rows.task == "regression":
        raise InputError(f"{rows.name} is sound, which needs classes. Give a folder for each.")
    if asked == 1:
        raise InputError(f"{rows.name} is sound, and a row is only 16 ms. Leave out --window.")
    classes = in_order(rows.y.tolist())
    recordings = windows.recordings_of(rows)
    names = rows.y[recordings.starts]
    by_class = [list(recordings.only(np.flatnonzero(names == name)[:ENOUGH])) for name in classes]
    rest = _rest(classes, wishes)
    answered = [own for number, own in enumerate(by_class) if number != rest] or by_class

    if wishes.movements is not None:
        _check_movements(classes, rest, wishes)
        lasting = not wishes.movements
    elif wishes.kind:
        lasting = wishes.kind == "states"
    else:
        lasting = isinstance(asked, int) or 2 * sum(map(_lasts, answered)) >= len(answered)

    if lasting:
        shortest = min(np.median([len(levels) for levels in own]) for own in by_class)
        length = asked if isinstance(asked, int) else int(min(STATE_ROWS, shortest))
        window = Window(length, features=size.NAMES + rhythm.NAMES, sound=True)
    else:
        trigger = replace(TRIGGER, patience=max(map(_patience, answered)))
        silent = rest if len(classes) > 1 else None
        features = size.NAMES + order.NAMES
        window = Window(
            0, features=features, whole=True, trigger=trigger, silent=silent, sound=True
        )
    return replace(for_window(rows, window, "train"), asked=asked)


def as_wished(samples: Samples, wishes: Wishes) -> Samples:
    """`load_data` cuts sound by a guess. It is cut again if the user has said what it holds."""
    return for_new_model(samples.as_read(), samples.asked, wishes) if wishes else samples


def for_window(rows: Dataset, window: Window, purpose: str) -> Samples:
    """To "train", every sound in a long recording is a sample. Otherwise only its loudest is."""
    recordings = windows.recordings_of(rows)
    if not window.trigger:
        gained = np.vstack([sound_cuts.gained(levels, False) for levels in recordings])
        samples = windows.windowed(replace(rows, x=gained), window, purpose)
        assert samples.cuts is not None
        return replace(samples, cuts=replace(samples.cuts, rows=rows.x), source=rows)

    cuts: list[Cut] = []
    origins = []
    for number, levels in enumerate(recordings):
        if purpose == "train" and len(levels) > ONE_SOUND:
            own = _each_sound(levels, window.trigger)
        else:
            own = [sound_cuts.loudest_of(levels, window.trigger)]
        cuts += own
        origins += [number] * len(own)
    starts = recordings.starts[origins] + [cut.start for cut in cuts]
    stretches = Cuts(rows.x, starts, np.array([cut.end - cut.start for cut in cuts]))
    heard = Cuts.of([cut.rows for cut in cuts])
    usual = window.rows or int(np.median(heard.lengths))
    window = replace(window, rows=usual, names=sound.NAMES, pace=sound.PACE)
    return Samples.of(
        rows,
        x=heard.features(window.features),
        y=None if rows.y is None else rows.y[starts],
        input_names=tuple(f"{band} {name}" for band in sound.NAMES for name in window.features),
        groups=_groups(rows, starts, np.array(origins)),
        takes=None,
        window=window,
        cuts=stretches,
    )


def _groups(rows: Dataset, starts: Array, origins: Array) -> Array:
    """The sounds of one recording are held out together, if there are enough recordings."""
    if rows.groups is not None:
        return rows.groups[starts]
    return windows.groups_of(origins, None if rows.y is None else rows.y[starts], 1)


def _each_sound(levels: Array, trigger: Trigger) -> list[Cut]:
    cuts = sound_cuts.cuts_of(levels, trigger, sound_cuts.background_of(levels))
    loudest = max((cut.loudest for cut in cuts), default=0)
    cuts = [cut for cut in cuts if cut.loudest > loudest - FAINT]
    return cuts or [sound_cuts.loudest_of(levels, trigger)]


def _lasts(recordings: list[Array]) -> bool:
    """Whether a class's sound is steady, or goes on for longer than the gain control waits."""
    lasting = 0
    for levels in recordings:
        quiet, loud = np.quantile(levels.sum(axis=1), [0.05, 0.99])
        steady = len(levels) > LONGER_THAN_A_WORD and loud - quiet < STEADY
        lengths = [cut.end - cut.start for cut in _each_sound(levels, TRIGGER)]
        if steady or np.average(lengths, weights=lengths) >= sound.LONGEST:
            lasting += 1
    return lasting >= len(recordings) / 2


def _patience(recordings: list[Array]) -> int:
    """Enough for the pause within a class's usual recording, as between two knocks."""
    pauses = []
    for levels in recordings:
        if len(levels) <= ONE_SOUND:
            cut = sound_cuts.loudest_of(levels, replace(TRIGGER, patience=MOST_PATIENCE))
            pauses.append(cut.end - cut.start - len(cut.rows))
    return int(np.clip(2 * np.median(pauses or [0]), TRIGGER.patience, MOST_PATIENCE))


def _rest(classes: tuple[str, ...], wishes: Wishes) -> int | None:
    if wishes.rest is None:
        return next((i for i, name in enumerate(classes) if key(name) in REST_NAMES), None)
    (number,) = positions([wishes.rest], classes)
    if number is None:
        raise InputError(
            f"There is no class {quoted(wishes.rest)}, only {listed(classes)}. Correct --rest."
        )
    return number


def _check_movements(classes: tuple[str, ...], rest: int | None, wishes: Wishes) -> None:
    named = set(positions(wishes.movements or (), classes))
    if named and named | {rest} != {*range(len(classes)), rest}:
        raise InputError(
            "In a model of sound, either all classes but --rest happen once, or all last. "
            f"The classes are {listed(classes)}. Use --kind in place of --movements."
        )
