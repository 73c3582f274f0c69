"""Whatever is done to a table, a workbook or a folder, the result is data or an InputError."""

import io
import zipfile
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mlpbp
from mlpbp import InputError, load_data
from mlpbp.training.samples import load_for

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

SEEDED = settings(max_examples=120)
PIECES = [*'09,;\t \n\r"#:=.-\0(é', "\n\n", "nan", "1e99", "-127", " -> ", "x:1", "9999999", "\xff"]
# Where in the file, how many bytes go, and what comes in their place.
EDITS = st.lists(
    st.tuples(
        st.floats(0, 1),
        st.sampled_from([0, 1, 3, 20, 10**6]),
        st.sampled_from([b"", b"\xff", *(piece.encode() for piece in PIECES)]),
    ),
    min_size=1,
    max_size=5,
)


def damaged(content, edits):
    for place, count, piece in edits:
        at = int(place * len(content))
        content = content[:at] + piece + content[at + count :]
    return content


@pytest.fixture(scope="module")
def models(tables):
    return [mlpbp.train(tables / name, epochs=0).model for name in ("plain.csv", "gestures")]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("damage")


def loads_or_is_refused(source, model, window=None):
    for load in (lambda: load_data(source, window=window), lambda: load_for(model, source)):
        with suppress(InputError):
            data = load()
            assert np.isfinite(data.x).all() and (data.y is None or len(data.y) == len(data.x))


@SEEDED
@given(st.integers(0, 100), EDITS, st.sampled_from([None, None, 3]))
def test_tables(tables, folder, models, which, edits, window):
    files = sorted(tables.glob("*.*"))
    (folder / "table.csv").write_bytes(damaged(files[which % len(files)].read_bytes(), edits))
    loads_or_is_refused(folder / "table.csv", models[0], window)


@SEEDED
@given(st.sampled_from(["gestures", "per_class"]), EDITS, EDITS)
def test_folders(tables, folder, models, name, first, second):
    (folder / name).mkdir(exist_ok=True)
    for path, edits in zip(sorted((tables / name).iterdir()), (first, second), strict=True):
        (folder / name / path.name).write_bytes(damaged(path.read_bytes(), edits))
    loads_or_is_refused(folder / name, models[1])


@pytest.fixture(scope="module", params=["openpyxl", "odf"])
def workbook(request, tables):
    frame = pd.read_csv(tables / "plain.csv")[::5]
    frame.to_excel(content := io.BytesIO(), index=False, engine=request.param)
    with zipfile.ZipFile(content) as archive:
        return {name: archive.read(name) for name in sorted(archive.namelist())}


@SEEDED
@given(
    st.sampled_from(["sheet1|content", "sheet1|content", "strings|workbook|manifest", ""]), EDITS
)
def test_workbooks(folder, models, workbook, parts, edits):
    """The damage is to some of its XML, or else to the archive around that."""
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, xml in workbook.items():
            hit = parts and any(part in name.lower() for part in parts.split("|"))
            archive.writestr(zipfile.ZipInfo(name), damaged(xml, edits) if hit else xml)
    (folder / "book.xlsx").write_bytes(damaged(content.getvalue(), [] if parts else edits))
    loads_or_is_refused(folder / "book.xlsx", models[0])
