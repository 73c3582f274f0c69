"""Exports with a sliding window, held to NumPy's features and to the host's listener."""

from dataclasses import replace

import numpy as np
import pytest
from exports import built, typed
from hard_signals import FEATURES_OF_RECORDINGS, hard_signals, lines
from listening_chips import WAITING, check_listening, expected, mixed_stream, sliding_model
from timed_calls import timed

import mlpbp
from mlpbp import Layer, Model
from mlpbp.network.judge import listener_for
from mlpbp.signal import sliding
from mlpbp.signal.window import Cuts, Window


@pytest.mark.parametrize("block", [2, 7, 255])
def test_the_last_window_of_a_recording_is_numpys_at_any_length(tmp_path, block):
    window = Window(8 * block, features=sliding.NAMES, sliding=sliding.Sliding(block, 1, ()))
    model = Model((Layer(np.zeros((1, 73)), "sigmoid"),), classes=("a", "b"), window=window)
    mlpbp.export(model, "c", tmp_path)
    run = built(tmp_path, FEATURES_OF_RECORDINGS, "-fsanitize=undefined", "-fno-sanitize-recover")
    lengths = [2, block, block + 1, 3 * block - 1, 8 * block, 9 * block, 12 * block + 1]
    floats = [hard_signals(rows, rows)[part] for rows in lengths for part in range(3)]
    whole = [rows.clip(-32768, 32767).round() for rows in floats]
    for signals, sign, share in (floats, 1, 2e-4), (whole, -1, 1e-6):
        text = [line for rows in signals for line in [f"{sign * len(rows)}", *lines(rows)]]
        found = np.array(run(text), float).reshape(len(signals), 6, 12)
        true = window.inputs(Cuts.of(signals)).reshape(found.shape)
        ranges = np.array([np.ptp(rows, axis=0) for rows in signals])[:, :, None]
        allowed = ranges * share + np.abs(true[:, :, :8]).max(axis=2, keepdims=True) * 2**-22
        assert (np.abs(found - true)[:, :, :8] <= allowed).all()
        assert (np.abs(found**2 - true**2)[:, :, 8:] <= allowed).all()


@pytest.mark.parametrize("format", ["f32", "q16", "int8"])
def test_movements_and_states_get_the_hosts_answers(tmp_path, format):
    model = sliding_model()
    answers = check_listening(tmp_path, model, format, mixed_stream())
    left, right, shake, rest = map(model.classes.index, ["left", "right", "shake", "still"])
    assert answers.count(left) == answers.count(right) == 2
    assert answers.count(shake) > 10 and rest not in answers


def test_the_end_of_a_recording_ends_its_movement(tmp_path):
    model, rows = sliding_model(), mixed_stream()
    answered = np.flatnonzero(expected(model, rows, "q16") != WAITING)
    recordings = [rows[: answered[0] - 3], rows[: answered[-1] - 2], rows[:5]]
    listener, wanted, late = listener_for(model, "q16"), [], []
    for recording in recordings:
        wanted += listener.add_many(recording.tolist())
        late += (ending := listener.finish())
        wanted += ending
    mlpbp.export(model, "c", tmp_path, "q16", listen=True)
    printed = built(tmp_path)(["\n".join(typed(recording)) + "\n" for recording in recordings])
    assert late and printed == [answer.name or "none of these" for answer in wanted]


@pytest.mark.parametrize("kind", ["h", "f"])
def test_a_mega_listens_to_100_rows_a_second_in_a_third_of_its_time(tmp_path, kind):
    """With the shortest blocks that training chooses."""
    model, rows = sliding_model(), mixed_stream()[:300]
    settings = replace(model.window.sliding, block=4)
    model = replace(model, window=replace(model.window, rows=32, sliding=settings))
    mlpbp.export(model, "c", tmp_path, "q16", listen=True)
    call = "model_listen_whole" if kind == "h" else "model_listen"
    cycles, found = timed("mega", tmp_path, f"*result = {call}(row);", rows.astype(kind))
    assert found.ravel().tolist() == expected(model, rows, "q16").tolist()
    assert cycles.mean() * 100 < 16_000_000 / 3
    assert kind == "f" or cycles.reshape(-1, 4)[:, :3].max() <= 2500
