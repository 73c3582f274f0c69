"""Serial captures, gaps, failed readings and workbooks."""

import datetime
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import mlpbp
from mlpbp import InputError, load_data
from mlpbp.data import limits
from mlpbp.data.cells.text import Lines
from mlpbp.data.tables.text_table import TextTable
from mlpbp.training.samples import load_for

HEADER = "loudness,shake,machine\n"
NAMES = ("loudness", "shake")
ESP32 = """ets Jun  8 2016 00:22:57

rst:0x1 (POWERON_RESET),boot:0x13 (SPI_FAST_FLASH_BOOT)
configsip: 0, SPIWP:0xee
clk_drv:0x00,q_drv:0x00,d_drv:0x00
mode:DIO, clock div:1
load:0x3fff0030,len:1344
entry 0x400805f0
"""
BOOT = "Initializing SD card...done.\nSensor ready, starting\nFound 2 sensors\nRate = 104.00 Hz\n\n"
STAMP = "09:14:02.118 -> "


def text(plain, pattern="{},{},{}"):
    return "".join(pattern.format(*row) + "\n" for row in plain)


def numbers(plain):
    return [[float(a), float(b)] for a, b, _ in plain]


@pytest.fixture(scope="module")
def model(tables):
    return mlpbp.train(tables / "plain.csv", epochs=0).model


@pytest.mark.parametrize(
    ("name", "rows", "names"),
    [
        ("date_and_text_columns.csv", 15, NAMES),
        ("row_names_short_header.csv", 15, NAMES),
        ("monitor_timestamps.txt", 15, NAMES),
        ("plotter_pairs.txt", 15, NAMES),
        ("cut_lines.txt", 14, ()),
        ("missing_values.csv", 12, NAMES),
        ("spaces_then_tab.data", 15, ()),
    ],
)
def test_files_that_makers_have(tables, plain, name, rows, names):
    data = load_data(tables / name)
    assert (len(data.x), data.input_names, len(set(data.y))) == (rows, names, 3)
    assert all(row in numbers(plain) for row in data.x.tolist())


# What comes before the rows, how each is written, what comes after, and whether there are names.
CAPTURES = {
    "monitor": (STAMP + "\n" + STAMP + HEADER, STAMP + "{},{},{}", STAMP, True),
    "monitor, cut": ("2.118 -> 1.13,quiet\n", STAMP + "{},{},{}", "09:14:1", False),
    "monitor, quoted": ("", '"' + STAMP + '{}","{}","{}"', "", False),
    "monitor and spaces": ("", STAMP + "{} {} {}", "", False),
    "PlatformIO": ("--- Quit: Ctrl+C | Menu: Ctrl+T\n", "09:14:02.118 > {},{},{}", "", False),
    "Tera Term": ("", "[2024-03-05 09:14:02.118] {}\t{}\t{}", "", False),
    "logger": ("", "3/5/2024 9:14:02 {}C, {}C, {}", "", False),
    "PuTTY": ("=~=~= PuTTY log 2024.03.05 09:14:02 =~=~=\n" + HEADER, "{},{},{}", "", True),
    "ESP32": (ESP32 + HEADER, "{},{},{}", ESP32, True),
    "ESP32, no header": (ESP32, "{},{},{}", "", False),
    "ESP32 and tabs": (ESP32, "{}\t{}\t{}", "", False),
    "ESP32 and pairs": (ESP32, "loudness:{} shake:{} machine:{}", "", True),
    "messages": (BOOT + HEADER + "Go!\n", "{},{},{}", "Done.\n", True),
    "messages, no header": (BOOT, "{},{},{}", "", False),
    "messages and spaces": (BOOT + "loudness shake machine\n", "{} {} {}", "", True),
    "messages and spaces, no header": (BOOT, "{} {} {}", "", False),
    "noise": ("\0\x8c\xfe\x12l\x9c\r\n\x03\xe0\n" + HEADER, "{},{},{}", "", True),
    "cut before the header": ("3,quiet\n" + HEADER, "{},{},{}", "", True),
    "cut under the header": (HEADER, "{},{},{}", "61.2,2.\n", True),
    "run together": ("39.2,1.139.2,1.13,quiet\n", "{},{},{}", "", False),
    "cut in the class": (HEADER, "{},{},{}", "61.2,2.31,dri", True),
    "units": (HEADER, "{} dB,{}g,{}", "", True),
    "units, no header": ("", "{}°C; {} m/s^2; {}", "", False),
    "units and spaces": ("loudness shake machine\n", "{} dB {} % {}", "", True),
    "a rule": ("loudness\tshake\tmachine\n---\t---\t---\n", "{}\t{}\t{}", "", True),
    "a row of units": (HEADER + "dB,g,-\n", "{},{},{}", "", True),
    "spaces and tabs": ("loudness\tshake machine\n", " {} \t{}  {}", "", True),
    "two tabs": ("", "{}\t\t{}\t\t{}", "", False),
    "a last comma": (HEADER, "{}, {}, {}, ", "", True),
    "pairs and tabs": ("", "loudness:{}\tshake:{}\tmachine:{}", "", True),
    "pairs, cut": ("ke:1.1,machine:fan\n", "loudness:{},shake:{},machine:{}", "loudness:6", True),
    "pairs and units": (BOOT, STAMP + "loudness: {} dB  shake: {}*C | machine: {}", "", True),
    "equals": ("", "loudness = {}, shake = {}, machine = {}", "", True),
    "JSON": ("", '{{"loudness": {}, "shake": {}, "machine": "{}"}}', "", True),
    "tuples": ("MPY: soft reboot\n", "({}, {}, '{}')", ">>> ", False),
    "pyserial": ("", "b'{},{},{}\\r\\n'", "", False),
}


