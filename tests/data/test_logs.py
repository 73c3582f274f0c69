"""Long logs and phone exports: each column's role, the takes and the groups."""

import io
import shutil
import zipfile
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mlpbp
from mlpbp import InputError
from mlpbp.data import read_rows, read_rows_for
from mlpbp.data.takes import Tag
from mlpbp.recording.live import Live
from mlpbp.recording.printed import Row

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

LOGS = Path(__file__).parents[1] / "fixtures/logs"
NOISE = np.random.default_rng(0).normal(size=(400, 3)).round(2)
N = np.arange(400)
HALVES = np.where(N % 100 < 50, "sit", "walk")


def read(source, label=(), task=None, inputs=(), ignore=(), group=None):
    return read_rows(source, label, task, inputs, ignore, False, group)


def said(data):
    return " ".join(data.notes)


def model_of(source, **options):
    return mlpbp.train(source, epochs=0, **{"window": 1, **options}).model


def table(header=True, **columns):
    return pd.DataFrame(columns).to_csv(index=False, header=header, lineterminator="\n")


def axes(rows=20):
    return table(x=NOISE[:rows, 0], y=NOISE[:rows, 1], z=NOISE[:rows, 2])


def zipped(folder, within=""):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for path in sorted(folder.rglob("*"), reverse=True):
            archive.write(path, within + path.relative_to(folder).as_posix())
    return content.getvalue()


def seen(data):
    takes = data.takes
    rows = (data.x.tolist(), data.y.tolist(), takes.of_row.tolist(), str(takes.paces))
    return rows, data.roles, takes.whole, takes.named, data.groups is None


# Each one's roles by their first letters (k for a clock), its classes' rows, and its takes.
READINGS = {
    "frame_counter.csv": ("crrl", {"open": 320, "fist": 80}, 1),
    "people.csv": ("grrl", {"sit": 90, "walk": 90}, 1),
    "two_clocks": ("kkrrr", {"jog": 600, "stroll": 600}, 2),
    "restarts.csv": ("krrrl", {"swipe": 400, "shake": 400}, 20),
    "label_first": ("lrr", {"A": 40, "B": 40, "C": 40}, 2),
    "numbered_label": ("rrrl", {"0": 150, "1": 50, "2": 50, "3": 50}, 3),
    "null_class.csv": ("lrrk", {"NULL": 1100, "grip": 60}, 1),
    "semicolons.txt": ("glkrrr", {"Stroll": 360, "Jog": 360}, 1),
    "dashes": ("rrr", {"swipe": 400, "shake": 400}, 20),
    "phone": ("krrrrrr", {"jog": 600, "stroll": 600}, 2),
    "read_me": ("rrr", {"jog": 30, "stroll": 30}, 2),
    "glued": ("rrr", {"shake": 397, "swipe": 400}, 20),
    "motor.csv": ("rrl", {"ok": 28, "fault": 32}, 1),
    "plants.csv": ("irl", {"water": 76, "wet": 74}, 1),
}


def letters(data):
    return "".join("k" if role == "clock" else role[0] for role in data.roles.values())


@pytest.mark.parametrize("name", READINGS)
def test_each_log_is_read_rightly_and_again_by_its_model(name):
    data = read(LOGS / name)
    assert (letters(data), Counter(data.y.tolist()), len(data.takes.paces)) == READINGS[name]
    again = read_rows_for(model_of(LOGS / name), LOGS / name, (), "test")
    assert (again.x.tolist(), again.y.tolist()) == (data.x.tolist(), data.y.tolist())


@pytest.mark.parametrize("within", ["", "all/"])
@pytest.mark.parametrize("name", [name for name in READINGS if "." not in name])
def test_a_zip_reads_as_its_folder(file, name, within):
    assert seen(read(file(zipped(LOGS / name, within), "a.zip"))) == seen(read(LOGS / name))


def test_a_zip_keeps_the_hidden_tags(file, tmp_path):
    for name in ("tap.1", "tap.2", "wave.1"):
        Tag(0.02, whole=True).put(file(axes(), f"takes/{name}.csv"))
    data = read(file(zipped(tmp_path / "takes", "takes/"), "takes.zip"))
    assert data.takes.whole and data.takes.paces.tolist() == [0.02] * 3
    assert seen(data) == seen(read(tmp_path / "takes"))


