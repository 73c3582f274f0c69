"""Reading JSON a piece at a time, with each long row of floats packed into an array.

`json.load` would make an object of every weight. They take five times the room of an array, and
lie all over the heap, so that the network finds no stretch of it free.
"""

import gc
import json
from array import array

from umlp.scaling import FLOAT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, BinaryIO

PIECE = 256  # bytes that are read at once
LONG = 8  # numbers in a row that is worth packing
TIDY = 8  # pieces between collections of garbage
SPACES = (9, 10, 13, 32)
QUOTE, BACKSLASH = 34, 92


def read_json(file: "BinaryIO") -> "Any":
    """Raises ValueError if the file is not one whole JSON value."""
    reader = _Reader(file)
    reader.takes(b"\xef\xbb\xbf")  # the mark that some editors begin with
    try:
        value = reader.value()
    except RuntimeError:  # lists within lists, without end
        raise ValueError from None
    if reader.skip_spaces():
        raise ValueError
    return value


class _Reader:
    def __init__(self, file: "BinaryIO") -> None:
        self.file = file
        self.text = b""
        self.at = 0  # the place in the text of what comes next
        self.pieces = 0

    def value(self) -> "Any":
        if self.takes(b"{"):
            return self._object()
        if self.takes(b"["):
            return self._list()
        length = self._string_length() if self._byte(0) == QUOTE else self._word_length()
        return json.loads(self._take(length))

    def skip_spaces(self) -> bool:
        """Gives whether anything follows them."""
        while self._has(1):
            if self.text[self.at] not in SPACES:
                return True
            self.at += 1
        return False

    def takes(self, mark: bytes) -> bool:
        """Whether this mark came next."""
        self.skip_spaces()
        self._has(PIECE // 2)  # for the mark, and for `_numbers`
        if self.text.find(mark, self.at, self.at + len(mark)) < 0:
            return False
        self.at += len(mark)
        return True

    def _object(self) -> "dict[str, Any]":
        entries = {}
        while not self.takes(b"}"):
            key = self.value()
            if not (isinstance(key, str) and self.takes(b":")):
                raise ValueError
            entries[key] = self.value()
            self.takes(b",")
        return entries

    def _list(self) -> "Any":
        items = []
        while not self.takes(b"]"):
            items += self._numbers() or [self.value()]
            self.takes(b",")
        if len(items) >= LONG:
            kinds = set(map(type, items))
            if float in kinds and kinds <= {int, float}:
                return array(FLOAT, items)
        return items

    def _numbers(self) -> "list[Any]":
        """As many items as have been read whole, if none of them holds others or is a string."""
        end = self.text.find(b"]", self.at)
        if end < 0:
            end = self.text.rfind(b",", self.at)
        for mark in (b'"', b"[", b"{"):
            if end < 0 or self.text.find(mark, self.at, end) >= 0:
                return []
        return json.loads("[%s]" % self._take(end - self.at))

    def _string_length(self) -> int:
        length = 1
        while self._byte(length) != QUOTE:
            length += 2 if self._byte(length) == BACKSLASH else 1
        return length + 1

    def _word_length(self) -> int:
        """Of a number, true, false or null."""
        length = 0
        while self._has(length + 1) and chr(self._byte(length)) not in ",:]} \t\r\n":
            length += 1
        return length

    def _byte(self, ahead: int) -> int:
        if not self._has(ahead + 1):
            raise ValueError
        return self.text[self.at + ahead]

    def _take(self, count: int) -> str:
        self.at += count
        return str(self.text[self.at - count : self.at], "utf-8")

    def _has(self, count: int) -> bool:
        """Read on until the text has so many more bytes. False if the file ends first."""
        while len(self.text) - self.at < count:
            piece = self.file.read(PIECE)
            if not piece:
                return False
            self.text, self.at = self.text[self.at :] + piece, 0
            self.pieces += 1
            if self.pieces % TIDY == 0:
                gc.collect()  # or what is kept would lie all over the heap
        return True
