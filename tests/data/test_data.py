"""Users' files and arrays: each form gives the clean file's numbers, or says what is wrong."""

import csv
import io
import sys
import tracemalloc
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn import datasets

import mlpbp
from mlpbp import Dataset, InputError, Layer, Model, load_data
from mlpbp.data import limits
from mlpbp.training.samples import load_for

ROWS = "1.5,-2,open\n0.25,30,fermé\n4,5.125,open\n7,8,fermé\n"
CLEAN = "größe,light,state\n" + ROWS
X = [[1.5, -2], [0.25, 30], [4, 5.125], [7, 8]]
Y = ["open", "fermé", "open", "fermé"]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def model(file):
    return mlpbp.train(file(CLEAN, "clean.csv"), epochs=1).model


def each_line(text, pattern):
    return "".join(pattern.format(line) + "\n" for line in text.splitlines())


FORMS = {
    "clean": CLEAN,
    "no last line end": CLEAN.strip(),
    "CR LF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "CR CR LF": CLEAN.replace("\n", "\r\r\n"),
    **{e: CLEAN.encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "Windows-1252": CLEAN.encode("cp1252"),
    "separate accents": CLEAN.replace("é", "e\u0301"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", "   "),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": GERMAN,
    "decimal commas and tabs": GERMAN.replace(";", "\t"),
    "quoted decimal commas": each_line(GERMAN.replace(";", '","'), '"{}"'),
    "Excel's hint": "sep=;\n" + GERMAN,
    "blank rows": "\n \n" + CLEAN.replace("open\n", "open\n\n,,\n") + "\x1a",
    "title": "Door readings\n" + CLEAN,
    "padded title": "Door readings,,\n,,\n" + CLEAN,
    "title with a comma": "Door readings, March 2024\nRate: 10\n\n" + CLEAN,
    "title with many commas": "Door, hall, north, March\n" + CLEAN,
    "title with numbers": "Door 1,5 m, 2024\n" + GERMAN,
    "comments": "# from the logger\n" + CLEAN + "# end\n",
    "numpy's header": "# " + CLEAN,
    "stray spaces": each_line(CLEAN.replace(",", " ,\xa0"), " {} "),
    "margins": each_line(CLEAN, ",{},,"),
    "row numbers": "".join(f"{i or ''},{s}\n" for i, s in enumerate(CLEAN.splitlines())),
    "joined files": CLEAN.replace("4,5", "größe,light,state\n4,5"),
    "other spellings": CLEAN.replace("-2", "\u22122").replace("30", "+3E1"),
    "full-width letters": CLEAN.replace("5.125,open", "5.125,\uff4fpen"),
    "classes in another case": CLEAN.replace("8,fermé", "8,FERMÉ"),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_reads_as_the_clean_file(file, model, form):
    for data in (load_data(file(FORMS[form])), load_for(model, file(FORMS[form]))):
        assert (data.x.tolist(), data.y.tolist()) == (X, Y)
        assert (data.input_names, data.output_names) == (("größe", "light"), ("state",))


@pytest.mark.parametrize("text", [ROWS, "A title\n" + ROWS, GERMAN.split("\n", 1)[1]])
def test_no_header_loses_no_row(file, model, text):
    for data in (load_data(file(text)), load_for(model, file(text))):
        assert (data.x.tolist(), data.y.tolist()) == (X, Y)


@pytest.mark.parametrize("header", ["410,435,460,label", "0,1,2,3"])
def test_a_header_may_hold_numbers(file, header):
    assert load_data(file(f"{header}\n1,5,2,0\n3,1,2,1\n")).x.tolist() == [[1, 5, 2], [3, 1, 2]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("30", "high"), "line 3, column 'light': 'high' is not a number"),
        (CLEAN.replace("30", "3_0"), "line 3.*not a number"),
        (CLEAN.replace("30", "1e200"), "line 3.*beyond"),
        (CLEAN.replace("30", '"1,030.5"'), "line 3.*thousands separator"),
        (CLEAN.replace("30", '"1,030"'), "line 3.*one decimal mark"),
        ("a\tb\n1,250\tx\n7\ty\n", "line 2.*ambiguous"),
        ("a;b\n950;x\n1.250;y\n", "line 3.*ambiguous"),
        (CLEAN.replace("30,", ""), "line 3 has 2 cells, but the header has 3"),
        (CLEAN.replace("30,", "30,5,"), "line 3 has 4 cells"),
        ("a,b\n1,5,x\n2,5,y\n", "line 2 has 3 cells, but the header has 2"),
        (CLEAN.replace("30,", '30,"'), "line 3: a cell does not end"),
        ("a,y\n1,0.5\n2,oops\n3,0.7\n", "line 3.*'oops' is not a number"),
        ('a,y\n1,"1,250.5"\n2,"2,500.0"\n', "line 2.*thousands separator"),
        (ROWS.replace("1.5", "l.5"), "line 1, column 1"),
        (CLEAN.replace("light", "GRÖSSE"), "line 1: two columns are named"),
        (CLEAN.replace("light", ""), "line 1: column 2 has no name"),
        (CLEAN.replace("fermé", "Open"), "only one class, 'open'"),
        (CLEAN.replace("fermé", "закрыт").replace("öß", "").encode("cp1251"), "line 3.*UTF-8"),
        (CLEAN.encode("utf-16")[:-1], "line 5.*not utf-16"),
        ("a\n1\n2\n", "no column left for the inputs"),
        ("a,b,c\n", "no rows"),
        ("\n\n", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not a text file"),
    ],
)
def test_a_fault_is_named_with_its_line(file, text, message):
    with pytest.raises(InputError, match=f"readings.csv.*{message}"):
        load_data(file(text))


def test_the_choice_of_label_and_a_lone_class_are_pointed_out(file):
    chosen, lone = load_data(file(CLEAN + ROWS + "1,2,open.\n")).notes
    assert "label is 'state'" in chosen and "class 'open.'" in lone
    assert load_data(file(CLEAN), "state").notes == ()


def test_a_fault_deep_in_a_file_has_the_right_line(file):
    with pytest.raises(InputError, match="line 40002, column 'b'"):
        load_data(file("a,b,c\n" + "1,2,3\n" * 40_000 + "1,x,3\n"))


@settings(derandomize=True, deadline=None, max_examples=60, database=None)
@given(
    st.lists(st.tuples(*[st.floats(-1e20, 1e20)] * 3), min_size=1, max_size=8),
    st.sampled_from(",;\t"),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.sampled_from(["utf-8", "utf-16"]),
)
def test_what_the_csv_module_writes_comes_back(
    tmp_path_factory, rows, separator, quoting, encoding
):
    path, names = tmp_path_factory.mktemp("csv") / "f.csv", ("a, b", 'c;"d"', "e")
    with path.open("w", encoding=encoding, newline="") as out:
        csv.writer(out, delimiter=separator, quoting=quoting).writerows([names, *rows, [0.5] * 3])
    data = load_data(path, task="regression")
    assert np.hstack([data.x, data.y])[:-1].tolist() == [list(row) for row in rows]
    assert data.input_names + data.output_names == names


@settings(derandomize=True, deadline=None, max_examples=400, database=None)
@given(st.lists(st.sampled_from([*'10a,,;\t"\n\n\r .#\xa0\ufeff', "sep=", "nan"]), max_size=25))
def test_any_text_loads_or_is_refused(tmp_path_factory, pieces):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_bytes("".join(pieces).encode())
    try:
        assert np.isfinite(load_data(path).x).all()
    except InputError as error:
        assert "any.csv" in str(error)


@pytest.mark.parametrize(
    ("labels", "task", "classes"),
    [
        ("10 2 1 10 2 1 10 2 1", None, ("1", "2", "10")),
        ("1.0 0.0 1 0", None, ("0", "1")),
        ("b A a B b a", None, ("a", "b")),
        ("1 4 9 16 25", None, ()),
        ("0.5 1.5 0.5 1.5", None, ()),
        ("0 1 0 1", "regression", ()),
        ("0.5 1.5 0.5", "classification", ("0.5", "1.5")),
        ("1 2 NA", "classification", ("1", "2", "NA")),
    ],
)
def test_the_task_and_the_classes(file, labels, task, classes):
    path = file("a,y\n" + "".join(f"{i},{label}\n" for i, label in enumerate(labels.split())))
    assert mlpbp.train(path, task=task, epochs=0).model.classes == classes


@pytest.mark.parametrize("label", ["C,a", ("c", "A"), "3,1", ["-2", 1], ("c,a", "a")])
def test_labels_by_name_or_number(file, label):
    data = load_data(file("a,b,c,d\n1,2,3,4\n5,6,7,8\n"), label)
    assert (data.x.tolist(), data.y.tolist()) == ([[2, 4], [6, 8]], [[3, 1], [7, 5]])
    assert data.output_names == ("c", "a")


@pytest.mark.parametrize("label", ["colour", "0", "4"])
def test_an_unknown_label_lists_the_columns(file, label):
    with pytest.raises(InputError, match=r"'light', 'state', or a number from 1 to 3"):
        load_data(file(CLEAN), label)


def test_a_model_finds_its_columns_by_name(file, model):
    data = load_for(model, file("time,STATE,Light,Größe\n12:00,OPEN,2,1\n"))
    assert (data.x.tolist(), data.y.tolist()) == ([[1, 2]], ["open"])
    for text in ("light,größe\n2,1\n", "light,größe,state\n2,1,\n", "1,2\n"):
        data = load_for(model, file(text))
        assert (data.x.tolist(), data.y) == ([[1, 2]], None)


def test_a_model_tells_code_pages_apart(file):
    text = "a,дверь\n1,открыта\n2,закрыта\n"
    model = mlpbp.train(file(text), epochs=0).model
    assert load_for(model, file(text.encode("cp1251"))).y.tolist() == ["открыта", "закрыта"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("größe,state\n1,open\n", "lacks the column 'light'"),
        (CLEAN + "1,2,ajar\n", "line 6.*no class 'ajar', only 'fermé', 'open'"),
        ("1,2,3,4\n", "4 columns, but the model takes 2"),
    ],
)
def test_data_that_does_not_suit_the_model(file, model, text, message):
    with pytest.raises(InputError, match=message):
        load_for(model, file(text))


def test_a_model_remembers_where_a_file_without_header_had_its_label(file):
    model = mlpbp.train(file("0.5,1,2\n0.7,3,4\n"), label="1", epochs=0).model
    data = load_for(model, file("0.5,1,2\n"))
    assert (data.x.tolist(), data.y.tolist()) == ([[1, 2]], [[0.5]])
    assert load_for(model, file("1,2\n")).x.tolist() == [[1, 2]]


def test_outputs_are_matched_by_name(file):
    model = mlpbp.train(file("a,p,q\n1,2,3\n4,5,6\n"), label="p,q", epochs=0).model
    assert load_for(model, file("q,p,a\n3,2,1\n")).y.tolist() == [[2, 3]]
    assert load_for(model, file("q,p,a\n3,2,1\n"), "q,p").y.tolist() == [[2, 3]]


def test_a_model_without_names_goes_by_position(file):
    model = Model((Layer(np.ones((2, 3)), "linear"),))
    assert load_for(model, file("p,q,r,s\n1,2,3,4\n")).y.tolist() == [[3, 4]]
    for nameless in (model, replace(model, classes=("0", "1"))):
        data = load_for(nameless, file(CLEAN))
        assert (data.x.tolist(), data.y) == (X, None)
        assert "--classes" in data.notes[0]


def test_arrays_lists_and_data_frames(model):
    frame = pd.DataFrame(X, columns=["größe", "light"])
    assert Dataset(frame, pd.Series(Y, name="state")).output_names == ("state",)
    assert load_data(frame, "light").y.tolist() == [[-2], [30], [5.125], [8]]
    assert load_for(model, frame[["light", "größe"]]).x.tolist() == X
    assert load_for(model, X).x.tolist() == X
    assert load_for(model, X[0]).x.tolist() == X[:1]
    assert Dataset(X, [1, 0, 0, 1]).y.tolist() == ["1", "0", "0", "1"]
    assert Dataset(X, [True, False, True, True]).y.tolist() == ["True", "False", "True", "True"]
    assert Dataset([1, 2], [0.5, 1]).x.tolist() == [[1], [2]]
    assert load_data(Dataset(X, [1, 0, 0, 1]), task="regression").y.tolist() == [[1], [0], [0], [1]]
    one_hot = Dataset(X, np.eye(3)[[2, 0, 1, 1]])
    assert load_data(one_hot, task="classification").y.tolist() == ["2", "0", "1", "1"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([[1, 2], [3]],), "different lengths"),
        (([[1, 2], [3, None]],), "x, row 2, column 2"),
        (([[1, np.nan]],), "x, row 1, column 2: 'nan' is not a finite number"),
        (([[1, "high"], [2, 3]],), "'high' is not a number"),
        (([[1j]],), "not rows of real numbers"),
        (([],), "not rows of real numbers"),
        ((X, Y[:3]), "x has 4 rows, but y has 3"),
        ((X, ["a", None, "b", "a"]), "y, row 2"),
        ((X, ["a", np.nan, "b", "a"]), "y, row 2"),
        ((X, Y, ["a"]), "2 columns, but 1 names"),
    ],
)
def test_bad_arrays(arguments, message):
    with pytest.raises(InputError, match=message):
        Dataset(*arguments)


