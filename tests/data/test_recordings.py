"""A file for each class, and samples that are blocks or windows of rows."""

from dataclasses import replace

import numpy as np
import pytest

import mlpbp
from mlpbp import Dataset, InputError, load_data
from mlpbp.training.samples import load_for
from mlpbp.training.showing.signals import recordings


def rows(count, start=0, label=""):
    """Two noisy columns. The first tells which row it is, if its decimals are dropped."""
    noise = np.random.default_rng(start).uniform(0, 0.9, (count, 2))
    return "".join(f"{start + i + a:.2f},{b:.2f}{label}\n" for i, (a, b) in enumerate(noise))


def spans(data):
    """The first and last row of each window."""
    return data.x[:, 2:4].astype(int).tolist()


def fitted(source, **options):
    return mlpbp.train(load_data(source, **options), epochs=0).model


def test_a_folder_or_a_list_gives_a_class_for_each_file(tables):
    folder = tables / "per_class"
    for source in (folder, str(folder), [folder], sorted(folder.iterdir())):
        data = load_data(source)
        assert (data.input_names, data.window) == (("r", "g", "b"), None)
        assert data.y.tolist() == ["lime"] * 12 + ["plum"] * 12
    model = mlpbp.train(folder).model
    assert mlpbp.predict(model, folder).accuracy == 1
    assert mlpbp.predict(model, folder / "plum.csv").accuracy == 1


@pytest.mark.parametrize(
    ("names", "classes"),
    [
        ("wave.csv wave.2.csv Wave_03.txt wave(4).csv tap1.CSV", "tap wave wave wave wave"),
        ("0.csv 1_1.csv 1_2.csv", "0 1 1"),
        ("wave/1.csv wave/monday/a.csv tap/1.csv", "tap wave wave"),
        ("up.csv down.csv README.txt .up.csv ~$up.xlsx up.png old/left.csv", "down up"),
    ],
)
def test_the_names_of_the_classes(file, tmp_path, names, classes):
    for name in names.split():
        file(rows(1), name)
    assert sorted(load_data(tmp_path).y) == classes.split()


def test_files_from_several_folders(file):
    takes = [file(rows(1), f"{name}/take{i}.csv") for name in ("tap", "wave") for i in (1, 2)]
    assert load_data(takes).y.tolist() == ["tap", "tap", "wave", "wave"]
    assert load_data([takes[0].parent, takes[2].parent, takes[0]]).y.tolist()[1:3] == [
        "tap",
        "wave",
    ]
    assert load_for(fitted(takes), takes[2].parent).y.tolist() == ["wave", "wave"]


def test_labelled_files_are_joined_by_name(file):
    files = [file("a,b,y\n1,2,on\n", "monday.csv"), file("Y,b,a,c\noff,4,3,0\n", "tuesday.csv")]
    for data in (load_data(files), load_for(fitted(files), files)):
        assert (data.x.tolist(), data.y.tolist()) == ([[1, 2], [3, 4]], ["on", "off"])
    files = [file("a,y\n1,0.5\n", "monday.csv"), file("a;y\n2;1,5\n", "tuesday.csv")]
    assert load_data(files, "y").y.tolist() == [[0.5], [1.5]]


def test_a_clock_that_restarts_in_each_file_is_left_out(file, tmp_path):
    for name in ("tap", "wave"):
        file("".join(f"{i * 20},{i * 7 % 5}.5\n" for i in range(12)), f"{name}.csv")
    model = fitted(tmp_path, window=4)
    assert model.window.names == ("column 2",)
    assert load_for(model, tmp_path).x[0, 0] == 2.25


def test_files_that_do_not_belong_together(file, tmp_path):
    first = file("a,b\n1,2\n", "tap.csv")
    for content, message in (
        ("a,c\n1,2\n", "wave.csv lacks the column 'b'"),
        ("1,2,3\n", "wave.csv has 3 columns, but"),
        ("a,b\n1,2\n1,x\n", "wave.csv, line 3, column 'b'"),
        ("", "wave.csv is empty"),
    ):
        with pytest.raises(InputError, match=message):
            load_data([first, file(content, "wave.csv")])
    with pytest.raises(InputError, match="only one class, 'tap'"):
        load_data([first, file("3,4\n", "tap2.csv")])
    (tmp_path / "none").mkdir()
    with pytest.raises(InputError, match="holds no"):
        load_data(tmp_path / "none")


def test_files_whose_names_are_no_classes_get_answers_but_no_score(file, tables):
    model, files = fitted(tables / "per_class"), [file("1,2,3\n", f"{n}.csv") for n in "ab"]
    assert load_for(model, files).y is None
    with pytest.raises(InputError, match=r"a\.csv: the model has no class 'a'"):
        load_for(model, files, purpose="test")


@pytest.mark.parametrize("name", ["per_class/lime.csv", "gestures/tap.csv"])
def test_one_class_alone_gets_a_hint(tables, name):
    assert "a file for each class" in load_data(tables / name).notes[-1]


def test_so_does_a_file_beside_others_of_its_kind(file):
    path = file("gas,damp\n" + rows(5), "coffee.csv")
    assert len(load_data(path).notes) == 1
    file("gas,damp\n" + rows(5), "tea.csv")
    assert "a file for each class" in load_data(path).notes[-1]


