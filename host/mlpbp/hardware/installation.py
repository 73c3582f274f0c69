"""Putting umlp on a board."""

import contextlib
import os
import re
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mlpbp.errors import BoardError, InputError
from mlpbp.hardware.ports import MICRO_BIT, boards, mounted_drives, resolve
from mlpbp.targets.device_source import library, literal, statements
from mlpbp.targets.raw_repl import Raised, RawRepl, checksum
from mlpbp.targets.serial_port import PortUnavailable

RECORD = "installed.txt"  # the fingerprints of all that was ever installed here
READ_ONLY = 30
COPY_SECONDS = 300  # ampy sends 32 bytes at a time, and mpremote never gives up
DRIVE_SECONDS = 90  # macOS 14.0 to 14.3 hold writes to a small drive back for up to a minute

Fingerprint = tuple[int, bytes]  # as in device/remote/files.py


@dataclass(frozen=True)
class Installation:
    port: str
    folder: str  # on the board
    version: str  # of umlp, as the board reports it
    back_end: str  # "ulab" or "lists"
    copied: tuple[str, ...]  # empty if all was up to date

    def __str__(self) -> str:
        return (
            f"umlp {self.version} is {'now' if self.copied else 'already'} in {self.folder} on "
            f"{self.port}. It imports, and computes with {self.back_end}."
        )


def install(
    port: str = "auto", *, ampy: bool = False, drive: str | Path | None = None
) -> Installation:
    """Copy umlp to a board's library folder, and check that it imports. This stops its program.

    The files go through mpremote, or ampy, or onto a CircuitPython board's drive, which `drive`
    names if it is in an unusual place. A file that mlpbp did not write is never replaced.
    """
    if ampy and drive:
        raise InputError("The files go either through ampy or onto a drive. Choose one.")
    if ampy and "://" in port:
        raise InputError(f"ampy cannot open {port}, only a serial device. Leave out --ampy.")
    port = resolve("circuitpython" if drive else "micropython", port)
    with contextlib.closing(_open(port)) as board:
        lib = board.ask("library_folder()")
        folder = f"{lib}/umlp"
        if drive or board.ask("sys.implementation.name") == "circuitpython":
            drive = _drive_of(board, drive)
        files = _files_to_copy(board, folder)
        if files and not drive:
            board.make_folders(lib, folder)
            if "://" in port:  # mpremote before 1.27 cannot open a socket
                board.write(folder, files)
    if files and drive:
        _copy_to_drive(files, Path(drive))
    elif files and "://" not in port:
        _copy_over_serial(files, port, folder, ampy)
    copied = tuple(name for name in files if name != RECORD)
    version, back_end = _verify(port, folder, DRIVE_SECONDS if drive else 0)
    return Installation(port, folder, version, back_end, copied)


class _Board(RawRepl):
    def restart(self) -> None:
        super().restart()
        for source in statements("remote/files.py"):
            self.run(source)

    def ask(self, expression: str, data: bytes = b"") -> Any:
        return literal(self.call(expression, data).decode())

    def fingerprint(self, path: str) -> Fingerprint | None:
        found: Fingerprint | None = self.ask(f"fingerprint({path!r})")
        return found

    def read(self, path: str, size: int) -> bytes:
        return b"".join(self.call(f"read({path!r}, {i}, 256)") for i in range(0, size, 256))

    def write(self, folder: str, files: dict[str, bytes]) -> None:
        for name, content in files.items():
            for start in range(0, len(content) or 1, 256):
                path, mode = f"{folder}/{name}", "ab" if start else "wb"
                error = self.ask(f"write({path!r}, {mode!r}, data)", content[start : start + 256])
                if error:
                    raise BoardError(
                        f"The board on {self.port} cannot write {path} (error {error}). "
                        "Check its free space, and install again."
                    )

    def make_folders(self, *paths: str) -> None:
        for path in paths:
            error = self.ask(f"make_folder({path!r})")
            if error == READ_ONLY:
                raise BoardError(
                    f"The board on {self.port} cannot write its own files, and its CIRCUITPY "
                    "drive was not found. Mount the drive, or name it with --drive."
                )
            if error:
                raise BoardError(
                    f"The board on {self.port} cannot make the folder {path} (error {error}). "
                    "Check that it has free space, and no file of that name."
                )


def _open(port: str) -> _Board:
    """The board, if it can hold a library. Other boards share the micro:bit's USB identity."""
    try:
        board = _Board(port)
    except BoardError as error:
        if isinstance(error, PortUnavailable) or boards(port)[0].likely != MICRO_BIT:
            raise
    else:
        if board.ask("has_folders()"):
            return board
        board.close()
    raise BoardError(
        f"The board on {port} seems to be a micro:bit, whose MicroPython has no folders, so umlp "
        "cannot be installed on it. Use another board, such as a Raspberry Pi Pico."
    )


def _fingerprint(content: bytes) -> Fingerprint:
    return len(content), checksum(content)


