"""Which columns become inputs, and how a model finds them again."""

import numpy as np
import pytest

import mlpbp
from mlpbp import Dataset, InputError, load_data
from mlpbp.training.samples import load_for

N = np.arange(30)
NOISE = np.random.default_rng(0).normal(size=30)
SHUFFLED = np.random.default_rng(1).permutation(30)


def table(plain, name, values, header=True):
    lines = [f"{value},{','.join(row)}\n" for value, row in zip(values, plain, strict=True)]
    return f"{name},loudness,shake,machine\n" * header + "".join(lines)


def said(data):
    return " ".join(data.notes)


@pytest.mark.parametrize("name", ["id_column.csv", "millis_column.csv"])
def test_a_model_that_never_saw_the_counter_is_right_later(tables, name):
    run = mlpbp.train(tables / name)
    assert run.model.inputs.names == ("loudness", "shake")
    assert mlpbp.predict(run.model, tables / "id_column_later.csv").accuracy == 1


@pytest.mark.parametrize(
    ("name", "values"),
    [
        *[
            (name, N + 1)
            for name in ("Id", "Sno", "S.No.", "#", "Nr", "X", "...1", "sample", "序号")
        ],
        ("Unnamed: 0", N),
        ("PassengerId", SHUFFLED + 800),
        ("rownames", SHUFFLED),
        ("ID", N % 10),
        ("entry_id", 900 - N * 3),
        ("packet", N + 4000),
        ("millis", (N % 10) * 500 + 2000),
        ("millis()", N**2 * 40),
        ("Time (s)", N * 0.25),
        ("time_ms", N * 20 + N % 2),
        ("t", N * 0.01),
        ("timestamp", 1709629200 + N // 3),
        ("timestamp", 1709629200 + SHUFFLED * 1000),
        ("created", 1709629200123 + N**2),
        ("date", 20240301 + N),
        ("when", [f"3/{i + 1}/2024" for i in N]),
        ("when", [f"2024-03-05T09:{i:02}:00Z" for i in N]),
        ("at", [f"2024-03-05 09:{i:02}:00 UTC" for i in N]),
        ("clock", [f"9:{i}:5" for i in N]),
        ("who", ["Ada", "Bo", ""] * 10),
    ],
)
def test_counters_clocks_and_text_are_left_out(file, plain, name, values):
    data = load_data(file(table(plain, name, values)))
    assert data.input_names == ("loudness", "shake")
    assert f"Left out column '{name}'" in said(data)


@pytest.mark.parametrize("values", [N, N + 1, N * 500 + 2000 + N % 3, 1709629200 + N**2])
def test_so_they_are_without_a_header(file, plain, values):
    path = file(table(plain, "", values, header=False))
    model = mlpbp.train(path, epochs=0).model
    assert model.inputs.names == ("column 2", "column 3")
    rows = [[str(value), *row] for value, row in zip(values, plain, strict=True)]
    for columns in (slice(0, 4), slice(0, 3), slice(1, 4), slice(1, 3)):
        data = load_for(model, file("".join(",".join(row[columns]) + "\n" for row in rows)))
        assert data.x.tolist() == [[float(a), float(b)] for a, b, _ in plain]
        assert (data.y is not None) == (columns.stop == 4)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("heat index", np.sort(NOISE) + 30),
        ("uv_index", SHUFFLED % 11),
        ("humidity", np.sort(NOISE)),
        ("reaction time", NOISE + 5),
        ("echo_us", SHUFFLED * 37),
        ("count", SHUFFLED),
        ("t", np.sort(NOISE) + 20),
        ("x", N // 5),
    ],
)
def test_true_readings_stay_without_a_word(file, plain, name, values):
    data = load_data(file(table(plain, name, values)), "machine")
    assert (data.input_names[0], data.notes) == (name, ())


@pytest.mark.parametrize(
    ("name", "values"), [("angle", N * 5), ("sensor_id", N % 3), ("time", SHUFFLED)]
)
def test_in_doubt_a_column_stays_with_a_warning(file, plain, name, values):
    data = load_data(file(table(plain, name, values)))
    assert data.input_names[0] == name
    assert f"'{name}', which may be a counter or a clock" in said(data)


def test_a_curves_only_input_stays(file):
    rows = "".join(f"{i + 1},{i * 100},{np.sin(i / 5):.3f}\n" for i in N)
    assert load_data(file("Id,millis,volts\n" + rows)).input_names == ("millis",)
    data = load_data(file("Id,millis,volts\n" + rows), "volts", ignore="millis")
    assert (data.input_names, data.notes) == (("Id",), ())


@pytest.mark.parametrize("stamp", ["2024-03-05 09:{:02}:00", "{}500"])
def test_a_time_stamp_after_the_label_is_not_the_label(file, plain, stamp):
    rows = "".join(f"{','.join(row)},{stamp.format(i)}\n" for i, row in enumerate(plain))
    data = load_data(file("loudness,shake,machine,time\n" + rows))
    assert (data.input_names, data.output_names) == (("loudness", "shake"), ("machine",))


def test_a_last_counter_is_no_label_but_a_last_time_may_be(file):
    rows = "".join(f"{NOISE[i]},{SHUFFLED[i]},{i % 2},{i + 1}\n" for i in N)
    assert load_data(file("a,b,on,Id\n" + rows)).output_names == ("on",)
    assert load_data(file("a,b,on,time\n" + rows)).output_names == ("time",)


def test_a_label_that_is_not_last_is_pointed_out(file):
    assert "--label" in load_data(file("kind,a,b\nx,1,2.5\ny,3,4.5\n")).notes[0]
    assert "'label' is an input" in said(load_data(file("label,a,b\n1.5,1,2.5\n0,3,4.5\n")))


def test_inputs_and_ignore_override(tables):
    path = tables / "id_column.csv"
    assert load_data(path, inputs="shake,id").x[0].tolist() == [1.13, 1]
    assert load_data(path, ignore=["2"]).input_names == ("shake",)
    assert load_data(path, ignore="machine").output_names == ("shake",)
    for options, message in (
        ({"inputs": "colour"}, "no column 'colour'. For --inputs"),
        ({"ignore": "9"}, "For --ignore"),
        ({"inputs": "shake,machine"}, "both an input and the label"),
        ({"inputs": "shake", "ignore": "shake"}, "no column left"),
    ):
        with pytest.raises(InputError, match=message):
            load_data(path, **options)


def test_a_model_that_was_saved_with_a_counter_still_works(tables):
    model = mlpbp.train(load_data(tables / "id_column.csv", inputs="1,2,3"), epochs=0).model
    assert load_for(model, tables / "id_column_later.csv").x[0].tolist() == [31, 42.9, 1.13]


def test_a_capture_without_a_header_suits_a_model_that_had_one(file, tables, plain):
    model = mlpbp.train(tables / "millis_column.csv", epochs=0).model
    data = load_for(model, file(table(plain, "", N * 500, header=False)))
    assert (data.x[0].tolist(), data.y[0]) == ([39.2, 1.13], "quiet")


def test_arrays_keep_every_column_unless_told():
    x, y = np.column_stack([N, NOISE, -NOISE]), ["a", "b"] * 15
    assert load_data(Dataset(x, y, ("Id", "p", "q"))).x.shape == (30, 3)
    model = mlpbp.train(load_data(Dataset(x, y), ignore=1), epochs=0).model
    for given in (Dataset(x, y), Dataset(x[:, 1:], y), x, x[:, 1:]):
        assert (load_for(model, given).x == x[:, 1:]).all()
