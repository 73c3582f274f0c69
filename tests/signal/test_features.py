"""The features against plain definitions."""

import numpy as np
import pytest

from mlpbp.signal import sliding
from mlpbp.signal.features import BANDS, PARTS, SETS, features


def named(column):
    return dict(zip(SETS[-1], features(column[None, :, None], SETS[-1])[0], strict=True))


@pytest.mark.parametrize("rows", [2, 7, 16, 24, 64, 256])
def test_parts_are_the_means_of_eight_equal_parts(rows):
    column = np.random.default_rng(rows).normal(size=rows)
    expected = column.repeat(8).reshape(8, -1).mean(axis=1)
    if rows == 24:  # marks every two rows: a part of three takes half of a pair
        expected = column.reshape(-1, 2).mean(axis=1).repeat(2).reshape(8, -1).mean(axis=1)
    assert [named(column)[part] for part in PARTS] == pytest.approx(expected)


@pytest.mark.parametrize("band", range(5))
def test_a_square_wave_falls_in_its_own_band(band):
    found = named(np.resize(np.repeat([3.0, 0.0], 2**band), 96))
    assert [found[name] for name in BANDS] == [3 * (i == band) for i in range(5)]


def test_a_sliding_window_has_its_blocks_means_and_the_activity_within_them():
    column = np.random.default_rng(0).normal(size=40)
    blocks = [column[start : start + 5] for start in range(0, 40, 5)]
    steps = [sum(abs(block[i + 1] - block[i]) for i in range(4)) for block in blocks]
    activity = [((steps[i] + steps[i + 1]) / 8) ** 0.5 for i in (0, 2, 4, 6)]
    found = features(column[None, :, None], sliding.NAMES)[0]
    assert found == pytest.approx([sum(block) / 5 for block in blocks] + activity)


@pytest.mark.parametrize("count", [1, 3, 4, 17, 32, 50])
def test_a_cut_recording_gets_the_window_that_a_listener_would_end_with(count):
    rows = np.arange(2.0 * count).reshape(count, 2)
    cutter = sliding.Cutter(sliding.Sliding(block=4, agree=2, movements=()))
    windows = [cutter.add(row) for row in [*rows, *[rows[-1]] * (-count % 4)]]
    assert (windows[-1] == sliding.last_window(rows, 4)).all()


def test_a_movement_is_answered_once_and_a_state_while_it_lasts():
    debouncer = sliding.Debouncer(sliding.Sliding(block=4, agree=2, movements=(1,)))
    classes = [0, 0, 0, 1, 1, 1, 2, 1, 1, 0, 0, 1, 1]
    answered = [turn for turn, number in enumerate(classes) if debouncer.add(number)]
    assert answered == [1, 2, 4, 10, 12]
