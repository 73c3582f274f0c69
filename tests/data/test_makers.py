"""Data as makers' tools save it: names of takes, captures, exports and archives."""

import io
import json
import zipfile

import cbor2
import numpy as np
import pytest
from damage import damaged
from hypothesis import given, settings
from hypothesis import strategies as st

import mlpbp
from mlpbp import InputError, load_data
from mlpbp.data import limits, progress, read_rows, read_rows_for
from mlpbp.data.files.naming import classes_of
from mlpbp.data.tables.pattern import Pattern
from mlpbp.recording.printed import Printed

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

SEEDED = settings(max_examples=60)
ROWS = [[1.5, -2.0, 3.25], [4.0, 0.5, 6.0], [2.5, 8.0, -1.0], [0.25, 3.0, 2.0]]
AXES = ("accX", "accY", "accZ")


def rows_of(source, **options):
    return read_rows(source, (), None, options.get("inputs", ()), (), False)


def model_of(source):
    return mlpbp.train(load_data(source, window=1), epochs=0).model


def text(rows, pattern="{},{},{}\n"):
    return "".join(pattern.format(*row) for row in rows)


def sample(rows=ROWS, names=AXES, interval=16):
    sensors = [{"name": name, "units": "m/s2"} for name in names]
    payload = {"device_type": "BOARD", "interval_ms": interval, "sensors": sensors, "values": rows}
    return {"protected": {"ver": "v1", "alg": "none"}, "signature": "00", "payload": payload}


def saved(rows, suffix):
    """As Edge Impulse exports a sample."""
    if suffix == "csv":
        timed = ([16 * i, *row] for i, row in enumerate(rows))
        return (f"timestamp,{','.join(AXES)}\n" + text(timed, "{},{},{},{}\n")).encode()
    return json.dumps(sample(rows)).encode() if suffix == "json" else cbor2.dumps(sample(rows))


def actions(key="id"):
    data = dict(zip("xyz", np.transpose(ROWS).tolist(), strict=True))
    return [
        {key: 1, "name": name, "recordings": [{key: i, "data": data} for i in range(2)]}
        for name in ("lift", "Not a spell")
    ]


def info(*entries):
    files = [{"path": p, "category": category, "label": label} for p, category, label in entries]
    return {"version": 1, "files": files}


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data, method)
    return content.getvalue()


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    return lambda: tmp_path_factory.mktemp("made")


@pytest.mark.parametrize(
    ("stems", "classes"),
    [
        ("gesture0|gesture1|gesture2", "gesture0|gesture1|gesture2"),
        ("gesture0|gesture0.2|gesture1", "gesture0|gesture0|gesture1"),
        ("gesture0_1|gesture0_2|gesture1_1", "gesture0|gesture0|gesture1"),
        ("wave1|wave2|tap1", "wave|wave|tap"),
        ("wave|wave (2)|wave - Copy|wave.2 (1)|tap copy 2", "wave|wave|wave|wave|tap"),
        ("wave.3fa91c07|wave.123456789012.gf|tap.json.1q53q9pl.ingestion-5c", "wave|wave|tap"),
        ("wave_sample_0_7|wave_sample_t1_0|tap_take3|_sample_0_1", "wave|wave|tap|sample"),
        ("wave_2025-03-01_10-30-00|tap-20250301", "wave|tap"),
        ("level 1.1|level 2.1|v1.5.1|波.2|7.1", "level 1|level 2|v1.5|波|7"),
        ("0.5kg|1.5kg|2.5volts|walk.fast", "0.5kg|1.5kg|2.5volts|walk.fast"),
        ("wave.1|wave.2", "wave|wave"),
    ],
)
def test_classes_follow_from_all_the_names(stems, classes):
    assert classes_of(stems.split("|")) == classes.split("|")


def test_a_model_says_which_numbers_belong_to_its_classes(file, tmp_path):
    files = [file(text(ROWS), f"gesture{i}.csv") for i in range(3)]
    model = model_of(tmp_path)
    assert set(read_rows_for(model, files[1], (), "test").y) == {"gesture1"}
    assert set(read_rows_for(model, file(text(ROWS), "gesture2_5.csv"), (), "test").y) == {
        "gesture2"
    }


def test_many_classes_of_one_short_file_get_a_warning(file, tmp_path):
    for i in range(4):
        file(text(ROWS), f"wave_{i}.csv")
    assert not rows_of(tmp_path).notes
    file(text(ROWS), "wave_4.csv")
    assert "5 classes have only one short file each" in rows_of(tmp_path).notes[0]