def npz(*unnamed, **arrays):
    np.savez_compressed(content := io.BytesIO(), *unnamed, **arrays)
    return content.getvalue()


def test_npz(file):
    for content in (npz(x=X, y=Y), npz(X, Y), npz(X=np.reshape(X, (4, 1, 2)), labels=Y)):
        data = load_data(file(content, "data.npz"))
        assert (data.x.tolist(), data.y.tolist()) == (X, Y)
    data = load_data(file(npz(x_train=X, y_train=Y, x_test=X[:1], y_test=Y[:1])))
    assert data.test.x.tolist() == X[:1]


def archive(member, content):
    with zipfile.ZipFile(result := io.BytesIO(), "w") as out:
        out.writestr(member, content)
    return result.getvalue()


def test_bad_npz(file):
    claim = {"descr": "<f8", "fortran_order": False, "shape": (10**9, 64)}
    np.lib.format.write_array_header_1_0(header := io.BytesIO(), claim)
    for content, message in (
        (npz(x=np.array([{}, {}])), "not safe to load"),
        (npz(p=X, q=Y), "holds 'p', 'q', but no x"),
        (npz(x=X, y=Y)[:-30], "damaged"),
        (archive("x.npy", header.getvalue()), "over the limit"),
        (archive("xl/workbook.xml", ""), "Save it as CSV"),
    ):
        with pytest.raises(InputError, match=message):
            load_data(file(content, "data.npz"))