def test_each_block_is_a_sample(tables):
    data = load_data(tables / "gestures")
    assert (data.window.rows, data.window.names) == (5, ("x", "y", "z"))
    assert data.y.tolist() == ["swing"] * 4 + ["tap"] * 4
    assert data.groups.tolist() == list(range(8))
    block = np.loadtxt(tables / "gestures/swing.csv", delimiter=",", skiprows=1)[:5]
    y = block[:, 1]
    assert data.input_names[5:10] == ("y mean", "y deviation", "y least", "y greatest", "y step")
    assert data.x[0, 5:10] == pytest.approx(
        [y.mean(), y.std(), min(y), max(y), abs(np.diff(y)).mean()]
    )
    assert (data.recordings["swing"][0] == block).all()
    assert len(load_data(tables / "gestures", window=1).x) == 40


def test_a_saved_model_applies_its_own_window(tables, tmp_path):
    mlpbp.train(tables / "gestures", test=tables / "gestures").model.save(tmp_path / "m.json")
    assert mlpbp.predict(tmp_path / "m.json", tables / "gestures").accuracy == 1
    assert len(mlpbp.predict(tmp_path / "m.json", tables / "gestures/tap.csv").outputs) == 4


@pytest.mark.parametrize("end", ["\n", "\r\r\n"])
def test_broken_blocks_are_left_out_and_a_long_recording_is_cut(file, tmp_path, end):
    blocks = [rows(2), rows(6, 10), rows(5, 20) + "nan,1\n", rows(6, 30), rows(6, 40), rows(3, 50)]
    file("\n".join(blocks).replace("\n", end), "tap.csv")
    file(rows(18, 100), "idle.csv")
    data = load_data(tmp_path, inputs="1,2")
    assert spans(data) == [[100, 105], [106, 111], [112, 117], [10, 15], [30, 35], [40, 45]]
    assert "left out 10 rows" in data.notes[-1]


def test_uneven_blocks_are_rows_with_a_note(file, tmp_path):
    file(rows(3) + "\n" + rows(4), "tap.csv"), file(rows(5) + "\n" + rows(6), "wave.csv")
    data = load_data(tmp_path)
    assert len(data.x) == 18 and "differ in length" in " ".join(data.notes)


def test_windows_keep_to_one_class_and_never_overlap_another_group(file):
    path = file(rows(200, 0, ",sit") + "\n" + rows(7, 200, ",sit") + rows(93, 207, ",run"))
    data = load_data(path, inputs="1,2", window=8)
    owner = {}
    for (first, last), name, group in zip(spans(data), data.y, data.groups, strict=True):
        assert last - first == 7 and name == ("sit" if last < 207 else "run") == (
            "sit" if first < 207 else "run"
        )
        assert all(owner.setdefault(row, group) == group for row in range(first, last + 1))
    assert len(set(data.groups)) == 10 and len(data.x) > 3 * 300 / 8
    model = mlpbp.train(data, epochs=0).model
    assert spans(load_for(model, path)) == [[i, i + 7] for i in range(0, 296, 8)]
    assert spans(load_for(model, path, purpose="test"))[24:26] == [[192, 199], [207, 214]]
    assert spans(load_for(model, path, purpose="train")) == spans(data)


def test_whole_recordings_are_groups_where_a_class_has_enough(file, tmp_path):
    for i in range(6):
        file(rows(40, i * 100), f"{'ab'[i // 3]}.{i}.csv")
    data = load_data(tmp_path, inputs="1,2", window=8)
    assert data.groups.tolist() == [first // 100 for first, _ in spans(data)]


def test_raw_arrays_in_windows():
    x = np.column_stack([np.arange(40.0), np.ones(40)])
    data = load_data(Dataset(x, x[:, :1] / 2, groups=[7] * 20 + [9] * 20), window=10)
    assert (data.y[:, 0] * 2 == data.x[:, 3]).all()  # a window has its last row's label
    assert data.groups.tolist() == [7] * 11 + [9] * 11
    model = mlpbp.train(replace(data, source=None), epochs=0).model
    with pytest.raises(InputError, match="or their 10 features"):
        load_for(model, np.ones((3, 26)))
    assert spans(load_for(model, x)) == [[0, 9], [10, 19], [20, 29], [30, 39]]
    for features in (data, data.x, replace(data, window=None, source=None)):
        assert (load_for(model, features).x == data.x).all()


@pytest.mark.parametrize(
    ("window", "message"),
    [(0, "from 1 to 65,535"), (2.5, "from 1 to"), (50, "at most 20 rows"), (10, "of 'run'")],
)
def test_a_window_that_does_not_suit(file, window, message):
    with pytest.raises(InputError, match=message):
        load_data(file(rows(20, 0, ",sit") + rows(5, 20, ",run")), window=window)


def test_the_report_draws_a_few_recordings_of_each_class(tables):
    data = load_data(tables / "gestures")
    plots = recordings(data).axes
    assert [axes.get_ylabel() for axes in plots[::3]] == ["swing", "tap"]
    drawn, recorded = plots[5].lines[2].get_ydata(), data.recordings["tap"][2][:, 2]
    assert np.corrcoef(drawn, recorded)[0, 1] == pytest.approx(1)
