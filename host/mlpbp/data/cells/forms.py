"""Tells the forms of files apart, and gives each to its reader."""

from collections.abc import Iterator, Sequence

from mlpbp.data.cells import capture, text, workbook
from mlpbp.data.cells.recordings import Recording, recordings_in
from mlpbp.data.cells.text import Lines
from mlpbp.data.files.documents import is_document, parsed
from mlpbp.data.files.listing import File
from mlpbp.errors import InputError


def cells_of(
    file: File, content: bytes, known: Sequence[str]
) -> Iterator[tuple[Lines | Recording, str]]:
    """Each table in the file, and its class. `known` are names that it is expected to hold."""
    if is_document(content, file.name, known):
        found: Sequence[Lines | Recording] = recordings_in(parsed(content, file.name), file.name)
    else:
        found = [lines_of(content, file.name, known)]
    for cells in found:
        for start, end, label in file.spans:
            if not 0 <= start < end:
                raise InputError(f"{file.name} has a label for no rows. Export it again.")
            yield cells.part(start, end), label
        if not file.spans:
            yield cells, (isinstance(cells, Recording) and cells.label) or file.label


def lines_of(content: bytes, name: str, known: Sequence[str]) -> Lines:
    on_sheets: tuple[str, ...] = ()
    if workbook.is_workbook(content, name):
        content, on_sheets = workbook.as_csv(content, name)
    content, on_encoding = text.as_utf8(content, name, known)
    text.count_rows(content, name, 1, text.HEAD_LINES)  # too many are refused before the slow work
    return capture.as_rows(Lines(name, content, on_sheets + on_encoding))