@pytest.mark.parametrize("count", [1, 2, 4])
def test_a_file_for_each_take(file, tmp_path, count):
    names = ["notes", "level 2", "level 10", "круг", "A", "test"]
    timed = text(([5000 + 20 * i, *row] for i, row in enumerate(ROWS[:count])), "{},{},{},{}\n")
    for name in (*names, ".hidden", ".trash/wave"):
        for take in (1, 2):
            file("millis,x,y,z\n" + timed, f"{name}.{take}.csv")
    mlpbp.train("xor", epochs=0).model.save(tmp_path / "model.json")
    data = rows_of(tmp_path)
    assert (set(data.y), data.input_names) == (set(names), ("x", "y", "z"))
    assert data.takes.of_row.tolist() == np.repeat(range(12), count).tolist()
    assert data.takes.paces == pytest.approx([0.02 if count > 1 else np.nan] * 12, nan_ok=True)


def test_a_constant_word_is_not_the_label(file, tmp_path):
    for name in ("lift", "shake"):
        file(text(ROWS * 5, "BEGIN {} {} {} DONE\n"), f"marked/{name}_sample_0_0.txt")
    data = rows_of(tmp_path / "marked")
    assert (data.x.tolist(), set(data.y)) == (ROWS * 10, {"lift", "shake"})
    assert read_rows_for(
        model_of(tmp_path / "marked"), tmp_path / "marked", (), "test"
    ).x.shape == (40, 3)
    assert rows_of(file("a,on,site\n" + "1.5,0,lab\n2.5,1,lab\n" * 3)).output_names == ("on",)
    late = [file("1.5,2.5,g1\n" * 250 + f"1.5,2.5,g{i}\n", f"day{i}.csv") for i in (1, 2)]
    assert set(rows_of(late).y) == {"g1", "g2"}


TURNS = "Soil: {}\nTemperature = {} C\nLight: {}\n"


@pytest.mark.parametrize("between", ["", "\n", "-----\n"])
def test_names_that_come_round_in_turn_make_a_row(file, tmp_path, between):
    capture = (
        "Found: 2\n" + "Light: 9\n" * bool(between) + between + text(ROWS * 4, TURNS + between)
    )
    for name in ("wet", "dry"):
        file(capture + "Soil: 1\n", f"{name}.txt")
    data, printed = rows_of(tmp_path), Printed()
    assert (data.x.tolist(), data.input_names) == (ROWS * 8, ("Soil", "Temperature", "Light"))
    assert data.takes.of_row[-1] == 1
    heard = [row for byte in capture.encode() for row in printed.take(bytes([byte]), 0)]
    assert [list(map(float, row.cells)) for row in heard] == ROWS * 4
    assert printed.names == data.input_names


def test_a_lost_line_shifts_no_later_row(file, tmp_path):
    capture = text(ROWS * 4, TURNS) + "Soil: 7\nLight: 7\n" + text(ROWS, TURNS)
    data = rows_of([file(capture, "wet.txt"), file(text(ROWS, TURNS), "dry.txt")])
    assert data.x.tolist() == ROWS * 6 and "wet.txt, line 49, column 'Temp" in data.notes[-1]
    heard = Printed().take(capture.encode(), 0)
    assert [list(map(float, row.cells)) for row in heard] == ROWS * 5


def test_a_slow_sensors_turns_are_all_heard():
    printed = Printed()
    assert printed.take(b"a: 1\nb: 2\n", 0) == printed.take(b"a: 3\n", 60) == []
    rows = printed.take(b"b: 4\n", 60) + printed.take(b"a: 5\nb: 6\n", 120)
    assert [row.cells for row in rows] == [("1", "2"), ("3", "4"), ("5", "6")]


