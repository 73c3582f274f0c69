"""Several files as one set of data: which files, and the class that each one's name gives."""

import os
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path

from mlpbp.data.labels import class_name
from mlpbp.data.names import key, listed
from mlpbp.errors import InputError

Recording = tuple[Path, str]  # a file, and its class if it has no labels of its own

_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".data", ".log", ".xlsx", ".ods")
_NOT_DATA = re.compile(r"(readme|licen[cs]e|notes|requirements)\b", re.IGNORECASE)
_TABLE = re.compile(r"train|test|valid|data|new", re.IGNORECASE)  # no class is named so
_HIDDEN = (".", "~$", "__MACOSX")  # ~$ is Excel's lock on an open workbook
_TAKE = re.compile(r"(?<=\S)([ ._-]+\d+| ?\(\d+\)|(?<=\D)\d+)$")  # wave.2, wave (2), wave2


def find_files(
    paths: Sequence[Path], classes: Sequence[str] = ()
) -> tuple[list[Recording], tuple[str, ...]]:
    """The files, in order, and a note on any that were passed over. `classes` are a model's."""
    found: dict[str, Recording] = {}  # a file that is named twice counts once
    passed: list[Path] = []
    for path in paths:
        for file, name in _folder(path, passed) if path.is_dir() else [(path, _class_of(path))]:
            found.setdefault(os.path.realpath(file), (file, name))
    files = list(found.values())
    by_folder = [(file, file.absolute().parent.name) for file, _ in files]
    if _telling(by_folder, classes) and not _telling(files, classes):
        files = by_folder  # wave/take1.csv tap/take1.csv
    note = f"Passed over {listed((path.name for path in passed), 5)}: not among the data files."
    return files, (note,) * bool(passed)


def are_known(names: Sequence[str], classes: Sequence[str]) -> bool:
    """Whether all these names are among a model's classes."""
    return {key(class_name(name)) for name in names} <= set(map(key, classes))


def has_fellows(name: str) -> bool:
    """Whether another class's recording seems to lie beside this file: one with its first line."""
    file = Path(name)
    with suppress(OSError):
        others = [p for p in islice(file.parent.glob(f"*{file.suffix}"), 50) if _is_data(p)]
        if file in others and not any(_TABLE.search(p.stem) for p in others):
            start = _first_line(file)
            return any(_class_of(p) != _class_of(file) and _first_line(p) == start for p in others)
    return False


def _first_line(file: Path) -> bytes:
    with file.open("rb") as opened:
        return opened.readline(1000).strip()


def _telling(files: list[Recording], classes: Sequence[str]) -> bool:
    names = [name for _, name in files]
    if classes:
        return are_known(names, classes)
    numbered = all(map(str.isdigit, names)) and len({file.parent for file, _ in files}) > 1
    return len(set(map(key, names))) > 1 and not numbered


def _class_of(file: Path) -> str:
    return _TAKE.sub("", file.stem)


def _folder(folder: Path, passed: list[Path]) -> list[Recording]:
    """Its own files, or those in the folders that it holds."""
    try:
        entries = [p for p in _in_order(folder.iterdir()) if not p.name.startswith(_HIDDEN)]
        own = [(path, _class_of(path)) for path in entries if _is_data(path)]
        nested = [
            (file, inner.name)
            for inner in entries
            if inner.is_dir()
            for file in _in_order(inner.rglob("*"))
            if _is_data(file)
            and not any(p.startswith(_HIDDEN) for p in file.relative_to(inner).parts)
        ]
    except OSError as error:
        raise InputError(f"Cannot read {error.filename}: {error.strerror}.") from None
    files = nested if len({name for _, name in nested}) > len(own) else own
    if not files:
        raise InputError(
            f"{folder} holds no {', '.join(_SUFFIXES)} file. Put a file for each class in it."
        )
    used = {file.relative_to(folder).parts[0] for file, _ in files}
    passed += [path for path in entries if path.name not in used]
    return files


def _is_data(path: Path) -> bool:
    return path.suffix.lower() in _SUFFIXES and not _NOT_DATA.match(path.name) and path.is_file()


def _in_order(paths: Iterable[Path]) -> list[Path]:
    """The same on every system, and 2 before 10."""
    return sorted(paths, key=lambda p: (re.sub(r"\d+", lambda m: m[0].zfill(20), p.as_posix()), p))