@pytest.mark.parametrize("form", CAPTURES)
def test_each_capture_reads_as_the_clean_file(file, plain, model, form):
    before, pattern, after, named = CAPTURES[form]
    path = file(
        (before + text(plain, pattern) + after).encode("latin-1" if form == "noise" else "utf-8")
    )
    data = load_data(path)
    assert data.input_names == NAMES * named
    for each in (data, load_for(model, path)):
        assert each.x.tolist() == numbers(plain)
        assert each.y.tolist() == [row[2] for row in plain]


def test_left_out_lines_are_named(file, plain):
    reset = "41.\nFailed to read from the sensor!\n"
    data = load_data(file("1.13,quiet\n" + text(plain[:9]) + reset + text(plain[9:]) + "61."))
    assert data.x.tolist() == numbers(plain)
    assert "left out 4 lines of text or cut short (line 1, 11, 12, 34)" in data.notes[0]


def test_a_last_number_that_was_cut_is_left_out(file):
    rows = "".join(f"{i % 7},{i / 7:.2f}\n" for i in range(12))
    assert len(load_data(file(rows + "6,2.3")).x) == 12
    assert len(load_data(file(rows + "6,2.3\n")).x) == 13


def test_values_among_pairs_may_have_no_name(file, plain):
    data = load_data(file(text(plain, "sound: {} {} {}")))
    assert (data.x.tolist(), data.input_names) == (numbers(plain), ("sound", "column 2"))


def test_a_time_may_stand_before_the_pairs(file, plain):
    rows = [[*row, i * 500] for i, row in enumerate(plain)]
    data = load_data(file(text(rows, "{3} loudness:{0} shake:{1} machine:{2}")))
    assert (data.x.tolist(), data.input_names) == (numbers(plain), NAMES)


@pytest.mark.parametrize("row", ['"{3}" {0} {1} "{2}"', "{3} {0} {1} {2}", "car{3}\t{0}\t{1}\t{2}"])
def test_row_names_from_r(file, plain, row):
    header = ("\t" if "\t" in row else " ").join([*NAMES, "machine\n"])
    data = load_data(file(header + text([[*r, i + 1] for i, r in enumerate(plain)], row)))
    assert (data.x.tolist(), data.input_names) == (numbers(plain), NAMES)


