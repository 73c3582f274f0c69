"""Writing an export into a folder where the user may have been at work."""

import hashlib
import json
from fnmatch import fnmatch
from pathlib import Path

from mlpbp.data.names import listed
from mlpbp.errors import InputError
from mlpbp.files import write_atomically

RECORD = ".mlpbp-export.json"  # each file's checksum as it was written
_MEANT_FOR_EDITING = ("*.ino", "example.*", "code.py", "main.py", "Makefile", "README*")


def write(folder: Path, files: dict[str, str]) -> tuple[str, ...]:
    """Bring the folder up to date, or change nothing. Returns a note for each file left alone."""
    new = {name: _checksum(text.encode()) for name, text in files.items()}
    try:
        old = _recorded(folder)
        present = {
            n: _checksum((folder / n).read_bytes()) for n in new | old if (folder / n).exists()
        }
        changed = [
            name for name, now in present.items() if now not in (old.get(name), new.get(name))
        ]
        kept = [name for name in changed if any(fnmatch(name, p) for p in _MEANT_FOR_EDITING)]
        if in_the_way := [name for name in changed if name in new and name not in kept]:
            raise InputError(
                f"Nothing was written, as {folder} has your own version of {listed(in_the_way)}. "
                "Move or delete what is yours, or export to another folder."
            )
        for name in files:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
        for name, text in files.items():
            if name not in kept and present.get(name) != new[name]:
                write_atomically(folder / name, text)
        for name in present.keys() - new.keys() - set(changed):
            (folder / name).unlink()  # an earlier export's, which would now break the build
    except OSError as error:
        raise InputError(
            f"Cannot write {error.filename}: {error.strerror}. Export to another folder."
        ) from None
    write_atomically(folder / RECORD, json.dumps({"version": 1, "files": new}, indent=1) + "\n")
    return tuple(
        f"Kept your own {name}. For a fresh one, delete it and export again."
        for name in kept
        if name in new
    )


def _checksum(content: bytes) -> str:
    """Git may change line ends, which is no edit."""
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()


def _recorded(folder: Path) -> dict[str, str]:
    """Without a readable record, every file in the folder counts as the user's."""
    try:
        entries = dict(json.loads((folder / RECORD).read_bytes())["files"])
        inside = folder.resolve()
        return {n: c for n, c in entries.items() if (folder / n).resolve().is_relative_to(inside)}
    except (OSError, ValueError, KeyError, TypeError):
        return {}
