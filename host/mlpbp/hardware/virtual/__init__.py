"""Emulated boards, each behind a real serial endpoint."""

from pathlib import Path
from tempfile import TemporaryDirectory

from mlpbp.errors import InputError
from mlpbp.files import FIRMWARE, write_atomically
from mlpbp.hardware.image import image
from mlpbp.hardware.virtual.board import Board
from mlpbp.network.settings import require_choice

EEPROM_BYTES = 4096


def virtual_board(kind: str) -> Board:
    """Start an "avr", "micropython" or "pico" board, for a `with` statement. Its `port` is real."""
    require_choice("board", kind, ("avr", "micropython", "pico"))
    return mega() if kind == "avr" else pico() if kind == "pico" else micropython()


def pico(*, socket: bool = False) -> Board:
    """MicroPython on an emulated RP2040, with the chip's time."""
    return Board("pico.mjs", reset_on_open=False, socket=socket)


def micropython(*, socket: bool = False) -> Board:
    """MicroPython with ulab, compiled to WebAssembly."""
    return Board("micropython.mjs", reset_on_open=False, socket=socket)


def mega(
    flash: bytes = b"",
    *,
    eeprom: str | Path | None = None,
    probe: str | Path | None = None,
    socket: bool = False,
    firmware: Path = FIRMWARE / "mlpbp.hex",
) -> Board:
    """The firmware on avr8js, with the int8 block `flash`. Like a real Mega, it resets on opening.

    `eeprom` is a file that keeps the EEPROM. `probe` is one that logs the probe pin's edges.
    """
    program = image(flash, firmware)
    if eeprom and Path(eeprom).exists() and Path(eeprom).stat().st_size != EEPROM_BYTES:
        raise InputError(
            f"{eeprom} is not an EEPROM image of {EEPROM_BYTES} bytes. Name one, or a new file."
        )
    scratch = TemporaryDirectory(prefix="mlpbp-", ignore_cleanup_errors=True)
    files = [Path(scratch.name, "flash"), Path(eeprom or Path(scratch.name, "eeprom"))]
    files[0].write_bytes(program)
    if not files[1].exists():
        write_atomically(files[1], b"\xff" * EEPROM_BYTES)
    if probe:
        files.append(Path(probe))
        write_atomically(probe, "")
    board = Board("mega.mjs", *(str(f.resolve()) for f in files), reset_on_open=True, socket=socket)
    board.resources.enter_context(scratch)
    return board