@pytest.mark.parametrize(
    ("name", "stamp", "pace"),
    [
        ("millis", lambda i: i * 50 // 3 + 9000 * (i > 20), 1 / 60),
        ("Time (s)", lambda i: i * 2, 2),
        ("time_us", lambda i: i * 500, 5e-4),
        ("t", lambda i: i / 4, 0.25),
        ("when", lambda i: f"2025-03-01 10:00:{i / 2:06.3f}", 0.5),
        ("time", lambda i: 1_700_000_000_000 - i * 40, 0.04),
        ("time", lambda i: i * 40, np.nan),
    ],
)
def test_the_pace_comes_from_a_time_column(file, name, stamp, pace):
    path = file(
        f"{name},a,y\n" + "".join(f"{stamp(i)},{i % 7}.5,{'pq'[i % 2]}\n" for i in range(40))
    )
    for data in (
        rows_of(path),
        rows_of(path, inputs="a"),
        read_rows_for(model_of(path), path, (), "predict"),
    ):
        assert data.takes.paces == pytest.approx([pace], rel=0.01, nan_ok=True)


def test_each_take_has_its_own_pace(file):
    block = lambda step: text(([i * step, i % 3] for i in range(6)), "{},{}\n")  # noqa: E731
    stamped = "".join(f"09:14:02.{i * 30:03} -> {i},{i % 3}\n" for i in range(6))
    files = [
        file(f"ms,a\n{block(10)}\n0,nan\n\n{block(400)}", "tap.csv"),
        file(stamped, "wave.txt"),
    ]
    assert rows_of(files, inputs="2").takes.paces == pytest.approx([0.01, 0.4, 0.03])


@pytest.mark.parametrize("suffix", ["json", "cbor", "csv"])
@pytest.mark.parametrize("wrapper", [None, "", "export/"])
def test_an_edge_impulse_export(file, tmp_path, suffix, wrapper):
    names = (
        "training/lift.1a2b3c4d",
        "training/shake.9f8e7d6c",
        "testing/lift.5e5e5e5e",
        "testing/odd.1",
    )
    members = {f"{name}.{suffix}": saved(ROWS, suffix) for name in names} | {"README.txt": b"Hi"}
    if wrapper is None:
        source = [file(content, name) for name, content in members.items()] and tmp_path
    else:
        members = {wrapper + name: content for name, content in members.items()}
        source = file(zipped(members | {"__MACOSX/._a.csv": b"\0", "../b.csv": b"1"}), "all.zip")
    data = rows_of(source)
    assert (data.x.tolist(), data.input_names) == (ROWS * 2, AXES)
    assert (data.y.tolist(), data.test.y.tolist()) == (["lift"] * 4 + ["shake"] * 4, ["lift"] * 4)
    assert [*data.takes.paces, *data.test.takes.paces] == pytest.approx([0.016] * 3)
    assert "'odd'" in data.notes[-2] and "test set" in data.notes[-1]
    run = mlpbp.train(source, window=2, epochs=0)
    assert sum(run.to_json()["confusion"]["lift"].values()) == 2  # the windows in testing/
    assert len(read_rows_for(run.model, source, (), "predict").x) == 16
    assert wrapper is None or [path.name for path in tmp_path.iterdir()] == ["all.zip"]


@pytest.mark.parametrize("suffix", ["json", "csv"])
@pytest.mark.parametrize("by_lines", [False, True])
def test_label_files_have_the_last_word(file, tmp_path, suffix, by_lines):
    spans = [
        {"startIndex": 0, "endIndex": 0, "label": "sit"},
        {"startIndex": 1, "endIndex": 3, "label": "run"},
    ]
    labels = info(
        (f"a.{suffix}", "training", {"type": "label", "label": "walk 2"}),
        (f"b.{suffix}", "training", {"type": "multi-label", "labels": spans}),
        (f"c.{suffix}", "testing", {"type": "label", "label": "run"}),
        (f"d.{suffix}", "training", {"type": "unlabeled"}),
    )
    lines = (json.dumps({"__key": "files", "__item": entry}) for entry in labels["files"])
    written = (
        "\n".join(['{"__ndjson":true,"version":1}', *lines]) if by_lines else json.dumps(labels)
    )
    file(written, "info.labels")
    file(json.dumps({"structuredLabels": {f"e.{suffix}": spans[:1]}}), "structured_labels.labels")
    for name in "abcde":
        file(saved(ROWS, suffix), f"{name}.{suffix}")
    data = rows_of(tmp_path)
    assert data.y.tolist() == ["walk 2"] * 4 + ["sit", "run", "run", "run", "sit"]
    assert (data.x.tolist(), data.takes.of_row[-1]) == (ROWS * 2 + ROWS[:1], 3)
    assert set(data.test.y) == {"run"} and f"'d.{suffix}': without a label" in data.notes[0]


def test_one_sensor_a_gap_and_a_boards_padding(file):
    tap = file(cbor2.dumps(sample([1, 2, None, 4], ["a"], 0)) + b"\xff" * 3, "tap.cbor")
    wave = file("\ufeff" + json.dumps(sample([[5], [6]], ["a"]), indent=2), "wave.json")
    data = rows_of([tap, wave])
    assert (
        data.x.ravel().tolist() == [1, 2, 4, 5, 6]
        and "tap.cbor, row 3, column 'a'" in data.notes[0]
    )
    assert data.takes.paces == pytest.approx([np.nan, 0.016], nan_ok=True)


@pytest.mark.parametrize("document", [actions(), actions("ID"), {"data": actions()}])
def test_createai(file, document):
    path = file(json.dumps(document), "samples.json")
    data = rows_of(path)
    assert (data.x.tolist(), data.input_names) == (ROWS * 4, ("x", "y", "z"))
    assert data.y[::4].tolist() == ["lift", "lift", "Not a spell", "Not a spell"]
    assert data.takes.named and data.takes.of_row[::4].tolist() == [0, 1, 2, 3]
    assert read_rows_for(model_of(path), path, (), "predict").y.tolist() == data.y.tolist()


def test_an_archive_of_one_table_or_from_any_system(file):
    assert rows_of(file(zipped({"t.csv": "a,y\n1,0\n2,1\n"}), "t.zip")).output_names == ("y",)
    members = {"set\\tap\\1.csv": "1,2\n", "set\\XX\\1.csv": "3,4\n"}
    content = zipped(members).replace(b"XX", "é".encode())
    assert rows_of(file(content, "set.ZIP")).y.tolist() == ["tap", "é"]


BAD = {
    "other.json": (b'{"name": "plant", "size": [1, 2]}', "Edge Impulse's samples, and micro:bit"),
    "records.txt": (json.dumps([{"a": 1, "b": 2}] * 3, indent=2), "Save other data as CSV"),
    "fenced.json": (f"```\n{json.dumps(actions())}\n```", "is damaged"),
    "alone.json": (json.dumps(sample()).encode("utf-16"), "only one class, 'alone'"),
    "empty.json": (b"", "is empty"),
    "cut.json": (saved(ROWS, "json")[:-9], "cut short"),
    "cut.cbor": (saved(ROWS, "cbor")[:-9], "cut short"),
    "deep.json": (b"[" * 100_000, "limit of 20 deep"),
    "deep.cbor": (b"\x81" * 100_000, "over 20 deep"),
    "ragged.json": (json.dumps(sample([[1, 2, 3], [1, 2]])), "row 2 has 2 values for 3"),
    "image.json": (json.dumps(sample(["Ref-BINARY-image"], ["image"])), "not numbers"),
    "none.json": (json.dumps(sample([])), "no rows"),
    "new.json": ('[{"name": "a", "recordings": []}]', "holds no recordings"),
    "cut.zip": (zipped({"a.csv": "1,2\n"})[:-9], "cut short"),
    "empty.zip": (zipped({}), "holds no"),
    "inner.zip": (zipped({"a.zip": zipped({"a.csv": "1,2\n"})}), "holds no"),
    "bad.zip": (zipped({"a.csv": "1,2\n"}, 0).replace(b"1,2", b"1,3"), "a.csv is damaged"),
    "odd.zip": (zipped({"a.csv": "1,2\n"}, zipfile.ZIP_BZIP2), "Unpack it"),
    "blank.zip": (zipped({"a.json": saved(ROWS, "json"), "b.json": ""}), "b.json is empty"),
    "info.zip": (zipped({"a.csv": "1,2\n", "info.labels": "{}"}), "info.labels is not as"),
    "many.zip": (b"PK\1\2" * (limits.MAX_FILES + 1), "100,000 files"),
}


@pytest.mark.parametrize("name", BAD)
def test_a_bad_file_is_named(file, name):
    with pytest.raises(InputError, match=f"{name}.*{BAD[name][1]}"):
        load_data(file(BAD[name][0], name))


def test_sizes_are_refused_before_anything_is_unpacked_or_parsed(file):
    content = bytearray(zipped({"a.csv": "1,2\n"}))
    at = content.index(b"PK\1\2") + 24  # where the index gives the unpacked size
    content[at : at + 4] = (limits.MAX_BYTES + 1).to_bytes(4, "little")
    with pytest.raises(InputError, match="500,000,000 bytes"):
        load_data(file(bytes(content), "bomb.zip"))
    with pytest.raises(InputError, match="50,000,000 bytes"):
        load_data(file(b'{"protected":' + b" " * limits.MAX_DOCUMENT, "big.json"))


def test_many_files_are_examined_once_and_show_progress(file, tmp_path, monkeypatch):
    for i in range(progress.MANY):
        file(saved(ROWS, "csv"), f"{'ab'[i % 2]}.{i}.csv")
    made, shown, make = [], [], Pattern.__init__
    monkeypatch.setattr(Pattern, "__init__", lambda *given: made.append(make(*given)))
    with progress.shown_by(lambda *step: shown.append(step)):
        rows_of(tmp_path)
    assert len(made) == 1
    assert [step[1:] for step in shown] == [
        (i + 1, progress.MANY) for i in range(progress.MANY)
    ] * 2


VALUES = st.lists(
    st.lists(st.floats(-50, 50, width=32), min_size=3, max_size=3), min_size=1, max_size=7
)
NAMES = st.text("abéж波 _-0123456789", min_size=1, max_size=6).map(lambda name: f"x{name}x")


@SEEDED
@given(
    st.dictionaries(
        NAMES.filter(lambda n: "  " not in n),
        st.lists(VALUES, min_size=1, max_size=3),
        min_size=2,
        max_size=3,
    ),
    st.sampled_from(["json", "cbor", "csv"]),
    st.booleans(),
)
def test_any_takes_come_back_as_they_were_saved(folders, takes, suffix, archive):
    folder = folders()
    members = {
        f"{name}.{i}.{suffix}": saved(rows, suffix)
        for name, own in takes.items()
        for i, rows in enumerate(own)
    }
    for name, content in ({"all.zip": zipped(members)} if archive else members).items():
        (folder / name).write_bytes(content)
    data = rows_of(folder / "all.zip" if archive else folder, inputs=AXES)
    parts = (data.takes.of_row == take for take in range(len(data.takes.paces)))
    found = [(data.y[rows][0], data.x[rows].tolist()) for rows in parts]
    assert sorted(found) == sorted((name, rows) for name, own in takes.items() for rows in own)


def loads_or_is_refused(source):
    try:
        data = rows_of(source)
        assert np.isfinite(data.x).all() and len(data.takes.of_row) == len(data.x) == len(data.y)
    except InputError as error:
        assert source.name in str(error)


@pytest.mark.parametrize("name", ["a.json", "a.cbor", "actions.json", "info.labels"])
def test_damaged_documents(file, tmp_path, name):
    spans = {"type": "multi-label", "labels": [{"startIndex": 0, "endIndex": 3, "label": "sit"}]}
    labels = info(
        ("b.json", "training", spans), ("c.json", "testing", {"type": "label", "label": "sit"})
    )
    document = {"actions.json": actions(), "info.labels": labels}.get(name, sample())
    for other in "bcd":
        file(saved(ROWS, "json"), f"{other}.json")
    for seed in range(120):
        file((cbor2.dumps if "cbor" in name else json.dumps)(damaged(document, seed)), name)
        loads_or_is_refused(tmp_path)


@pytest.mark.parametrize("name", ["a.json", "a.cbor", "a.zip", "a.txt"])
def test_damaged_bytes(file, name):
    both = {f"training/{n}.1.json": saved(ROWS, "json") for n in "ab"}
    whole = {"a.zip": zipped(both), "a.txt": text(ROWS * 3, TURNS).encode()}.get(name)
    chance = np.random.default_rng(0)
    for _ in range(150):
        content = bytearray(whole or saved(ROWS, name[2:]))
        for place in chance.integers(len(content), size=2):
            content[place] = chance.choice([*b'\0\n"[{:\xff', chance.integers(256)])
        loads_or_is_refused(file(bytes(content[: chance.integers(len(content) * 5)]), name))


@SEEDED
@given(
    st.lists(
        st.lists(
            st.sampled_from(
                ["1.5,-2,3\n"] * 6
                + ["\n", "4,5e1,6\r\n", "7,,9\n", "1,2\n", "-,.,e\n", "1e99,1,1\n", "1.5,-2,"]
            ),
            max_size=14,
        ),
        min_size=2,
        max_size=2,
    )
)
def test_the_quick_ways_give_what_the_careful_ones_do(folders, files):
    folder = folders()
    for name, lines in zip("ab", files, strict=True):
        (folder / f"{name}.csv").write_text("x,y,z\n" + "0,1,2\n" * 3 + "".join(lines), newline="")

    def outcome():
        try:
            data = rows_of(folder)
            return data.x.tolist(), data.takes.of_row.tolist(), data.notes
        except InputError as error:
            return str(error)

    quick = outcome()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Pattern, "suits", lambda *_: False)
        patch.setattr(Pattern, "plain_numbers", lambda *_: None)
        assert outcome() == quick