def test_a_label_with_a_unit_is_a_value_or_a_class(file, plain):
    assert load_data(file(text(plain, "{1},{0} dB"))).y[:2].tolist() == [[39.2], [39.3]]
    assert load_data(file("1.5,5V\n2.5,12V\n" * 5)).y[:2].tolist() == ["5V", "12V"]
    assert load_data(file("1.5,k=3\n2.5,k=4\n" * 5)).y[:2].tolist() == ["k=3", "k=4"]
    assert load_data(file("1.5,08:00\n2.5,12:00\n")).y.tolist() == ["08:00", "12:00"]
    assert load_data(file("V;y\n1,5;on\n2,5;on\n3,5;on\n4,5;off\n")).input_names == ("V",)
    assert load_data(file("410nm,435nm,kind\n1,2,a\n3,4,b\n")).input_names == ("410nm", "435nm")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1.2 V,a\n900 mV,b\n1.1 V,a\n1.3 V,b\n", "line 2, column 1: '900 mV'.*one unit"),
        ("a,b\n1,x\0\n2,y\n", "not a text file"),
        ("1,2,a\n3,b\n5,6,a\n7,8,b\n", "line 2 has 2 cells"),
        ("1,2\n" * 9 + "1,2,3\n" * 20, "line 4 has 2 cells"),
    ],
)
def test_what_is_ambiguous_is_refused(file, content, message):
    with pytest.raises(InputError, match=message):
        load_data(file(content))


@pytest.mark.parametrize("gap", ["", "NA", "nan", "ovf", "-inf", "?", "None", "#DIV/0!", "-"])
def test_a_gap_is_skipped_in_training_and_refused_in_predicting(file, plain, model, gap):
    path = file(HEADER + text(plain[:5]) + f"{gap},{gap},fan\n" + text(plain[5:]))
    for data in (load_data(path), *(load_for(model, path, purpose=p) for p in ("train", "test"))):
        assert data.x.tolist() == numbers(plain)
        assert "Skipped 1 row with a gap" in " ".join(data.notes)
    with pytest.raises(InputError, match=r"line 7, column 'loudness'.*every row"):
        load_for(model, path)


def test_a_column_that_is_empty_keeps_its_place(file, model):
    with pytest.raises(InputError, match="line 1, column 2"):
        load_for(model, file("39.2,,fan\n"))


@pytest.mark.parametrize("line", ["loud,still,fan\n", "41.0,fan\n"])
def test_predicting_drops_no_faulty_row(file, plain, model, line):
    for at in (0, 5):
        with pytest.raises(InputError, match=f"line {at + 2}"):
            load_for(model, file(HEADER + text(plain[:at]) + line + text(plain[at:])))


@pytest.mark.parametrize("gap", ["", "N/A"])
def test_a_row_without_a_label_is_not_learned_but_is_answered(file, plain, model, gap):
    path = file(HEADER + f"50,1,{gap}\n" + text(plain))
    assert len(load_data(path).x) == 30
    data = load_for(model, path)
    assert (len(data.x), data.y) == (31, None)
    assert load_data(file(f"a,y\n1,0.5\n2,{gap}\n4,0.7\n3,0.1\n")).x.tolist() == [[1], [4], [3]]


def test_a_column_of_gaps_is_named(file, plain):
    rows = [[a, b if i % 2 else "", c] for i, (a, b, c) in enumerate(plain)]
    path = file(HEADER + text(rows))
    with pytest.raises(InputError, match=r"15 of 30 rows. Leave out column 'shake' with --ignore"):
        load_data(path)
    assert len(load_data(path, ignore="shake").x) == 30


def test_a_failed_reading_does_not_spoil_the_model(tables):
    run = mlpbp.train(tables / "sentinel.csv")
    assert run.accuracy >= 0.95
    assert "line 11, column 'probe_c' (-127)" in " ".join(run.notes)
    answers = mlpbp.predict(run.model, tables / "sentinel.csv")
    assert len(answers.outputs) == 30 and "line 11, column 'probe_c'" in " ".join(answers.notes)


@pytest.mark.parametrize(("code", "scale"), [(-200, 20), (65535, 100), (-999, 1), (2**32 - 1, 1)])
def test_failure_codes_are_skipped_in_inputs_and_labels(file, plain, code, scale):
    rows = [[float(a) * scale, b, c] for a, b, c in plain]
    rows[3:3] = [[code, 1, "fan"]] * 3
    for pattern in ("{},{},{}", "{1},{0}"):
        data = load_data(file(text(rows, pattern)))
        assert len(data.x) == 30 and f"({code}); line 5" in " ".join(data.notes)


