"""The folder of takes: what dropped files become, and what is learned from them."""

import shutil
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
import signals
import sounds

from mlpbp.errors import InputError
from mlpbp.studio import uploads
from mlpbp.studio.messages import for_page
from mlpbp.studio.outcome import movements_of
from mlpbp.studio.workbench import Workbench

RELEASED = Path(__file__).parents[1] / "release/7d4578a/files/studio"


@pytest.fixture
def bench(tmp_path):
    (tmp_path / "README.md").write_text("Our takes")
    return Workbench(tmp_path)


def recording(seed, header="x,y,z"):
    random = np.random.default_rng(seed)
    rows = (f"{random.normal():.3f},{random.normal():.3f},{63 + i % 3}" for i in range(30))
    return "\n".join([header, *rows, ""])


def drop(bench, files):
    with bench.shelf.scratch() as folder:
        for name, text in files.items():
            uploads.place(folder, name).write_text(text)
        return " ".join(uploads.take_in(bench, folder))


def counts(bench):
    return Counter(take.name for take in bench.takes())


def test_a_test_set_is_scored_and_not_learned_from(bench):
    files = {f"training/{name}.{i}.csv": recording([i, ord(name)]) for name in "ab" for i in (1, 2)}
    drop(bench, files)
    bench.train(normal=False)
    weights = bench.model.layers[0].weights
    said = drop(bench, files | {"testing/a.3.csv": recording(3), "testing/b.3.csv": recording(4)})
    assert "Added 0 takes. Kept 2 takes apart for testing" in said and "Left out 4 takes" in said
    bench.rename("a", "A1")
    bench.train(normal=False)
    assert np.array_equal(bench.model.layers[0].weights, weights)
    told = []
    bench.join(told.append)
    assert [(c["name"], c["count"], c["tests"]) for c in told[0]["classes"]] == [
        ("A1", 2, 1),
        ("b", 2, 1),
    ]
    assert told[1]["tested"] is not None and "epochs" not in " ".join(told[1]["notes"])
    bench.remove("b")
    bench.shelf.undo()
    assert "testing/b.1.csv" in bench.shelf.files()


def test_no_class_merges_with_another(bench):
    names = "👍", "👎", "a", "x?y", "x*y"
    said = drop(bench, {f"{name}.csv": recording(i) for i, name in enumerate(names)})
    said += drop(bench, {"A.csv": recording(9)})
    assert counts(bench) == dict.fromkeys(["👍", "👎", "a", "A (2)", "x_y", "x_y (2)"], 1)
    assert "'A' is 'A (2)' here" in said
    with pytest.raises(InputError, match="cannot tell it from 'A'"):
        bench.class_for("A")


def test_a_lone_file_has_classes_only_if_a_column_says_so(bench):
    assert "taken as one class" in drop(bench, {"wave.csv": recording(1)})
    assert counts(bench) == {"wave": 1}
    bench.remove("wave")
    drop(bench, {"wave.csv": recording(1, header="x,y,label")})
    assert set(counts(bench)) == {"63", "64", "65"}


def test_files_that_would_hide_or_cut_the_takes_are_refused(bench, tmp_path):
    drop(bench, {"wave.csv": recording(1)})
    with pytest.raises(InputError, match="but the takes so far have the columns 'x', 'y', 'z'"):
        drop(bench, {"tap.csv": recording(2, header="x,y,w")})
    for name in ("tap", "wave"):
        (tmp_path / "inner" / name).mkdir(parents=True)
        (tmp_path / "inner" / name / "1.csv").write_text(recording(len(name)))
    with pytest.raises(InputError, match="new takes cannot join it"):
        drop(Workbench(tmp_path / "inner"), {"tap.csv": recording(5)})


def test_a_released_folder_opens_whole(tmp_path):
    bench = Workbench(shutil.copytree(RELEASED, tmp_path / "takes"))
    assert counts(bench) == {"left": 8, "right": 8, "shake": 8}
    bench.shelf.undo()
    assert counts(bench)["shake"] == 9 and (tmp_path / "takes/.shake.9.csv.take").exists()


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("The label is 'z'. --label chooses another.", "The label is 'z'."),
        ("It is too long. For a stream, use `mlpbp listen`. Cut it.", "It is too long. Cut it."),
        ("The steps are too large: lower --rate.", "The steps are too large."),
        ("The class '--a' has 1.5 rows.", "The class '--a' has 1.5 rows."),
    ],
)
def test_the_page_gives_no_advice_for_the_command_line(text, shown):
    assert for_page(text) == shown


def test_the_kind_that_the_user_gave_a_class_goes_over_the_guess(tmp_path):
    signals.write_movements(tmp_path, ("left", "shake"), takes=4)
    bench = Workbench(tmp_path)
    bench.kinds.say("shake", "lasts")
    bench.rename("shake", "tremble")
    Workbench(tmp_path).train(normal=False)
    assert movements_of(Workbench(tmp_path).model) == ["left"]


def test_a_class_that_gets_anothers_name_joins_it(bench):
    drop(bench, {"wave.csv": recording(1), "wvae.csv": recording(2)})
    bench.rename("wvae", "wave")
    assert [take.file for take in bench.takes()] == ["wave.1.csv", "wave.2.csv"]


def test_wav_files_become_takes_of_sound_which_are_all_of_one_kind(bench, tmp_path):
    with bench.shelf.scratch() as folder:
        uploads.take_in(bench, sounds.write_takes(folder, takes=3))
    assert counts(bench) == dict.fromkeys(sounds.KNOWN, 3)
    for name, kind in zip(sounds.KNOWN, ("once", "once", "lasts"), strict=True):
        bench.kinds.say(name, kind)
    with pytest.raises(InputError, match="such as 'whistle', need a model each"):
        bench.train(normal=False)
