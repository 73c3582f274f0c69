"""Writing an export into a folder where the user may have been at work."""

import hashlib
import json
from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path

from mlpbp.data.names import listed, quoted
from mlpbp.errors import InputError
from mlpbp.files import write_atomically

RECORD = ".mlpbp-export.json"  # each file's checksum as it was written, and each model's files
_MEANT_FOR_EDITING = ("*.ino", "example.*", "code.py", "main.py", "Makefile", "README*")
# The files of the one model, where a record lists none.
_UNNAMED = ["model.h", "model.c", "model_data.h", "model.json", "example.py"]


@dataclass(frozen=True)
class Files:
    """Texts, by their paths in the folder."""

    own: dict[str, str]  # this model's alone
    example: dict[str, str]  # a folder has one, for its first model
    library: dict[str, str]


def write(folder: Path, name: str, export: Files) -> tuple[str, ...]:
    """Bring the folder up to date, or change nothing. Models of other names stay in it."""
    old, models = _recorded(folder)
    others = [other for other in models if other != name]
    if others and not export.library.keys() & old.keys():
        raise InputError(
            f"Nothing was written, as {folder} holds {listed(others)} in another kind of export. "
            "Export to another folder."
        )
    if alike := [other for other in others if other.lower() == name.lower()]:
        raise InputError(f"{folder} holds {listed(alike)}, which only differs by case. Use that.")
    models[name] = list(export.own)
    first = next(iter(models))
    files = export.own | export.library | (export.example if first == name else {})
    theirs = {file for other in others for file in models[other]}
    if first != name:
        theirs |= {*export.example, "main.py"}  # which only a model with classes has
    notes = _replace(folder, files, {n: c for n, c in old.items() if n not in theirs}, name)
    checksums = {n: c for n, c in old.items() if n in theirs} | _checksums(files)
    record = {"version": 1, "files": checksums, "models": models}
    write_atomically(folder / RECORD, json.dumps(record, indent=1) + "\n")
    shared = (
        f"The folder also holds {listed(others)}, and its example is for {quoted(first)}. "
        f"This model is in {listed(export.own)}."
    )
    return (shared,) * bool(others) + notes


def _replace(
    folder: Path, files: dict[str, str], old: dict[str, str], name: str
) -> tuple[str, ...]:
    """Returns a note for each file left alone."""
    new, editable = _checksums(files), (*_MEANT_FOR_EDITING, f"{name}.py")
    try:
        present = {
            n: _checksum((folder / n).read_bytes()) for n in new | old if (folder / n).exists()
        }
        changed = [n for n, now in present.items() if now not in (old.get(n), new.get(n))]
        kept = [n for n in changed if any(fnmatch(n, pattern) for pattern in editable)]
        if in_the_way := [n for n in changed if n in new and n not in kept]:
            raise InputError(
                f"Nothing was written, as {folder} has your own version of {listed(in_the_way)}. "
                "Move or delete what is yours, or export to another folder."
            )
        for n in files:
            (folder / n).parent.mkdir(parents=True, exist_ok=True)
        for n, text in files.items():
            if n not in kept and present.get(n) != new[n]:
                write_atomically(folder / n, text)
        for n in present.keys() - new.keys() - set(changed):
            (folder / n).unlink()  # an earlier export's, which would now break the build
    except OSError as error:
        raise InputError(
            f"Cannot write {error.filename}: {error.strerror}. Export to another folder."
        ) from None
    return tuple(
        f"Kept your own {n}. For a fresh one, delete it and export again." for n in kept if n in new
    )


def _checksums(files: dict[str, str]) -> dict[str, str]:
    return {path: _checksum(text.encode()) for path, text in files.items()}


def _checksum(content: bytes) -> str:
    """Git may change line ends, which is no edit."""
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()


def _recorded(folder: Path) -> tuple[dict[str, str], dict[str, list[str]]]:
    """The checksums, and the files of each model that is still there, the first model first.

    Without a readable record, every file in the folder counts as the user's.
    """
    try:
        record, inside = json.loads((folder / RECORD).read_bytes()), folder.resolve()
        entries, models = dict(record["files"]), dict(record.get("models", {"model": _UNNAMED}))
        return (
            {n: c for n, c in entries.items() if (folder / n).resolve().is_relative_to(inside)},
            {m: own for m, own in models.items() if any((folder / n).exists() for n in own)},
        )
    except (OSError, ValueError, KeyError, TypeError):
        return {}, {}
