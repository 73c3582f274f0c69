"""Where the boards' own sources are, and how a user's file is written safely."""

import os
from pathlib import Path

from mlpbp.errors import InputError

_PACKAGE = Path(__file__).parent
_ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").exists() else _PACKAGE.parents[1]

DEVICE = _ROOT / "device"
FIRMWARE = _ROOT / "avr_firmware"


def check_writable(path: str | Path) -> None:
    """Fail now, not after a long run, if `path` cannot be written."""
    path = Path(path)
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give a file name.")
    if not path.parent.is_dir():
        raise InputError(f"Cannot write {path}: there is no folder {path.parent}. Create it first.")
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"Cannot write {path}: its folder is read-only. Choose another place.")


def write_atomically(path: str | Path, content: str | bytes) -> None:
    """Leave either the whole new file or the old one, whatever happens meanwhile."""
    check_writable(path)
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
