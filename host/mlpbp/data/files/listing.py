"""The files in a folder or in a .zip archive. An archive is read in memory, and never unpacked."""

import io
import os
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice
from pathlib import Path, PurePosixPath

from mlpbp.data.builtin import BUILT_IN
from mlpbp.data.files.zip_names import encoding_of
from mlpbp.data.limits import MAX_BYTES, MAX_FILES, check_size
from mlpbp.data.names import quoted
from mlpbp.data.takes import TAG_BYTES, Tag
from mlpbp.errors import InputError

SOUND = ".wav"

_HIDDEN = (".", "~$", "__MACOSX")  # ~$ is Excel's lock on an open workbook
_DAMAGE = (zipfile.BadZipFile, zlib.error, ValueError, EOFError, OSError, RuntimeError)
_ENCRYPTED, _UTF8 = 0x1, 0x800  # among an archived file's flags

Span = tuple[int, int, str]  # a first row from 0, the row after the last, and their class


@dataclass(frozen=True)
class File:
    name: str  # for messages
    path: PurePosixPath  # within the folder that is being looked at
    folder: str  # the name of the one that holds it
    size: int
    read: Callable[[int], bytes]  # gives at most so many bytes
    label: str = ""  # its class, once that is known
    spans: tuple[Span, ...] = ()  # if it has several classes
    held_out: bool = False
    nested: bool = False  # whether its folder is one of several within the one that was given
    inner_name: str = ""  # within that folder; once it has a class, without its take's number
    tag: Tag = field(default_factory=Tag)
    sensors: tuple["File", ...] = ()  # if it stands for a phone's export, which has a file for each

    @property
    def is_sound(self) -> bool:
        return self.path.suffix.lower() == SOUND

    def content(self) -> bytes:
        check_size(self.name, size=self.size)
        content = self.read(self.size or MAX_BYTES + 1)  # a pipe has no size
        check_size(self.name, size=len(content))
        return content


def on_disk(name: str, path: PurePosixPath | None = None) -> File:
    size = 0
    with suppress(OSError):  # reading it will tell
        size = os.path.getsize(name)
    folder = os.path.basename(os.path.dirname(os.path.abspath(name)))
    path = path or PurePosixPath(Path(name).name)
    tag = Tag.of(Path(name)) if path.name else Tag()
    return File(name, path, folder, size, partial(_read, name), tag=tag)


def is_folder(name: str) -> bool:
    return os.path.isdir(name) or name.lower().endswith(".zip")


def files_in(name: str) -> tuple[list[File], tuple[str, ...]]:
    """At any depth, but for hidden ones. There is a note if their names had to be guessed."""
    if not os.path.isdir(name):
        return files_in_zip(on_disk(name))
    files = list(islice(_walk(name), MAX_FILES + 1))
    check_size(name, files=len(files))
    return files, ()


def _read(name: str, count: int) -> bytes:
    try:
        with open(name, "rb") as file:
            return file.read(count)
    except OSError as error:
        raise InputError(
            f"Cannot read {name}: {error.strerror}. Give a CSV, .xlsx, .ods, .npz, .json, .wav or "
            f".zip file, a folder, or one of {', '.join(BUILT_IN)}."
        ) from None


def _walk(top: str) -> Iterator[File]:
    def refuse(error: OSError) -> None:
        raise InputError(f"Cannot read {error.filename}: {error.strerror}. Check its permissions.")

    seen = set()  # a link may lead in a circle
    for folder, inner, names in os.walk(Path(top), onerror=refuse, followlinks=True):
        seen.add(os.path.realpath(folder))
        inner[:] = [
            name
            for name in sorted(inner)
            if not name.startswith(_HIDDEN) and os.path.realpath(Path(folder, name)) not in seen
        ]
        within = PurePosixPath(Path(folder).relative_to(top).as_posix())
        for name in names:
            if not name.startswith(_HIDDEN) and (path := Path(folder, name)).is_file():
                yield on_disk(str(path), within / name)


def files_in_zip(zipped: File) -> tuple[list[File], tuple[str, ...]]:
    name, content = zipped.name, zipped.content()
    check_size(name, files=content.count(b"PK\1\2"))  # each has such a mark in the archive's index
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
    except _DAMAGE as error:
        raise InputError(
            f"{name} is damaged or cut short ({quoted(error)}). Download it or make it again."
        ) from None
    members = archive.infolist()
    # zipfile takes any name that is not marked as UTF-8 for cp437, which keeps its bytes.
    unmarked = {m: m.orig_filename.encode("cp437") for m in members if not m.flag_bits & _UTF8}
    encoding = encoding_of(list(unmarked.values()))
    by_path = {}
    for member in members:
        written = unmarked[member].decode(encoding) if member in unmarked else member.filename
        path = PurePosixPath(written.partition("\0")[0].replace("\\", "/").lstrip("/"))
        if path.parts and not written.endswith(("/", "\\")):
            shown, folder = f"{name}/{path}", path.parent.name or zipped.path.stem
            read = partial(_unzip, archive, member, shown)
            by_path[path] = File(shown, path, folder, member.file_size, read)
    files = []
    for path, file in by_path.items():
        if not any(part.startswith(_HIDDEN) for part in path.parts):
            tag = by_path.get(Tag.place(path))
            files.append(replace(file, tag=Tag.parse(tag.read(TAG_BYTES))) if tag else file)
    if encoding == "utf-8":
        return files, ()
    return files, (
        f"The names in {name} were read in code page {encoding}. If they look wrong, unpack it "
        "and give the folder.",
    )


def _unzip(archive: zipfile.ZipFile, member: zipfile.ZipInfo, name: str, count: int) -> bytes:
    usual = member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
    if member.flag_bits & _ENCRYPTED or not usual:  # other methods unpack without bound
        raise InputError(
            f"{name} has a password or an unusual compression. Unpack it, and give the folder."
        )
    try:
        with archive.open(member) as file:
            return file.read(count)
    except _DAMAGE as error:
        raise InputError(
            f"{name} is damaged ({quoted(error)}). Download the archive or make it again."
        ) from None