def _files_to_copy(board: _Board, folder: str) -> dict[str, bytes]:
    """What is missing or out of date, by name, once it is sure that nothing will be lost."""
    for path in ("umlp", "umlp.py", "umlp.mpy"):
        if board.ask(f"exists({path!r})"):
            raise InputError(
                f"The board has its own {path}, which would hide {folder}. "
                "Go on using that one, or move it away and install again."
            )
    known = _recorded(board, f"{folder}/{RECORD}")
    files, foreign = {}, []
    for name, content in library().items():
        found = board.fingerprint(f"{folder}/{name}")
        if found == _fingerprint(content):
            continue
        files[name] = content
        # Ours are an earlier release's file, and the start of this one's from a copy cut short.
        if found and found not in known and found != _fingerprint(content[: found[0]]):
            foreign.append(name)
    if foreign:
        raise InputError(
            f"In {folder} on the board, {', '.join(foreign)} did not come from `mlpbp install`, "
            "or has been edited since. Nothing was changed. Keep a copy, remove it from the "
            "board, and install again."
        )
    current = set(map(_fingerprint, library().values()))
    if files or not current <= known:
        lines = sorted(f"{size} {digest.hex()}\n" for size, digest in known | current)
        files = {RECORD: "".join(lines).encode(), **files}
    return files


def _recorded(board: _Board, path: str) -> set[Fingerprint]:
    size = (board.fingerprint(path) or (0, b""))[0]
    record = board.read(path, size)
    if size < 0 or not re.fullmatch(rb"(\d+ [0-9a-f]{6}\n)*(\d+ ?[0-9a-f]*)?", record):
        raise InputError(f"{path} on the board is not mlpbp's. Move it away and install again.")
    entries = re.findall(r"(\d+) (\w{6})\n", record.decode())
    return {(int(size), bytes.fromhex(digest)) for size, digest in entries}


def _drive_of(board: _Board, named: str | Path | None) -> Path | None:
    """The board's own drive: CircuitPython writes the chip's unique ID in boot_out.txt."""
    wanted = board.fingerprint("boot_out.txt")
    for drive in [Path(named)] if named else mounted_drives():
        with contextlib.suppress(OSError):
            if _fingerprint((drive / "boot_out.txt").read_bytes()) == wanted:
                return drive
    if named:
        raise InputError(
            f"{named} is not the drive of the board on {board.port}: the two do not have the "
            "same boot_out.txt. Name the top folder of this board's CIRCUITPY drive."
        )
    return None  # some boards have no drive, and write their own files


def _copy_to_drive(files: dict[str, bytes], drive: Path) -> None:
    folder = drive / "lib" / "umlp"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            with (folder / name).open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())  # or the board would not see it for half a minute
    except OSError as error:
        raise BoardError(
            f"Cannot write to {folder}: {error.strerror}. Make room on the drive, and check that "
            "boot.py does not make it read-only to this computer."
        ) from None


def _copy_over_serial(files: dict[str, bytes], port: str, folder: str, ampy: bool) -> None:
    if ampy:
        tool, arguments = "ampy", ["ampy.cli", "--port", port, "put", "umlp", folder]
    else:  # `resume` skips the soft reset, whose banner CircuitPython translates
        names = [f"umlp/{name}" for name in files]
        tool = "mpremote"
        arguments = [tool, "connect", port, "resume", "cp", "-f", *names, f":{folder}/"]
    with tempfile.TemporaryDirectory() as stage:
        Path(stage, "umlp").mkdir()
        for name, content in files.items():
            Path(stage, "umlp", name).write_bytes(content)
        try:
            command = [sys.executable, "-m", *arguments]
            subprocess.run(
                command, cwd=stage, capture_output=True, timeout=COPY_SECONDS, check=True
            )
        except (subprocess.CalledProcessError, subprocess.TimeoutExpired) as error:
            said = ((error.stdout or b"") + (error.stderr or b"")).decode(errors="replace")
            reason = said.splitlines()[-1] if said else "no answer"
            raise BoardError(
                f"{tool} could not copy umlp to {port}: {reason}. "
                "Check the cable and the board's free space, and install again."
            ) from None


def _has_arrived(board: _Board, path: str, content: bytes) -> bool:
    try:
        return board.fingerprint(path) == _fingerprint(content)
    except Raised:  # a file that is half written may be unreadable
        return False


def _verify(port: str, folder: str, patience: float) -> tuple[str, str]:
    """umlp's version and back end, according to the board. `patience` is in seconds."""
    deadline = time.monotonic() + patience
    with contextlib.closing(_Board(port)) as board:
        for name, content in library().items():
            while not _has_arrived(board, f"{folder}/{name}", content):
                if time.monotonic() > deadline:
                    raise BoardError(
                        f"{folder}/{name} did not reach the board on {port} whole. "
                        f"Remove {folder} from it, check its free space, and install again."
                    )
                time.sleep(1)
                board.restart()  # or it may go on seeing the drive as it was
        RawRepl.restart(board)  # all the memory for the import
        board.run("import umlp")
        facts: tuple[str, str] = board.ask("umlp.__version__, umlp.Model([1, 1]).back_end")
        return facts
