"""Where the boards' own sources are, and how a user's file is written safely."""

import json
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from mlpbp.errors import InputError

_PACKAGE = Path(__file__).parent
_ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").exists() else _PACKAGE.parents[1]

DEVICE = _ROOT / "device"
FIRMWARE = _ROOT / "avr_firmware"

EEPROM_BYTES = 4096
_LARGEST = 200_000_000  # bytes, of any file that mlpbp writes


@dataclass(frozen=True)
class Kind:
    """A kind of file that mlpbp writes. Such a file may only replace another of its kind."""

    name: str
    starts: tuple[bytes, ...] = (b"",)  # how one may begin
    fits: Callable[[bytes], bool] = lambda _content: True

    def is_kind_of(self, path: Path) -> bool:
        with path.open("rb") as file:
            start = file.read(100)
            return start.startswith(self.starts) and self.fits(start + file.read(_LARGEST))


def _is_model(content: bytes) -> bool:
    try:
        document = json.loads(content)
        return "version" in document and "weights" in document["layers"][0]
    except (ValueError, LookupError, TypeError, RecursionError):
        return False


def _is_eeprom(content: bytes) -> bool:
    """It may hold anything, but text has no blank or zero bytes."""
    return len(content) == EEPROM_BYTES and (0xFF in content or 0 in content)


MODEL = Kind("a model file", fits=_is_model)
REPORT = Kind("a report of mlpbp's", (b"<!DOCTYPE html>",), lambda page: b'class="mlpbp"' in page)
PICTURE = Kind("a PNG or GIF picture", (b"\x89PNG", b"GIF8"))
TIMES = Kind("a table of the paper's times", (b"source,H,",))
TRACE = Kind("a trace of the probe pin", (b"$comment The probe pin",))
EEPROM = Kind(f"an EEPROM image of {EEPROM_BYTES} bytes", fits=_is_eeprom)


def check_writable(path: str | Path, kind: Kind | None = None) -> None:
    """Fail now, not after a long run, if `path` cannot be written or holds another `kind`."""
    path = Path(path)
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give a file name.")
    if not path.parent.is_dir():
        raise InputError(f"Cannot write {path}: there is no folder {path.parent}. Create it first.")
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"Cannot write {path}: its folder is read-only. Choose another place.")
    if kind and path.is_file() and path.stat().st_size > 0:
        try:
            replaceable = kind.is_kind_of(path)
        except OSError as error:
            raise InputError(
                f"Cannot read {path}: {error.strerror}. Choose another name."
            ) from None
        if not replaceable:
            raise InputError(
                f"{path} exists and is not {kind.name}, so it is left as it is. "
                "Choose another name."
            )


def write_atomically(path: str | Path, content: str | bytes, kind: Kind | None = None) -> None:
    """Leave either the whole new file or the old one, whatever happens meanwhile."""
    check_writable(path, kind)
    data = content.encode() if isinstance(content, str) else content
    real = Path(path).resolve()
    draft = real.with_name(f".{os.urandom(6).hex()}.tmp")
    try:
        if Path(path).exists() and not Path(path).is_file():  # a pipe or a device: never replace
            Path(path).write_bytes(data)
            return
        try:
            with draft.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(real)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.") from None
