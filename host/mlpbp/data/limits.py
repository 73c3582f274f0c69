"""How much data is accepted. docs/data.md states the same figures."""

from mlpbp.errors import InputError

MAX_BYTES = 500_000_000
MAX_DOCUMENT = 50_000_000  # bytes of one JSON or CBOR file
MAX_DEPTH = 20  # of its lists within lists
MAX_FILES = 100_000
MAX_ROWS = 1_000_000
MAX_COLUMNS = 10_000
MAX_CELLS = 60_000_000
MAX_CLASSES = 1_000
MAX_WORDS = 255  # in a column of inputs
MAX_VALUE = 1e30  # a board's 32-bit floats must be able to scale it


def check_size(name: str, rows: int = 0, columns: int = 0, size: int = 0, files: int = 0) -> None:
    for count, most, unit in (
        (size, MAX_BYTES, "bytes"),
        (files, MAX_FILES, "files"),
        (columns, MAX_COLUMNS, "columns"),
        (rows, MAX_ROWS, "rows"),
        (rows * columns, MAX_CELLS, "cells"),
    ):
        if count > most:
            raise InputError(f"{name} is over the limit of {most:,} {unit}. Use a part of it.")
