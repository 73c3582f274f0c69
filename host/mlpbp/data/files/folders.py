"""Several files as one set of data: which files, and which of them are for testing."""

import os
import posixpath
import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path, PurePosixPath

from mlpbp.data.files import label_files, phones
from mlpbp.data.files.classes import PARTS, TESTING, TRAINING, with_classes
from mlpbp.data.files.documents import HEAD_BYTES, holds_recordings
from mlpbp.data.files.listing import File, files_in, is_folder, on_disk
from mlpbp.data.files.naming import are_known, bare
from mlpbp.data.names import Notes, key, listed
from mlpbp.errors import InputError

_TABLES = (".csv", ".tsv", ".txt", ".dat", ".data", ".log", ".xlsx", ".ods")
_DOCUMENTS = (".json", ".cbor")
_NOT_DATA = re.compile(
    r"(read[ _-]?me|licen[cs]e|notes|requirements)\b(?!.*\.\d+\.csv)", re.IGNORECASE
)
_TABLE = re.compile(r"train|test|valid|data|new", re.IGNORECASE)  # no class is named so


class NoData(InputError):
    """A folder holds no file that could be data."""


def find_files(
    paths: Sequence[str], classes: Sequence[str] = (), group: object = None
) -> tuple[list[File], Notes]:
    """The files, in order, and notes on any that were passed over.

    `classes` are a model's. `group` may say that the "folder" or the "file" names no class.
    """
    found: dict[str, File] = {}  # a file that is named twice counts once
    notes: Notes = ()
    for path in paths:
        if is_folder(path):
            files, on_folder = _folder(path, classes)
            notes += on_folder
        else:
            files = [on_disk(path)]
        for file in files:
            found.setdefault(os.path.realpath(file.name), file)
    files, on_sensors = phones.with_common_sensors(list(found.values()))
    files = [replace(file, inner_name=file.inner_name or _stem(file)) for file in files]
    files, on_names = with_classes(files, classes, group)
    return files, notes + on_sensors + on_names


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


def _stem(file: File) -> str:
    """Edge Impulse's own rule is that the label ends at the first dot."""
    is_document = file.path.suffix.lower() in _DOCUMENTS
    return file.path.stem.split(".")[0] if is_document else file.path.stem


def _folder(name: str, classes: Sequence[str]) -> tuple[list[File], Notes]:
    files, notes = files_in(name)
    files, unlabelled = label_files.with_labels(phones.with_exports(files))
    sounds = [file for file in files if file.is_sound]
    others = [file for file in files if _is_data(file)]
    # Lists may lie beside sounds, and a few sounds beside tables.
    data = sounds if len(sounds) > len(others) else others
    chosen = _chosen(sorted(data, key=_place), 0, classes)
    if not chosen:
        raise NoData(
            f"{name} holds no {', '.join(_TABLES)} or .wav file, and no JSON or CBOR from Edge "
            "Impulse or micro:bit CreateAI. Put a file for each class in it."
        )
    if passed := _passed_over(files, chosen):
        notes += (f"Passed over {listed(passed, 5)}: not among the data files.",)
    if unlabelled:
        names = listed([file.path.name for file in unlabelled], 5)
        notes += (f"Passed over {names}: without a label in info.labels.",)
    return sorted(chosen, key=lambda file: file.held_out), notes


def _passed_over(files: list[File], chosen: list[File]) -> list[str]:
    """The files that were not chosen. A folder of nothing else is named in their place."""
    if len(files) == len(chosen):
        return []
    used = {path for file in chosen for path in (file.path, *file.path.parents)}
    passed = set()
    for file in files:
        unused = [path for path in (file.path, *file.path.parents) if path not in used]
        passed.update(unused[-1:])
    top = posixpath.commonpath([file.path.parent for file in files])
    return sorted(str(path.relative_to(top)) for path in passed)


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
    if parts & TRAINING and parts <= PARTS and not are_known(list(inner), classes):
        return [
            replace(file, held_out=key(name) in TESTING)
            for name, held in inner.items()
            if key(name) in TRAINING | TESTING
            for file in _chosen(held, depth + 1, classes)
        ]
    if len(inner) == 1 and not are_known(list(inner), classes):  # as archives wrap their files
        return _chosen(files, depth + 1, classes)
    nested = []
    for name, held in inner.items():
        for file in held:
            is_deeper = len(file.path.parts) > depth + 2  # as anna/wave/1.csv is
            inner_name = file.path.parts[depth + 1] if is_deeper else _stem(file)
            nested.append(replace(file, folder=name, nested=True, inner_name=inner_name))
    return nested


def _is_data(file: File) -> bool:
    suffix = file.path.suffix.lower()
    if file.label or file.sensors:
        return suffix in _TABLES + _DOCUMENTS
    if suffix == ".json":  # a model's file may lie among them
        head = file.read(HEAD_BYTES)
        return holds_recordings(head) or (file.size < 100 and b"}" not in head)  # or it is cut
    if _NOT_DATA.match(file.path.name):
        return False
    if suffix in (".txt", ".log") and file.size <= HEAD_BYTES:  # it may be prose
        return bool(re.search(rb"\d", file.read(HEAD_BYTES)))
    return suffix in _TABLES + _DOCUMENTS


def _place(file: File) -> tuple[str, PurePosixPath]:
    """For an order that is the same on every system, with 2 before 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), str(file.path)), file.path
