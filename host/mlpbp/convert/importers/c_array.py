"""The bytes of a file that was written out as an array in C, as `xxd -i` does."""

import re
from collections.abc import Iterator

SUFFIXES = (".h", ".hpp", ".c", ".cc", ".cpp", ".ino")

_COMMENT = re.compile(rb"//[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
_NUMBERS = re.compile(rb"\{([\s\\,0-9a-fA-FxXuU-]+)\}")


def arrays_in(source: bytes) -> Iterator[bytes]:
    """Those in which every number is a byte."""
    source = source.replace(b"\0", b"")  # PowerShell saves a command's output in UTF-16
    for match in _NUMBERS.finditer(_COMMENT.sub(b" ", source)):
        cells = re.findall(rb"[^\s\\,uU]+", match[1])
        try:
            numbers = [int(cell, 0) for cell in cells]
        except ValueError:
            continue
        if all(-128 <= number <= 255 for number in numbers):
            yield bytes(number % 256 for number in numbers)
