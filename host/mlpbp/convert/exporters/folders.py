"""Writing an export into a folder where the user may have been at work."""

import hashlib
import json
import os
from contextlib import suppress
from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path

from mlpbp.data.names import listed, quoted
from mlpbp.errors import InputError

RECORD = ".mlpbp-export.json"  # each file's checksum as it was written, and each model's files
_MEANT_FOR_EDITING = (
    *("*.ino", "example.*", "code.py", "main.py", "README*"),
    *("Makefile", "CMakeLists.txt", "library.json"),
)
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
    recorded, models = _recorded(folder)
    others = [other for other in models if other != name]
    _check_company(folder, name, others, shares_library=bool(export.library.keys() & recorded))
    models[name] = list(export.own)
    first = next(iter(models))

    files = export.library | export.own
    theirs = {file for other in others for file in models[other]}
    if first == name:
        files |= export.example
    else:
        theirs |= {*export.example, "main.py"}  # which only a model with classes has
    old = {path: checksum for path, checksum in recorded.items() if path not in theirs}
    checksums = {path: recorded[path] for path in recorded if path in theirs} | _checksums(files)
    record = json.dumps({"version": 1, "files": checksums, "models": models}, indent=1) + "\n"

    try:
        plan = _plan(folder, files, old, name)
        texts = {path: files[path] for path in plan.to_write} | {RECORD: record}
        _write_together(folder, texts, plan.to_remove)
    except OSError as error:
        raise InputError(
            f"Cannot write to {folder}: {error.strerror}. Make room, or export to another folder."
        ) from None

    notes = [
        f"Kept your own {path}. For a fresh one, delete it and export again." for path in plan.kept
    ]
    if others:
        shared = (
            f"The folder also holds {listed(others)}, and its example is for {quoted(first)}. "
            f"This model is in {listed(export.own)}."
        )
        notes.insert(0, shared)
    return tuple(notes)


def _check_company(folder: Path, name: str, others: list[str], shares_library: bool) -> None:
    if others and not shares_library:
        raise InputError(
            f"Nothing was written, as {folder} holds {listed(others)} in another kind of export. "
            "Export to another folder."
        )
    if alike := [other for other in others if other.lower() == name.lower()]:
        raise InputError(f"{folder} holds {listed(alike)}, which only differs by case. Use that.")


@dataclass(frozen=True)
class _Plan:
    to_write: list[str]
    to_remove: list[str]  # an earlier export's, which would now break the build
    kept: list[str]  # examples that the user has changed


def _plan(folder: Path, files: dict[str, str], old: dict[str, str], name: str) -> _Plan:
    """`old` has the checksums of what an earlier export wrote. Any other file is the user's."""
    new = _checksums(files)
    editable = (*_MEANT_FOR_EDITING, f"{name}.py")
    plan, in_the_way = _Plan([], [], []), []
    for path in new | old:
        present = _checksum((folder / path).read_bytes()) if (folder / path).exists() else None
        is_ours = present is None or present == old.get(path)
        if path not in new:
            if present and is_ours:
                plan.to_remove.append(path)
        elif present == new[path]:
            continue
        elif is_ours:
            plan.to_write.append(path)
        elif any(fnmatch(path, pattern) for pattern in editable):
            plan.kept.append(path)
        else:
            in_the_way.append(path)
    if in_the_way:
        raise InputError(
            f"Nothing was written, as {folder} has your own version of {listed(in_the_way)}. "
            "Move or delete what is yours, or export to another folder."
        )
    return plan


def _write_together(folder: Path, texts: dict[str, str], to_remove: list[str]) -> None:
    """All files are drafted before any is replaced, so a full disk changes nothing.

    Then the old ones go before the new ones come. So even a crash leaves a folder that fails to
    build, and never one that builds from two models.
    """
    drafts: dict[Path, Path] = {}
    try:
        for path, text in texts.items():
            target = (folder / path).resolve()
            target.parent.mkdir(parents=True, exist_ok=True)
            drafts[target] = target.with_name(f".{os.urandom(6).hex()}.tmp")
            with drafts[target].open("xb") as draft:
                draft.write(text.encode())
                draft.flush()
                os.fsync(draft.fileno())
        for path in to_remove:
            (folder / path).unlink()
        for path in texts.keys() - {RECORD}:
            (folder / path).resolve().unlink(missing_ok=True)
        for target, drafted in drafts.items():
            drafted.replace(target)
    finally:
        for drafted in drafts.values():
            with suppress(OSError):
                drafted.unlink(missing_ok=True)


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