def test_limits(file):
    with file(b"").open("wb") as huge:
        huge.truncate(limits.MAX_BYTES + 1)
    with pytest.raises(InputError, match="limit of 500,000,000 bytes"):
        load_data(huge.name)
    for text, message in (
        ("1,2\n" * 1_100_000, "1,000,000 rows"),
        ("1," * 10_000 + "1\n", "10,000 columns"),
        ("1," * 600_000, "1,000,000 characters"),
        ("".join(f"{i},name{i}\n" for i in range(1001)), "1,001 classes"),
    ):
        with pytest.raises(InputError, match=message):
            load_data(file(text))


def test_memory_is_in_proportion_to_the_data(file):
    values = np.random.default_rng(0).integers(0, 1000, (10_000, 65)) / 10
    path = file("\n".join(",".join(map(str, row)) for row in values.tolist()))
    tracemalloc.start()
    data = load_data(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (data.x == values[:, :-1]).all()
    assert peak < 5 * values.nbytes  # the cells as Python strings would alone take 8 times


def test_a_missing_file_lists_the_built_ins():
    with pytest.raises(InputError, match=r"Cannot read irsi.*xor.*iris"):
        load_data("irsi")


def test_every_fifth_digit_is_held_out():
    data, source = load_data("digits"), datasets.load_digits()
    assert (data.test.x == source.data[4::5]).all()
    assert (data.x == np.delete(source.data, np.s_[4::5], axis=0)).all()


def test_the_built_ins_without_scikit_learn(monkeypatch):
    monkeypatch.setitem(sys.modules, "sklearn", None)
    with pytest.raises(InputError, match="pip install scikit-learn"):
        load_data("iris")


@pytest.mark.parametrize("format", ["f32", "q16"])
def test_digits_reaches_95_percent_in_a_few_epochs(format):
    run = mlpbp.train("digits", format=format)
    assert (run.model.shape, run.held_out) == ("64-16-10", True) and len(run.curve) <= 10
    assert run.accuracy >= 0.95


@pytest.mark.parametrize("format", ["f32", "q16"])
def test_iris_converges(format):
    assert mlpbp.train("iris", format=format).accuracy >= 0.9


def test_mostly_blank_inputs_keep_their_zeros():
    model = mlpbp.train(Dataset(np.eye(6) * 255, list("ababab")), epochs=0).model
    assert model.inputs.scaled(np.eye(6) * 255) == pytest.approx(np.eye(6))