def test_an_only_file_is_a_table_or_a_take_in_a_zip_as_in_a_folder(file):
    plants = file("a,on\n1,0\n2,1\n", "plants/all.csv").parent
    wave = file(axes(), "wave/wave.csv").parent
    for source in (plants, file(zipped(plants), "plants.zip")):
        assert read(source).output_names == ("on",)
    for source in (wave, file(zipped(wave), "wave.zip")):
        with pytest.raises(InputError, match=r"only one class, 'wave'.*--task anomaly"):
            read(source)


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp932", ["上げる", "振る", "表示"]),
        ("cp866", ["вверх", "взмах", "тряска"]),
        ("cp437", ["drücken", "levé"]),
        ("cp850", ["løft", "não"]),
        ("euc-kr", ["걷기", "달리기"]),
        ("gb2312", ["挥手", "走路"]),
    ],
)
def test_names_in_a_code_page(file, page, names):
    written = [name.encode(page) for name in names]
    blanks = [f"@{i}".encode().ljust(len(name), b"_") for i, name in enumerate(written)]
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for blank in blanks:
            archive.writestr(zipfile.ZipInfo(f"{blank.decode()}.1.csv"), axes())
    content = buffer.getvalue()
    for blank, name in zip(blanks, written, strict=True):
        content = content.replace(blank + b".1.csv", name + b".1.csv")
    data = read(file(content, "a.zip"))
    assert set(data.y) == set(names) and f"code page {page}" in said(data)


def test_whatever_is_passed_over_is_named(file, tmp_path):
    for name in ("training/tap.1.csv", "training/wave.1.csv", "testing/tap.2.csv"):
        file(axes(), name)
    file(bytes(5000), "training/wave.2.json")
    file("Made in the shed.", "training/about.txt")
    file("1,2", "pictures/a.png")
    assert "'pictures', 'training/about.txt', 'training/wave.2.json'" in said(read(tmp_path))


def test_a_header_may_share_a_name_with_a_class(file):
    assert read(LOGS / "motor.csv", "fault").input_names == ("temp", "vibration")
    assert read(file("NA,NA,ok\n" + "1,2,ok\n3,4,bad\n" * 3)).input_names == ()


