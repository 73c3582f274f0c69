"""From an .xlsx or .ods workbook to the CSV text that a spreadsheet would save of it."""

import csv
import io
import re
import zipfile
import zlib
from xml.parsers import expat

from mlpbp.data.limits import MAX_ROWS, check_size
from mlpbp.data.names import listed, quoted
from mlpbp.errors import InputError

_SHEETS = re.compile(r"content\.xml|xl/worksheets/[^/]+\.xml", re.IGNORECASE)
_DAMAGE = (zipfile.BadZipFile, zlib.error, expat.ExpatError, ValueError, EOFError, OSError)


def is_workbook(content: bytes, name: str) -> bool:
    if not content.startswith(b"PK\3\4"):
        return False
    marks = (b"xl/worksheets/", b"opendocument.spreadsheet")
    return name.lower().endswith((".xlsx", ".ods")) or any(mark in content for mark in marks)


def as_csv(content: bytes, name: str) -> tuple[bytes, tuple[str, ...]]:
    """The first sheet that holds a table, with a line for each row, and a note on the others."""
    import python_calamine as calamine

    try:
        _check_extent(content, name)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        shown = [
            sheet.name
            for sheet in book.sheets_metadata
            if sheet.visible == calamine.SheetVisibleEnum.Visible
            and sheet.typ == calamine.SheetTypeEnum.WorkSheet
        ]
        filled = [sheet for sheet in map(book.get_sheet_by_name, shown) if sheet.height]
        if not filled:
            return b"", ()
        sheet = next((s for s in filled if s.height > 1 and s.width > 1), filled[0])
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        for row in sheet.iter_rows():
            if sheet.width == 1:  # lines that were pasted into one column
                text.write("".join(map(_cell, row)) + "\n")
            else:
                writer.writerow(map(_cell, row))
    except InputError:
        raise
    except BaseException as error:  # a panic in calamine's Rust is no Exception
        damage = (*_DAMAGE, RuntimeError, LookupError, OverflowError, calamine.CalamineError)
        if not isinstance(error, damage) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            f"{name} is damaged ({quoted(error)}). Save it again, or as CSV."
        ) from None
    others = listed(other.name for other in filled if other is not sheet)
    note = f"{name}: read the sheet {quoted(sheet.name)}, not {others}. Move another first for it."
    return text.getvalue().encode(), (note,) if others else ()


def _cell(value: object) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return re.sub(r"[\r\n\0]", " ", str(value))


def _check_extent(content: bytes, name: str) -> None:
    """calamine sets memory aside for a sheet's whole rectangle, so a tiny file can fill it."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_size(name, size=sum(member.file_size for member in archive.infolist()))
        for member in filter(_SHEETS.fullmatch, archive.namelist()):
            xml = archive.read(member)
            if (rows := xml.count(b"</row>") + xml.count(b"</table:table-row>")) > MAX_ROWS:
                check_size(name, rows - 1)  # at once; one of them may be the header
            parser = expat.ParserCreate()
            parser.StartElementHandler = _Extent(name).meet
            parser.Parse(xml, True)


class _Extent:
    """Follows the rows and cells of a sheet's XML, and refuses one that is too far out."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._row = self._column = self._height = self._width = self._filled = 0
        self._rows = 1  # that the present one stands for

    def meet(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if tag in ("v", "is"):  # Excel gives a cell's place, and then its value if it has one
            self._fill(1)
        elif tag == "c":
            self._column += 1
            if place := re.fullmatch(r"([A-Z]+)(\d+)", attributes.get("r", "").upper()):
                self._row, self._column = int(place[2]), 0
                for letter in place[1]:
                    self._column = self._column * 26 + ord(letter) - ord("A") + 1
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), 0
        elif tag == "table":  # OpenDocument repeats rows and cells, empty or not
            self._row = self._height = self._width = 0
        elif tag == "table-row":
            self._rows = int(attributes.get("table:number-rows-repeated", 1))
            self._row, self._column = self._row + self._rows, 0
        elif tag.endswith("table-cell"):
            repeats = int(attributes.get("table:number-columns-repeated", 1))
            self._column += repeats
            if any(key.startswith(("office:", "table:formula")) for key in attributes):
                self._fill(repeats * self._rows)

    def _fill(self, cells: int) -> None:
        self._filled += cells
        if self._row > self._height or self._column > self._width:
            self._height, self._width = max(self._height, self._row), max(self._width, self._column)
            if self._height * self._width > 2_000_000 + 100 * self._filled:
                raise InputError(
                    f"{self._name} has a value far from the others, in row {self._row:,} and "
                    f"column {self._column:,}. Delete it, or copy the table to a new workbook."
                )
            check_size(self._name, self._height - 1, self._width)
