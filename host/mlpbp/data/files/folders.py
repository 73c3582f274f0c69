"""Several files as one set of data: which files, the class of each, and which are for testing."""

import os
import posixpath
import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path, PurePosixPath

from mlpbp.data.files import label_files
from mlpbp.data.files.documents import HEAD_BYTES, holds_recordings
from mlpbp.data.files.listing import File, files_in, is_folder, on_disk
from mlpbp.data.files.naming import are_known, bare, classes_of
from mlpbp.data.names import key, listed
from mlpbp.errors import InputError

_TABLES = (".csv", ".tsv", ".txt", ".dat", ".data", ".log", ".xlsx", ".ods")
_DOCUMENTS = (".json", ".cbor")
_NOT_DATA = re.compile(r"(readme|licen[cs]e|notes|requirements)\b(?!.*\.\d+\.csv)", re.IGNORECASE)
_TABLE = re.compile(r"train|test|valid|data|new", re.IGNORECASE)  # no class is named so
_TRAINING, _TESTING = {"training", "train"}, {"testing", "test"}
_PARTS = {*_TRAINING, *_TESTING, "validation", "valid", "val", "post-processing"}


def find_files(
    paths: Sequence[str], classes: Sequence[str] = ()
) -> tuple[list[File], tuple[str, ...]]:
    """The files, in order, and notes on any that were passed over. `classes` are a model's."""
    found: dict[str, File] = {}  # a file that is named twice counts once
    notes: tuple[str, ...] = ()
    for path in paths:
        files, on_folder = _folder(path, classes) if is_folder(path) else ([on_disk(path)], ())
        notes += on_folder
        for file in files:
            found.setdefault(os.path.realpath(file.name), file)
    return _named(list(found.values()), classes), notes


def has_fellows(name: str) -> bool:
    """Whether another class's recording seems to lie beside this file: one with its first line."""
    file = Path(name)
    with suppress(OSError, InputError):
        beside = islice(file.parent.glob(f"*{file.suffix}"), 50)
        others = [path for path in beside if path.is_file() and _is_data(on_disk(str(path)))]
        if file in others and not any(_TABLE.search(path.stem) for path in others):
            start, own = _first_line(file), bare(file.stem)
            return any(bare(p.stem) != own and _first_line(p) == start for p in others)
    return False


def _first_line(file: Path) -> bytes:
    with file.open("rb") as opened:
        return opened.readline(1000).strip()


def _named(files: list[File], classes: Sequence[str]) -> list[File]:
    """Each with a class: its label file's, or else that of its own name or its folder's."""
    # Edge Impulse's own rule is that the label ends at the first dot.
    stems = [
        file.path.stem.split(".")[0] if file.path.suffix.lower() in _DOCUMENTS else file.path.stem
        for file in files
        if not file.label
    ]
    guesses = iter(classes_of(stems, classes))
    names = [file.label or next(guesses) for file in files]
    folders = [file.label or file.folder for file in files]
    if classes:
        by_folder = are_known(folders, classes) and not are_known(names, classes)
    else:  # wave/take1.csv tap/take1.csv
        alike = len({key(bare(stem)) for stem in stems}) < 2 or all(map(str.isdigit, names))
        by_folder = alike and len(set(map(key, folders)) - _PARTS) > 1
    chosen = folders if by_folder else names
    return [replace(file, label=name) for file, name in zip(files, chosen, strict=True)]


def _folder(name: str, classes: Sequence[str]) -> tuple[list[File], tuple[str, ...]]:
    files, unlabelled = label_files.with_labels(files_in(name))
    chosen = _chosen([file for file in sorted(files, key=_place) if _is_data(file)], 0, classes)
    if not chosen:
        raise InputError(
            f"{name} holds no {', '.join(_TABLES)} file, and no JSON or CBOR from Edge Impulse or "
            "micro:bit CreateAI. Put a file for each class in it."
        )
    depth = len(PurePosixPath(posixpath.commonpath([file.path.parent for file in files])).parts)
    used = {file.path.parts[depth] for file in chosen}
    passed = sorted({file.path.parts[depth] for file in files} - used)
    notes = (
        f"Passed over {listed(names, 5)}: {why}."
        for names, why in (
            (passed, "not among the data files"),
            ([file.path.name for file in unlabelled], "without a label in info.labels"),
        )
        if names
    )
    return sorted(chosen, key=lambda file: file.held_out), tuple(notes)


def _chosen(files: list[File], depth: int, classes: Sequence[str]) -> list[File]:
    """Of the files in a folder at this depth: its own, or those in the folders that it holds."""
    own = [file for file in files if len(file.path.parts) == depth + 1]
    inner = defaultdict(list)
    for file in files:
        if len(file.path.parts) > depth + 1:
            inner[file.path.parts[depth]].append(file)
    if len(own) >= len(inner):
        return own
    parts = set(map(key, inner))
    if parts & _TRAINING and parts <= _PARTS and not are_known(list(inner), classes):
        return [
            replace(file, held_out=key(name) in _TESTING)
            for name, held in inner.items()
            if key(name) in _TRAINING | _TESTING
            for file in _chosen(held, depth + 1, classes)
        ]
    if len(inner) == 1 and not are_known(list(inner), classes):  # as archives wrap their files
        return _chosen(files, depth + 1, classes)
    return [replace(f, label=f.label or name) for name, held in inner.items() for f in held]


def _is_data(file: File) -> bool:
    suffix = file.path.suffix.lower()
    if suffix == ".json" and not file.label:  # a model's file may lie among them
        head = file.read(HEAD_BYTES)
        return holds_recordings(head) or (file.size < 100 and b"}" not in head)  # or it is cut
    return suffix in _TABLES + _DOCUMENTS and bool(
        file.label or not _NOT_DATA.match(file.path.name)
    )


def _place(file: File) -> tuple[str, PurePosixPath]:
    """For an order that is the same on every system, with 2 before 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), str(file.path)), file.path
