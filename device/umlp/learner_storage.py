"""A learner's lessons in a storage, laid out as C has them. docs/learner.md has the layout.

Each lesson has a record with its own checksum, so a damaged byte costs one lesson at most.
"""

import os

from umlp.learner_lessons import COLUMN_BYTES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from umlp.learner_lessons import Lessons

    Storage = tuple[Callable[[], bytes], Callable[[bytes], object]]

SIGN, IN_USE = 0x4C, 0xA5
FREE_MARKS = (0x00, 0xFF)
NO_SUCH_FILE = 2


def checksum(content: bytes) -> bytes:
    """CRC-32 as zlib has it, with its lowest byte first."""
    try:
        from binascii import crc32
    except ImportError:
        return _plain_checksum(content)
    return crc32(content).to_bytes(4, "little")


def _plain_checksum(content: bytes) -> bytes:
    """For firmware without `crc32`. It works in two halves, which are small integers."""
    high = low = 0xFFFF
    for byte in content:
        low ^= byte
        for _ in range(8):
            odd = low & 1
            high, low = high >> 1, (high & 1) << 15 | low >> 1
            if odd:
                high, low = high ^ 0xEDB8, low ^ 0x8320
    return (low ^ 0xFFFF).to_bytes(2, "little") + (high ^ 0xFFFF).to_bytes(2, "little")


def in_file(path: str) -> "Storage":
    """The old file stays until the new one is complete, so the power may fail at any moment."""
    draft = path + ".tmp"

    def read() -> bytes:
        # To rename on a FAT drive is to remove the old file first, and the power may fail between.
        for name in (path, draft):
            try:
                with open(name, "rb") as file:
                    content = file.read()
            except OSError as error:
                if error.args[0] != NO_SUCH_FILE:
                    raise
                continue
            if name == draft:
                os.rename(draft, path)
            return content
        return b""

    def write(content: bytes) -> None:
        with open(draft, "wb") as file:
            file.write(content)
        os.rename(draft, path)

    return read, write


class Store:
    """`kind` is the kind's number."""

    def __init__(self, storage: "Storage", kind: int, columns: int) -> None:
        self.read, self.write = storage
        self.header = bytes([SIGN, kind, columns])
        self.foreign = False  # whether it holds something else, which must not be overwritten
        self.left_out: list[bytes] = []  # the records that the learner has no room for
        self.stored = self.header  # what the storage would be given, had nothing changed

    def load(self, lessons: "Lessons") -> str:
        """Add the stored lessons to these. Gives a status."""
        content = bytes(self.read())
        size = 2 + COLUMN_BYTES[lessons.kind] * self.header[2] + 4
        sound, damaged = [], False
        for start in range(len(self.header), len(content), size):
            record = content[start : start + size]
            if record[0] in FREE_MARKS:
                continue
            if len(record) == size and record[1:] == self._record(record[1], record[2:-4])[1:]:
                sound.append(self._record(record[1], record[2:-4]))
            else:
                damaged = True
        blank = all(byte in FREE_MARKS for byte in content)
        ours = self.header.startswith(content[: len(self.header)])  # even if it was cut short
        if not (sound or blank or ours):
            self.foreign = True
            return "invalid"

        for record in sound:
            if record[1] >= len(lessons.by_class) or not lessons.add(record[1], record[2:-4]):
                self.left_out.append(record)
        kept = [record for record in sound if record not in self.left_out]
        if lessons.kind != "movements":  # rows and states may have given way to each other
            kept = [record for record in kept if record[2:-4] in lessons.by_class[record[1]]]
        self.stored = self._content(kept)
        if self.left_out:
            return "full"
        return "damaged" if damaged else "ok"

    def save(self, lessons: "Lessons") -> str:
        """Write all the lessons, if any has changed. Gives a status."""
        if self.foreign:
            return "invalid"
        records = []
        for index, own in enumerate(lessons.by_class):
            records += [self._record(index, lesson) for lesson in own]
        content = self._content(records)
        if content != self.stored:
            try:
                self.write(content)
            except OSError:  # the drive is full, or read-only
                return "damaged"
            self.stored = content
        return "ok"

    def release(self, index: "int | None") -> None:
        """Let the next save drop all that the storage has of a class, or with None of anything."""
        if index is None:
            self.foreign = False
        self.left_out = [record for record in self.left_out if index not in (None, record[1])]
        self.stored = b""

    def _record(self, index: int, lesson: bytes) -> bytes:
        """Its checksum covers the kind and the columns, so that no other learner takes it."""
        body = bytes([index]) + lesson
        return bytes([IN_USE]) + body + checksum(self.header[1:] + body)

    def _content(self, records: list[bytes]) -> bytes:
        return self.header + b"".join(sorted(records + self.left_out))