@pytest.mark.parametrize(
    ("name", "values", "role"),
    [
        ("Framecount", 400 + N // 2, "counter"),
        ("frame", np.cumsum(1 + (NOISE[:, 0] > 1)), "counter"),
        ("t", np.cumsum(np.where(N % 5, 0.001, 0.096)), "clock"),
        ("seconds_elapsed", N / 50, "clock"),
        ("count", np.sort(N * 7 % 9), "reading"),
        ("heat index", np.sort(NOISE[:, 0]), "reading"),
        ("Subject ID", N // 100, "group"),
        ("participant", np.array(["ann", "bo"])[N // 200], "group"),
        ("session", N // 100, "group"),
        ("date", [f"2025-03-0{1 + i // 100}" for i in N], "group"),
        ("day", N // 10 % 7, "reading"),
        ("user_id", N * 7 % 400, "counter"),
    ],
)
def test_a_role_follows_from_the_name_and_the_values(file, name, values, role):
    data = read(file(table(a=NOISE[:, 1], **{name: values}, state=HALVES)))
    assert data.roles == {"a": "reading", name: role, "state": "label"}
    assert (name in data.input_names) == (role == "reading")
    assert (data.groups is not None) == (role == "group")


def test_a_last_column_stays_the_label_of_an_ordinary_table(file):
    path = file(table(activity=HALVES, minutes_spent=NOISE[:, 0], calories=NOISE[:, 1]))
    assert read(path).output_names == ("calories",)
    path = file(table(**{"class": N % 3}, age=NOISE[:, 0], survived=HALVES))
    assert letters(read(path)) == "rrl"
    path = file(table(millis=N * 20, target=N // 200, speed=NOISE[:, 0], power=NOISE[:, 1]))
    assert letters(read(path)) == "krrl"


def test_a_last_column_of_people_is_the_label_only_if_no_other_is(file):
    frame = pd.read_csv(LOGS / "people.csv").iloc[:, ::-1]
    assert letters(read(file(frame.to_csv(index=False)))) == "lrrg"
    assert letters(read(file(frame.iloc[:, 1:].to_csv(index=False)))) == "rrl"


@pytest.mark.parametrize("gap", [np.nan, np.inf])
def test_a_gap_in_the_clock_neither_makes_nor_hides_a_restart(file, gap):
    times = np.where(np.isin(N, (0, 5, 40)), gap, N % 40 / 50)
    takes = read(file(table(timestamp=times, a=NOISE[:, 0], state=HALVES))).takes
    assert takes.paces == pytest.approx([0.02] * 10)


def test_a_column_that_is_asked_for_as_an_input_is_no_label(file):
    path = file(table(millis=N * 20, activity=HALVES, pulse=NOISE[:, 0], heat=NOISE[:, 1]))
    assert letters(read(path)) == "klrr"
    assert letters(read(path, inputs="activity,pulse")) == "krrl"
    assert letters(read(LOGS / "numbered_label", inputs="3,4")) == "iirr"


def test_two_possible_labels_get_the_options_at_once(file):
    who = np.array(["ann", "bo"])[N // 200]
    path = file(table(what=HALVES, who=who, x=NOISE[:, 0], y=NOISE[:, 1], z=NOISE[:, 2]))
    with pytest.raises(InputError, match=r"'what', 'who' could be.*--label what.*--group who"):
        read(path)
    assert letters(read(path, "what", group="who")) == "lgrrr"


def test_a_few_nulls_are_gaps(file):
    data = read(file(table(a=NOISE[:, 0], state=np.where(N % 20, HALVES, "NULL"))))
    assert len(data.x) == 380 and "--task classification" in said(data)


def test_groups_follow_their_rows(file):
    frame = pd.read_csv(LOGS / "people.csv")
    frame.loc[3, "f1"] = np.nan
    path, kept = file(frame.to_csv(index=False)), frame.dropna()
    expected = (kept.user - 1).tolist()
    for options in ({}, {"inputs": "f1,f2"}, {"group": "USER"}, {"group": 1}):
        assert read(path, **options).groups.tolist() == expected
    data = read(kept, "activity", group="user")
    assert (data.groups.tolist(), data.input_names) == (expected, ("f1", "f2"))
    assert read(path, group="none").groups is None
    assert read(path, inputs="user,f1").groups is None


def test_a_person_without_a_number_is_still_no_reading(file):
    users = np.where(N == 7, np.nan, N // 100)
    assert letters(read(file(table(user=users, a=NOISE[:, 0], state=HALVES)))) == "grl"


def test_a_label_column_that_never_changes_leaves_the_classes_to_the_names(file):
    files = [file("a,label\n1,0\n2,0\n", f"{name}.csv") for name in ("tap", "wave")]
    assert set(read(files).y) == {"tap", "wave"}


def test_groups_that_cannot_be_held_out(file):
    path = file(table(user=HALVES == "sit", site=N * 0, a=NOISE[:, 0], state=HALVES))
    assert read(path).groups is None and "cannot be held out" in said(read(path))
    assert "counts all of it as wrong" in said(read(path, group="user"))
    for group, message in (
        ("site", "only one group"),
        ("folder", "only one group"),
        ("state", "as well as"),
        ("who", "no column 'who'. For --group"),
    ):
        with pytest.raises(InputError, match=message):
            read(path, "state", group=group)


@pytest.mark.parametrize(
    ("form", "people", "group"),
    [
        ("{who}/{what}.0.csv", ("monday", "tuesday"), None),
        ("{who}/{what}.1.csv", ("ann", "bo"), None),
        ("{who}/{what}.csv", ("user_1", "user_2"), None),
        ("{who}/{what}/1.csv", ("2025-03-01", "2025-03-02"), None),
        ("{what}/{who}/1.csv", ("day1", "day2"), None),
        ("{what}/{who}.csv", ("subject1", "subject2"), None),
        ("{who}/{what}.csv", ("ann", "bo"), "folder"),
        ("{what}/{who}.1.csv", ("ann", "bo"), "file"),
    ],
)
def test_folders_or_files_are_the_groups(file, tmp_path, form, people, group):
    for number, who in enumerate(people):
        for what in ("lift", "shake"):
            file(f"a,b\n{number},{len(what)}\n", form.format(who=who, what=what))
    data = read(tmp_path, group=group)
    assert data.y.tolist() == ["lift" if size == 4 else "shake" for size in data.x[:, 1]]
    assert data.groups.tolist() == data.x[:, 0].tolist()
    model = model_of(data)
    assert read_rows_for(model, tmp_path, (), "test").y.tolist() == data.y.tolist()


def test_folders_stay_the_classes_in_doubt_and_the_note_gives_the_other_way(file, tmp_path):
    for name in ("lift/ann", "lift/bo", "shake/ann", "shake/bo"):
        file(axes(), f"{name}.csv")
    data = read(tmp_path)
    assert (set(data.y), data.groups) == ({"lift", "shake"}, None)
    assert "--group folder" in said(data) and "--group file" in said(data)


def test_merged_names_are_told_and_can_be_kept_apart(file, tmp_path):
    for name in ("Off", "Speed_2", "Speed_3"):
        file(axes(), f"{name}.csv")
    assert "'Speed_2', 'Speed_3' as 'Speed'" in said(data := read(tmp_path))
    assert "Speed_3.1.csv" in said(data)
    (tmp_path / "Speed_3.csv").rename(tmp_path / "Speed_3.1.csv")
    assert set(read(tmp_path).y) == {"Off", "Speed_2", "Speed_3"}


@pytest.mark.parametrize(("form", "count"), [("{:04}", 12), ("{}", 70), ("normal_{:03}", 12)])
def test_numbered_files_are_one_class(file, tmp_path, form, count):
    for i in range(count):
        file(axes(3), f"normal/{form.format(i)}.csv")
    with pytest.raises(InputError, match=r"only one class, 'normal'.*--task anomaly"):
        read(tmp_path / "normal")
    assert len(read(tmp_path / "normal", task="anomaly").takes.paces) == count


def test_normal_data_needs_no_label(file):
    data = read(file("a,b\n1,2\n3,\n5,6\n7,8\n"), task="anomaly")
    assert (data.x.tolist(), data.y) == ([[1, 2], [5, 6], [7, 8]], None)
    assert letters(read(file("a,b,state\n1,2,ok\n3,4,ok\n"), task="anomaly"))[:2] == "rr"


def test_many_broken_lines_are_refused(file, tmp_path):
    file(axes(100), "tap.csv")
    for line, message in (("1,2,3-4,5,6\n", "has 5 cells"), ("1-2,3,4\n", "'1-2' is not a number")):
        file(axes(100) + line * 10, "wave.csv")
        with pytest.raises(InputError, match=f"line 10.*{message}"):
            read(tmp_path)


def test_a_stream_numbers_its_rows_and_keeps_its_blocks(file):
    model = model_of(LOGS / "read_me")
    stream = file("x,y,z,state\n1,2,3,a\n1,,3,a\n1,2,3,a\n\n1,2,3,b\n-,-,-,-\n1,2,3,b\n")
    takes = read_rows_for(model, stream, (), "listen").takes
    assert (takes.places.tolist(), takes.of_row.tolist()) == ([0, 2, 3, 4], [0, 0, 1, 2])


def wave(times, phase):
    return np.sin(2 * times + phase)


def phyphox(file, folder, separator=",", mark="."):
    """Each sensor has its own times, and the gyroscope comes late and at half the rate."""
    for name, times in (
        ("Accelerometer", N / 100),
        ("Gyroscope", 0.103 + N[:200] / 50),
        ("Barometer", N[:5] - 0.5),
    ):
        rows = [("Time (s)", "X (u)")]
        rows += [(f"{t:.9E}", f"{wave(t, len(name)):.9E}") for t in times]
        lines = (separator.join(cell.replace(".", mark) for cell in row) + "\n" for row in rows)
        file("".join(lines), f"{folder}/{name}.csv")
    return file('"property","value"\n"version","1.1"\n', f"{folder}/meta/device.csv").parents[1]


def sensor_logger(file, folder, sensors=("Accelerometer", "Gyroscope", "GyroscopeUncalibrated")):
    for name in sensors:
        times = {"time": 1_700_000_000 * 10**9 + N * 10**7, "seconds_elapsed": N / 100}
        file(table(**times, z=wave(N / 100, len(name))), f"{folder}/{name}.csv")
    file("", f"{folder}/Annotation.csv")
    return file("version,device name\n3,Phone 13", f"{folder}/Metadata.csv").parent


@pytest.mark.parametrize("style", [",.", "\t.", ";.", "\t,", ";,"])
def test_phyphox_s_sensors_are_joined_by_time(file, tmp_path, style):
    for name in ("jog 2025-06-03 16-14-44", "stroll"):
        phyphox(file, name, *style)
    data, times = read(tmp_path), np.tile(N[11:] / 100, 2)
    assert data.input_names == ("Accelerometer X (u)", "Gyroscope X (u)")
    assert data.x == pytest.approx(np.column_stack([wave(times, 13), wave(times, 9)]), abs=1e-3)
    assert set(data.y) == {"jog", "stroll"} and data.takes.paces == pytest.approx([0.01] * 2)
    assert "Left out 'Barometer'" in said(data)


def test_sensors_are_chosen_by_name_and_found_again(file, tmp_path):
    jog, _ = phyphox(file, "jog"), phyphox(file, "stroll")
    data = read(tmp_path, inputs="barometer,gyroscope")
    assert data.input_names == ("Barometer X (u)", "Gyroscope X (u)")
    again = read_rows_for(model_of(data), jog, (), "predict")
    assert again.x.tolist() == data.x[data.y == "jog"].tolist() and set(again.y) == {"jog"}


def test_sensor_logger_s_exports_as_folders_or_zips(file, tmp_path):
    jog = sensor_logger(file, "open/jog-2025-11-17_08-31-24")
    stroll = sensor_logger(file, "open/stroll", ("Accelerometer", "Gyroscope", "Gravity"))
    data = read(tmp_path / "open")
    assert data.input_names == ("Accelerometer z", "Gyroscope z") and "'Gravity'" in said(data)
    assert data.x[:400, 1] == pytest.approx(wave(N / 100, 9), abs=1e-5)
    zips = [
        file(zipped(jog), f"zips/{jog.name}.zip"),
        file(zipped(stroll, "a/"), "zips/stroll.zip"),
    ]
    assert seen(read(tmp_path / "zips")) == seen(data)
    assert seen(read(file(zipped(tmp_path / "zips"), "all.zip"))) == seen(data)
    assert seen(read([zips[0], stroll])) == seen(data)
    shutil.copy(zips[1], tmp_path / "open")  # beside what was unpacked from it
    assert seen(read(tmp_path / "open")) == seen(data)


def test_exports_in_a_folder_for_each_class_with_one_sensor(file, tmp_path):
    for name in (
        "jog/2025-11-17_08-31-24",
        "jog/2025-11-18_09-00-00",
        "stroll/2025-11-17_10-00-00",
    ):
        sensor_logger(file, name, ["Accelerometer"])
    data = read(tmp_path)
    assert (letters(data), Counter(data.y.tolist())) == ("kkr", {"jog": 800, "stroll": 400})


def test_sensors_that_cannot_be_joined(file):
    file("time (s),x\n1,5\n2,6\n", "jog/Accelerometer.csv")
    for content, message in (
        ("x\n5\n6\n", "no column of times"),
        ("t (s),x\n8,5\n9,6\n", "same time"),
    ):
        with pytest.raises(InputError, match=message):
            read(file(content, "jog/Gyroscope.csv").parent)


@pytest.mark.parametrize(
    ("name", "stamp", "seconds", "warned"),
    [
        ("timestamp", lambda i: f"{i / 50:.2f}", 0.02, False),
        ("timestamp", lambda i: i * 20, 0, False),
        ("timestamp", lambda i: 1_700_000_000 + i // 50, 0.02, False),
        ("timestamp", lambda i: i // 15, 0.02, False),
        ("timestamp", lambda i: f"{i / 10:.1f}", 0, True),
        ("micros", lambda i: i * 5000, 0, True),
        ("ticks", lambda i: i * 7, 0.1, True),
    ],
)
def test_a_port_s_clock_is_read_as_a_file_s_is(name, stamp, seconds, warned):
    model, notes = model_of(LOGS / "restarts.csv", window=10), []
    rows = [Row((str(stamp(i)), "1", "2", "3"), i * seconds, 0) for i in range(150)]
    live = Live(model, "port", (name, "x", "y", "z"), rows[0].cells, notes.append)
    assert [live.readings(row) for row in rows] == [[1, 2, 3]] * 150
    assert len(notes) == warned


def test_a_saved_model_cannot_gain_a_class(file):
    model = model_of(LOGS / "motor.csv")
    with pytest.raises(InputError, match=r"no class 'hot'.*train a new model"):
        mlpbp.train(file("temp,vibration,fault\n1,2,hot\n"), model=model)


def test_labels_that_differ_in_case_get_a_note(file):
    assert "'A' and 'a'" in said(read(file("1,A\n2,a\n3,b\n")))


def test_a_model_of_anomalies_takes_no_labels(file):
    model = mlpbp.train(LOGS / "motor.csv", task="anomaly", epochs=0).model
    frame = pd.read_csv(LOGS / "motor.csv")
    x = frame.iloc[:, :2].to_numpy()
    bare = file(frame.to_csv(index=False, header=False))
    for source in (LOGS / "motor.csv", bare, frame, mlpbp.Dataset(x, frame.fault)):
        for purpose in ("predict", "test", "train"):
            data = read_rows_for(model, source, (), purpose)
            assert (data.x.tolist(), data.y) == (x.tolist(), None)
