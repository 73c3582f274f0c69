"""The C library's learner, built for this computer."""

import struct
import zlib

import numpy as np
import pytest
from learner_in_c import (
    DAMAGED,
    EVERYTHING,
    FULL,
    INVALID,
    MOVEMENTS,
    NO_ROOM,
    OK,
    POWER_FAILED,
    ROWS,
    STATES,
    UNFAMILIAR,
    WAITING,
    Learner,
    Storage,
    bytes_for,
)
from learner_signals import Signals
from sklearn.datasets import load_wine


@pytest.fixture
def signals():
    return Signals()


def switch_on(signals, classes=4, **options):
    learner = Learner(MOVEMENTS, 3, classes, **options)
    learner.begun = learner.status
    learner.listen(signals.rest())
    return learner


def teach(learner, signals, *indices, lessons=5):
    for index in indices:
        learner.teach_rows(index, signals.movements(*[index] * lessons))


def knows(learner, signals, *indices):
    return learner.listen(signals.movements(*indices * 3)) == [*indices * 3]


# ---- Learning ----


def test_movements_taught_class_by_class_are_named_and_a_shake_is_not(signals):
    learner = switch_on(signals)
    assert learner.listen(signals.movements(0)) == [UNFAMILIAR]
    teach(learner, signals, 0, 1, 2, 3)
    assert learner.counts == [5] * 4 and learner.status == OK
    assert knows(learner, signals, 0, 1, 2, 3) and max(learner.strangeness) < 1
    assert learner.listen(np.vstack([signals.hum(900, 3, 60), signals.rest(300)])) == [UNFAMILIAR]
    assert learner.strangeness[0] > 1


def test_the_order_of_teaching_leaves_no_trace():
    random, found = np.random.default_rng(0), []
    x, y = load_wine(return_X_y=True)
    x = (x / x.max(axis=0) * 1000).round()
    for _ in range(3):
        learner = Learner(ROWS, 13, 3, lessons=32)
        for row in random.permutation(np.arange(0, len(x), 6)):
            learner.teach_rows(int(y[row]), x[row])
        found.append((learner.listen(x), learner.strangeness.tolist()))
    assert found[0] == found[1] == found[2]
    assert np.mean(found[0][0] == y) > 0.9


def test_rows_on_any_scale_are_parted_where_no_line_would():
    random = np.random.default_rng(0)
    corners = random.integers(0, 2, (400, 2))
    x = (corners + random.normal(0, 0.08, corners.shape)) * [40, 20_000] + [-30_000, 0]
    y = corners[:, 0] ^ corners[:, 1]
    learner = Learner(ROWS, 2, 2, lessons=10)
    learner.teach_rows(0, x[y == 0])
    learner.teach_rows(1, x[y == 1][:12])
    assert np.mean(learner.listen(x) == y) > 0.98


def test_close_classes_are_told_apart_beside_a_far_one(signals):
    learner, levels = Learner(ROWS, 3, 4), [0, 30, 60, 1000]
    for index, level in enumerate(levels):
        learner.teach_rows(index, signals.rest() + level)
    for index, level in enumerate(levels):
        assert set(learner.listen(signals.rest() + level)) == {index}


def test_a_wild_reading_among_the_lessons_does_not_make_everything_familiar(signals):
    learner, rows = Learner(ROWS, 3, 1, lessons=16), signals.rest(300)
    rows[100], rows[200, 0] = 32767, -32768
    learner.teach_rows(0, rows)
    assert learner.listen(signals.rest(100)).count(0) > 95
    assert set(learner.listen(signals.rest(100) + 20)) == {UNFAMILIAR}


def test_one_class_learns_every_state_that_is_normal(signals):
    normal = [(0, 9), (40, 20), (120, 7)]
    learner = Learner(STATES, 3, 1, lessons=16)
    for size, period in normal:
        learner.teach_rows(0, signals.hum(size, period, 64 * 100))
    for size, period in normal:
        assert learner.listen(signals.hum(size, period, 64 * 20)) == [0] * 20
    for size, period in [(40, 4), (400, 7), (12, 20)]:
        assert learner.listen(signals.hum(size, period, 64 * 20)) == [UNFAMILIAR] * 20
    learner.set_strictness(0)
    assert learner.listen(signals.hum(400, 7, 64)) == [0]


def test_a_button_that_is_let_go_as_the_movement_ends_still_teaches_it(signals):
    learner = switch_on(signals)
    learner.teach_rows(1, signals.movement(1))
    assert learner.counts == [0, 1, 0, 0]


