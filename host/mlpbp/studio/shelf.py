"""The folder of takes. Each is an ordinary CSV file, and the folder is the only record of them."""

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
from mlpbp.data.loading import read_unchecked
from mlpbp.data.names import quoted
from mlpbp.data.takes import Tag
from mlpbp.errors import InputError
from mlpbp.files import write_atomically

_CLASS = re.compile(r"\w([\w ,'()+&!-]{0,38}[\w)!+'])?")
_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)  # no file's name, on Windows


def check_class(name: str) -> None:
    if not _CLASS.fullmatch(name) or _DEVICE.fullmatch(name):
        raise InputError(
            f"{quoted(name)} cannot be a class, since it names the class's files. "
            "Use up to 40 letters, digits, spaces and hyphens."
        )


class Shelf:
    def __init__(self, folder: Path) -> None:
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder} is a file. Name a folder for the takes.")
        self.folder, self._lock = folder.resolve(), threading.Lock()
        self._own, self._trash = self.folder / ".studio", self.folder / ".studio/deleted"

    def files(self) -> list[str]:
        found = self.folder.iterdir() if self.folder.is_dir() else ()
        return sorted(path.name for path in found if path.is_file() and path.name[0] != ".")

    def read(self) -> Dataset | None:
        """Its rows, as `train` reads them, even while there is only one class."""
        return read_unchecked(self.folder) if any(self.folder.glob("[!.]*")) else None

    def add(
        self, name: str, columns: Sequence[str], rows: Iterable[Sequence[object]], tag: Tag
    ) -> None:
        check_class(name)
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows([*[columns] * bool(columns), *rows])
        with self._lock:
            path = self._free(name)
            tag.put(path)
            write_atomically(path, text.getvalue())

    def delete(self, file: str) -> None:
        """It is only moved aside, so even a studio that is started again can undo this."""
        with self._lock:
            if file not in self.files():
                raise InputError(
                    f"There is no take {quoted(file)}. Another tab may have deleted it."
                )
            _move(self.folder / file, _made(self._trash / f"{time.time_ns():020}") / file)

    def deleted(self) -> Path | None:
        """The latest."""
        return max(self._trash.glob("*/[!.]*"), default=None)

    def undo(self) -> None:
        with self._lock:
            if path := self.deleted():
                home = self.folder / path.name
                taken = os.path.lexists(home)
                _move(path, self._free(path.name.split(".")[0], path.suffix) if taken else home)
                path.parent.rmdir()

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        with tempfile.TemporaryDirectory(dir=_made(self._own)) as folder:
            yield Path(folder)

    def _free(self, name: str, suffix: str = ".csv") -> Path:
        form = re.compile(rf"{re.escape(name)}\.(\d{{1,9}})\.\w+", re.IGNORECASE)
        found = filter(None, map(form.fullmatch, os.listdir(_made(self.folder))))
        return self.folder / f"{name}.{max((int(m[1]) for m in found), default=0) + 1}{suffix}"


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