def test_other_wild_values_are_named_and_kept(file, plain):
    data = load_data(file(HEADER + text(plain) + "1023,1,fan\n"))
    assert len(data.x) == 31 and "line 32, column 'loudness' (1023)" in data.notes[-1]


def test_a_code_that_means_something_stays(file, plain):
    assert len(load_data(file(text(plain) + "-127,1,unplugged\n" * 5)).x) == 35
    pressures = "".join(f"{hpa},{i % 2}\n" for i, hpa in enumerate([1009, 1010, 1011] * 4 + [999]))
    assert len(load_data(file(pressures)).x) == 13
    speeds = "".join(f"{a},{speed}\n" for a, _, _ in plain for speed in (-200, 0, 100, 200))
    assert len(load_data(file(speeds), task="regression").x) == 120


@pytest.mark.parametrize(("header", "extra"), [("", 1), ("a,b\n", 1), ("a,b\n\n", 150)])
def test_a_row_too_many_is_refused_before_any_is_parsed(file, monkeypatch, header, extra):
    monkeypatch.setattr(TextTable, "read", None)
    with pytest.raises(InputError, match="1,000,000 rows"):
        load_data(file(header + "1,2\n" * (limits.MAX_ROWS + extra)))


def test_the_header_and_blank_lines_do_not_count_as_rows():
    content = b"Title\na,b\n" + b"1,2\n\n" * limits.MAX_ROWS
    assert TextTable(Lines("full.csv", content), ()).length == limits.MAX_ROWS


@pytest.mark.parametrize("suffix", [".xlsx", ".ods"])
def test_workbooks(tmp_path, tables, plain, model, suffix):
    frame = pd.read_csv(tables / "id_column.csv")
    frame.insert(1, "when", pd.date_range("2024-03-05", periods=30, freq="min"))
    with pd.ExcelWriter(path := tmp_path / f"book{suffix}") as book:
        pd.DataFrame(["Read me"]).to_excel(book, sheet_name="About", index=False, header=False)
        frame.to_excel(book, sheet_name="Log", startrow=2, startcol=1, index=False)
    for data in (load_data(path), load_for(model, path)):
        assert (data.x.tolist(), data.input_names) == (numbers(plain), NAMES)
        assert "the sheet 'Log', not 'About'" in data.notes[0]
    frame.loc[4, "shake"] = np.nan
    frame.to_excel(path, startrow=2)
    with pytest.raises(InputError, match="line 8, column 'shake'"):
        load_for(model, path)


def xlsx(rows, **cells):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for place, value in cells.items():
        book.active[place] = value
    book.save(content := io.BytesIO())
    return content.getvalue()


def test_what_cells_may_hold(file, plain):
    rows = [["at", "a\nb", "c", "on"]] + [
        [datetime.time(9, i), i / 8 if i % 5 else "#N/A", str(i % 3), i % 2 == 0]
        for i in range(1, 9)
    ]
    data = load_data(file(xlsx(rows), "book.xlsx"))
    assert (data.input_names, data.x[0].tolist(), len(data.x)) == (("a b", "c"), [0.125, 1], 7)
    pasted = xlsx([STAMP + ",".join(row)] for row in plain)
    assert load_data(file(pasted, "book.xlsx")).x.tolist() == numbers(plain)


def ods(rows, columns):
    cell = f'<table:table-cell table:number-columns-repeated="{columns}" office:value="1"/>'
    row = f'<table:table-row table:number-rows-repeated="{rows}">{cell}</table:table-row>'
    with zipfile.ZipFile(content := io.BytesIO(), "w") as book:
        book.writestr("content.xml", f"<table:table>{row}</table:table>")
    return content.getvalue()


def test_a_small_workbook_cannot_fill_the_memory(file):
    for content, name, message in (
        (xlsx([[1, 2]], XFD1048576=3), "a.xlsx", "far from the others, in row 1,048,576"),
        (ods(900_000, 1000), "a.ods", "60,000,000 cells"),
        (ods(2_000_000, 2), "a.ods", "1,000,000 rows"),
        (xlsx([[1, 2]])[:-40], "a.xlsx", "damaged"),
        (xlsx([]), "a.xlsx", "empty"),
    ):
        with pytest.raises(InputError, match=message):
            load_data(file(content, name))