def test_the_trigger_follows_a_board_from_the_table_into_a_trembling_hand(signals):
    learner = switch_on(signals)
    teach(learner, signals, 0, 1)
    assert learner.listen(signals.rest(600, noise=12)) in ([UNFAMILIAR], [UNFAMILIAR] * 2)
    for index in (0, 1, 0):
        rows = np.vstack([signals.movement(index), signals.rest(40, noise=12)])
        assert learner.listen(rows) == [index]


@pytest.mark.parametrize("kind", [ROWS, STATES, MOVEMENTS])
def test_the_wildest_readings_overflow_nothing(kind):
    """The library is built to stop at an overflow, or at a write beyond the arena."""
    random = np.random.default_rng(kind)
    for columns, classes in [(1, 1), (1, 3), (7, 2)]:
        learner = Learner(kind, columns, classes, storage=Storage())
        for index in [*range(classes), WAITING] * 8:
            learner.teach(index)
            rest = np.full((100, columns), random.choice([-32768, 0, 32767]))
            wild = random.choice([-32768, 32767], (random.integers(1, 400), columns))
            answers = learner.listen(np.vstack([rest, wild, rest]))
            assert set(answers) <= {UNFAMILIAR, *range(classes)}
        assert sum(learner.counts) > 0


# ---- Mistakes ----


def test_a_learner_that_could_not_begin_does_nothing(signals):
    storage, needed = Storage(), bytes_for(MOVEMENTS, 3, 4, 5)
    mistakes = [
        (MOVEMENTS, 3, 4, needed - 1),
        (3, 3, 4, needed),
        (0, 3, 0, needed),
        (2, 255, 255, 9),
    ]
    for (*shape, arena), status in zip(mistakes, [NO_ROOM, *[INVALID] * 3], strict=True):
        learner = Learner(*shape, arena=arena, storage=storage)
        rows = np.resize(signals.movements(0, 0), (90, learner.columns))
        learner.teach_rows(0, rows)
        learner.forget(EVERYTHING)
        assert learner.listen(rows) == [] and learner.status == status
    assert storage.writes.sum() == 0


@pytest.mark.parametrize("index", [4, 256, UNFAMILIAR])
def test_a_class_out_of_range_is_refused(signals, index):
    learner = switch_on(signals)
    teach(learner, signals, 0, 1)
    learner.teach_rows(index, signals.movements(2, 2))
    assert learner.status == INVALID
    learner.forget(index)
    assert learner.status == INVALID and learner.counts == [5, 5, 0, 0]
    assert knows(learner, signals, 0, 1)


def test_a_full_class_says_so_and_keeps_its_lessons(signals):
    storage = Storage()
    learner = switch_on(signals, storage=storage)
    teach(learner, signals, 0)
    before = storage.memory.copy()
    learner.teach_rows(0, signals.movements(3))
    assert learner.status == FULL and (storage.memory == before).all()
    teach(learner, signals, 1)
    assert learner.status == OK and knows(learner, signals, 0, 1)


def test_a_small_storage_is_shared_equally_and_a_tiny_one_is_refused(signals):
    learner = switch_on(signals, classes=3, storage=Storage(256))
    teach(learner, signals, 0, 1, 2)
    assert learner.status == FULL and learner.counts == [3, 3, 3]
    for size in (0, 2, 100):
        learner = switch_on(signals, storage=Storage(size))
        teach(learner, signals, 0, 1)
        assert learner.begun == NO_ROOM and knows(learner, signals, 0, 1)


# ---- The storage ----


def test_a_class_is_added_and_another_forgotten_on_later_days(signals):
    storage = Storage(1024)
    teach(switch_on(signals, 3, storage=storage), signals, 0, 1, 2)
    teach(switch_on(signals, 4, storage=storage), signals, 3)
    learner = switch_on(signals, storage=storage)
    assert learner.begun == OK and knows(learner, signals, 0, 1, 2, 3)
    assert storage.writes.max() == 1
    learner.forget(1)
    learner = switch_on(signals, storage=storage)
    assert learner.counts == [5, 0, 5, 5] and knows(learner, signals, 0, 2, 3)
    assert 1 not in learner.listen(signals.movements(1, 1, 1))


def test_lessons_from_before_the_storage_was_given_are_kept_too(signals):
    learner, storage = switch_on(signals), Storage()
    teach(learner, signals, 2)
    learner.keep(storage)
    assert switch_on(signals, storage=storage).counts == [0, 0, 5, 0]


def test_a_smaller_learner_leaves_what_it_has_no_room_for(signals):
    storage = Storage()
    teach(switch_on(signals, lessons=7, storage=storage), signals, 0, 3, lessons=7)
    learner = switch_on(signals, 2, storage=storage)
    assert learner.begun == FULL and learner.counts == [5, 0]
    teach(learner, signals, 1)
    assert switch_on(signals, lessons=7, storage=storage).counts == [7, 5, 0, 7]


