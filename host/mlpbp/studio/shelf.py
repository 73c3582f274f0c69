"""The folder of takes. Each is an ordinary file, and the folder is the only record of them.

A take is known by its file's name, such as "wave.3.csv". One that is only for testing is
"testing/wave.3.csv". Those lie in the hidden .studio, where `mlpbp train` cannot learn from them.
"""

import csv
import io
import os
import re
import tempfile
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from mlpbp.data import Dataset
from mlpbp.data.files.folders import NoData, find_files
from mlpbp.data.loading import read_unchecked
from mlpbp.data.names import key, quoted
from mlpbp.data.takes import Tag
from mlpbp.errors import InputError
from mlpbp.files import write_atomically
from mlpbp.studio import class_names

TESTING = "testing/"


def as_csv(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    if columns:
        writer.writerow(columns)
    writer.writerows(rows)
    return text.getvalue().encode()


class Shelf:
    def __init__(self, folder: Path) -> None:
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder} is a file. Name a folder for the takes.")
        self.folder = folder.resolve()
        self.own = self.folder / ".studio"
        self._trash = self.own / "deleted"
        self._lock = threading.RLock()

    def files(self) -> list[str]:
        return [
            *_files_in(self.folder),
            *(TESTING + name for name in _files_in(self.own / TESTING)),
        ]

    def path(self, take: str) -> Path:
        return self.own / take if take.startswith(TESTING) else self.folder / take

    def take_at(self, path: str) -> str:
        """The take that a reader has found at this path."""
        for home in (self.own, self.folder):
            if Path(path).is_relative_to(home):
                return Path(path).relative_to(home).as_posix()
        return path

    def state(self) -> list[str]:
        """What changes whenever the takes do."""
        with self._lock:
            paths = [*self.folder.glob("[!.]*"), *self.own.glob(f"{TESTING}[!.]*")]
            found = ((path.name, path.lstat()) for path in sorted(paths))
            return [f"{name} {status.st_size} {status.st_mtime_ns}" for name, status in found]

    def read(self, testing: bool = False) -> Dataset | None:
        """Its rows, as `train` reads them, even while there is only one class."""
        folder = self.own / TESTING if testing else self.folder
        with self._lock:
            return read_unchecked(folder) if _holds_data(folder) else None

    def add(self, name: str, content: bytes, tag: Tag, testing: bool = False) -> None:
        with self._lock:
            path = _free(self.own / TESTING if testing else self.folder, name, ".csv")
            tag.put(path)
            write_atomically(path, content)

    def rename(self, takes: Sequence[str], name: str) -> None:
        """Give the takes to another class."""
        with self._lock:
            for path in self._existing(takes):
                _move(path, _free(path.parent, name, path.suffix))

    def delete(self, takes: Sequence[str]) -> None:
        """They are only moved aside, so even a studio that is started again can undo this."""
        with self._lock:
            aside = self._trash / f"{time.time_ns():020}"
            for take, path in zip(takes, self._existing(takes), strict=True):
                _made((aside / take).parent)
                _move(path, aside / take)

    def deleted(self) -> list[str]:
        """The takes that were deleted last."""
        with self._lock:
            aside = self._latest_aside()
            return _takes_in(aside) if aside else []

    def undo(self) -> None:
        with self._lock:
            aside = self._latest_aside()
            if not aside:
                return
            for take in _takes_in(aside):
                home = self.path(take)
                if os.path.lexists(home):
                    home = _free(home.parent, home.name.split(".")[0], home.suffix)
                _made(home.parent)
                _move(aside / take, home)
            for emptied in (aside / TESTING, aside):
                with suppress(OSError):
                    emptied.rmdir()

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        with tempfile.TemporaryDirectory(dir=_made(self.own)) as folder:
            yield Path(folder)

    def _existing(self, takes: Sequence[str]) -> list[Path]:
        files = set(self.files())
        for take in takes:
            if take not in files:
                raise InputError(
                    f"There is no take {quoted(take)}. Another tab may have deleted it."
                )
        return [self.path(take) for take in takes]

    def _latest_aside(self) -> Path | None:
        for aside in sorted(self._trash.glob("[0-9]*"), reverse=True):
            if _takes_in(aside):
                return aside
        return None


def _files_in(folder: Path) -> list[str]:
    """With wave.2.csv before wave.10.csv."""
    found = folder.iterdir() if folder.is_dir() else ()
    names = [path.name for path in found if path.is_file() and not path.name.startswith(".")]
    return sorted(names, key=lambda name: (len(name), name))


def _takes_in(aside: Path) -> list[str]:
    return [*_files_in(aside), *(TESTING + name for name in _files_in(aside / TESTING))]


def _holds_data(folder: Path) -> bool:
    """A README or a model's file is no data."""
    try:
        return folder.is_dir() and bool(find_files([str(folder)]))
    except NoData:
        return False


def _free(folder: Path, name: str, suffix: str) -> Path:
    """The place for a class's next take."""
    name, last = class_names.checked(name), 0
    for file in os.listdir(_made(folder)):
        found = re.fullmatch(r"(.+)\.(\d{1,9})\.\w+", file)
        if found and key(found[1]) == key(name):
            last = max(last, int(found[2]))
    return folder / f"{name}.{last + 1}{suffix}"


def _made(folder: Path) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make {folder}: {error.strerror}. Choose another place.") from None
    return folder


def _move(take: Path, to: Path) -> None:
    take.rename(to)
    with suppress(FileNotFoundError):
        Tag.place(take).rename(Tag.place(to))
