"""The choices that `train` makes for a signal."""

import json
from pathlib import Path

import numpy as np
import pytest
from damage import damaged
from signals import stream, write_movements

import mlpbp
from mlpbp.signal.features import FEATURES, PARTS

FILES = Path(__file__).parents[1] / "fixtures/movements"


def test_order_is_paid_for_only_where_it_helps(tmp_path):
    swipes, timed = mlpbp.train(FILES / "swipes"), mlpbp.train(FILES / "hand_timed")
    assert swipes.estimate >= 0.95 and swipes.model.window.features == FEATURES + PARTS
    assert timed.estimate >= 0.95 and timed.model.window.whole and len(timed.outputs) == 24
    paced = mlpbp.train(FILES / "pace_10ms", window=50)
    assert paced.model.window.features == FEATURES and not paced.model.window.trigger
    for run, version in ((swipes, 3), (timed, 3), (paced, 2)):
        run.model.save(path := tmp_path / "m.json")
        assert json.loads(path.read_text())["version"] == version
        assert mlpbp.Model.load(path).window == run.model.window
        assert (mlpbp.predict(path, run.data).classes == run.classes).all()


def test_recordings_stay_rows_where_rows_tell_the_classes_apart(tmp_path):
    random = np.random.default_rng(0)
    for take in range(8):
        rows = random.normal(take % 2 * 9, 1, (20 + take, 2))
        np.savetxt(tmp_path / f"{'ab'[take % 2]}.{take}.csv", rows, "%.3f", ",")
    assert mlpbp.load_data(tmp_path).window is None
    assert len(mlpbp.load_data(tmp_path, window="whole").x) == 8
    assert mlpbp.load_data(FILES / "hand_timed", window=1).window is None


def test_the_kind_is_guessed_and_can_be_overridden(tmp_path):
    write_movements(tmp_path)
    assert mlpbp.train(tmp_path).model.window.trigger
    assert not mlpbp.train(tmp_path, kind="states").model.window.trigger
    write_movements(tmp_path, names=["still"])
    run = mlpbp.train(tmp_path)
    assert [run.model.window.is_movement(i) for i in range(4)] == [True, True, True, False]
    assert any("--movements" in note and "states 'still'" in note for note in run.notes)
    with pytest.raises(mlpbp.InputError, match="single rows"):
        mlpbp.train("iris", kind="movements")


def test_another_pace_gets_a_note_that_names_both(tmp_path):
    model = mlpbp.train(FILES / "pace_10ms", window=50).model
    assert model.window.pace == 0.01
    assert not any(" ms" in note for note in mlpbp.predict(model, FILES / "pace_10ms").notes)
    notes = list(mlpbp.predict(model, FILES / "pace_40ms").notes)
    list(mlpbp.listen(model, FILES / "pace_40ms/slow.csv", note=notes.append))
    assert sum("every 40 ms" in note and "every 10 ms" in note for note in notes) == 2
    both = mlpbp.load_data([FILES / "pace_10ms/slow.csv", FILES / "pace_40ms/fast.csv"], window=50)
    assert any("disagree on their pace" in note for note in both.notes)


def test_blocks_are_recordings_beside_a_column_of_labels_too(tmp_path):
    blocks = ["".join(f"{i}.5,{name}\n" for i in range(rows)) for name in "ab" for rows in (3, 5)]
    (path := tmp_path / "moves.csv").write_text("x,move\n" + "\n".join(blocks))
    data = mlpbp.load_data(path, window="whole")
    assert data.y.tolist() == [*"aabb"] and data.x[:, 0].tolist() == [1.5, 2.5] * 2


def test_a_damaged_model_of_movements_is_refused_or_still_listens(tmp_path):
    mlpbp.train(FILES / "swipes", hidden=1, epochs=1).model.save(path := tmp_path / "m.json")
    original, refused = json.loads(path.read_text()), 0
    for seed in range(300):
        key = ("window", "familiar_inputs")[seed % 2]
        path.write_text(json.dumps(original | {key: damaged(original[key], seed)}))
        try:
            list(mlpbp.listen(path, stream(["left"])))
        except mlpbp.InputError:
            refused += 1
    assert 100 < refused < 300