@pytest.mark.parametrize("torn", [0xFF, 0x00, 0x37])
def test_a_power_cut_in_any_write_costs_only_the_movement_being_written(signals, torn):
    storage = Storage(400)
    teach(switch_on(signals, 2, storage=storage), signals, 0)
    before, rows, counts = storage.memory.copy(), signals.movements(1, 1), []
    while 2 not in counts:
        storage.memory[:] = before
        learner = switch_on(Signals(), 2, storage=storage)
        storage.fail_after(len(counts), torn)
        learner.teach_rows(1, rows)
        storage.fail_after(-1)
        learner = switch_on(signals, 2, storage=storage)
        assert learner.begun == OK and learner.counts[0] == 5
        counts.append(learner.counts[1])
    assert counts == sorted(counts) and counts.count(0) > 20 < counts.count(1)


def test_rows_that_replace_each_other_survive_power_cut_after_power_cut(signals):
    storage, random, cuts = Storage(3 + 2 * 6 * 12), np.random.default_rng(0), 0
    Learner(ROWS, 3, 2, storage=storage).teach_rows(0, signals.rest() - 400)
    Learner(ROWS, 3, 2, storage=storage).teach_rows(1, signals.rest())
    for day in range(300):
        learner = Learner(ROWS, 3, 2, storage=storage)
        assert learner.status == OK and learner.counts == [5, 5]
        assert learner.listen([[112] * 3]) == [0]
        storage.fail_after(int(random.integers(60)), int(random.integers(256)))
        learner.teach_rows(1, signals.rest(noise=2 + day / 4))
        assert learner.status in (OK, POWER_FAILED)
        cuts += learner.status == POWER_FAILED
        storage.fail_after(-1)
    assert cuts > 10


def test_a_long_teaching_writes_each_byte_at_most_twice(signals):
    storage = Storage(1024)
    Learner(ROWS, 3, 1, 32, storage).teach_rows(0, signals.rest(5000, noise=50))
    storage.writes[:] = 0
    Learner(ROWS, 3, 1, 32, storage).teach_rows(0, signals.rest(5000, noise=90))
    assert storage.writes.max() == 2


def test_any_damaged_byte_costs_one_lesson_at_most_and_is_reported(signals):
    storage = Storage(400)
    teach(switch_on(signals, 2, storage=storage), signals, 0, 1, lessons=2)
    sound, lost = storage.memory.copy(), 0
    for address in range(3 + 4 * 27):
        storage.memory[:] = sound
        storage.memory[address] ^= 0x10
        learner = switch_on(signals, 2, storage=storage)
        assert (learner.begun, sum(learner.counts)) in [(OK, 4), (DAMAGED, 3)]
        lost += learner.begun == DAMAGED
    assert lost == 4 * 26
    teach(learner, signals, 1, lessons=1)
    assert switch_on(signals, 2, storage=storage).begun == OK


def test_a_worn_record_is_passed_over_while_there_are_others(signals):
    for size, status, count in [(3 + 6 * 27, OK, 5), (3 + 5 * 27, DAMAGED, 4)]:
        storage = Storage(size)
        storage.wear_out(3 + 27)
        learner = switch_on(signals, 1, storage=storage)
        teach(learner, signals, 0)
        assert learner.status == status
        assert switch_on(signals, 1, storage=storage).counts == [count]


@pytest.mark.parametrize("other", ["a model", "other lessons"])
def test_what_else_is_stored_stays_until_everything_is_forgotten(signals, other):
    storage = Storage()
    if other == "a model":
        counted = struct.pack("<BH", 0, 4)
        image = b"\xb1" + counted + struct.pack("<I", zlib.crc32(counted + b"body"))
        storage.memory[:20] = list(image + b"\xff" * 8 + b"body")
    else:
        Learner(ROWS, 3, 1, storage=storage).teach_rows(0, signals.rest())
    before = storage.memory.copy()
    learner = switch_on(signals, storage=storage)
    teach(learner, signals, 0)
    learner.forget(0)
    assert learner.begun == learner.status == INVALID and (storage.memory == before).all()
    learner.forget(EVERYTHING)
    teach(learner, signals, 1)
    learner = switch_on(signals, storage=storage)
    assert learner.begun == OK and learner.counts == [0, 5, 0, 0]


def test_rubbish_that_another_program_has_left_is_a_blank_storage(signals):
    storage = Storage(1024)
    storage.memory[:] = np.random.default_rng(0).integers(0, 256, 1024)
    for counts in ([0, 0, 0, 0], [5, 5, 0, 0]):
        learner = switch_on(signals, storage=storage)
        assert learner.begun == OK and learner.counts == counts
        teach(learner, signals, 0, 1)
