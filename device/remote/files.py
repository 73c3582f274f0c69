"""What `mlpbp install` asks a board about its files."""

import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from link import checksum


def library_folder() -> str:
    """Such as /lib, or /flash/lib on a pyboard."""
    return ([path for path in sys.path if path.endswith("lib")] + ["lib"])[0]


def has_folders() -> bool:
    """The micro:bit has none."""
    return hasattr(os, "mkdir") and sys.platform != "microbit"


def exists(path: str) -> bool:
    try:
        os.stat(path)
    except OSError:
        return False
    return True


def make_folder(path: str) -> int:
    """Returns 0, or the number of the error."""
    try:
        if not exists(path):
            os.mkdir(path)
    except OSError as error:
        return int(error.args[0])
    return 0


def read(path: str, start: int, count: int) -> bytes:
    with open(path, "rb") as file:
        file.seek(start)
        return file.read(count)


def write(path: str, mode: str, data: bytes) -> int:
    """Returns 0, or the number of the error."""
    try:
        with open(path, mode) as file:
            file.write(data)
    except OSError as error:
        return int(error.args[0])
    return 0


def fingerprint(path: str) -> "tuple[int, bytes] | None":
    """A file's size and checksum. A folder, or a file far larger than any of ours, has size -1."""
    if not exists(path):
        return None
    facts = os.stat(path)
    if facts[0] & 0x4000 or facts[6] > 50000:
        return -1, b""
    with open(path, "rb") as file:
        return facts[6], checksum(file.read(1)[0] for _ in range(facts[6]))
