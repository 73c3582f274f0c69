"""Emulated boards, each behind a real serial endpoint."""

from pathlib import Path
from tempfile import TemporaryDirectory

from mlpbp.errors import BoardError, InputError
from mlpbp.files import EEPROM, EEPROM_BYTES, FIRMWARE, check_writable, write_atomically
from mlpbp.hardware.image import image
from mlpbp.hardware.virtual import uf2
from mlpbp.hardware.virtual.board import Board
from mlpbp.network.settings import require_choice
from mlpbp.targets import VIRTUAL

PICO = Path(__file__).parent / "vendor/pico"  # what host/build_hook.py made


def virtual_board(kind: str) -> Board:
    """Start an "avr", "micropython" or "pico" board, for a `with` statement. Its `port` is real."""
    require_choice("board", kind, tuple(sorted(VIRTUAL)))
    return mega() if kind == "avr" else pico() if kind == "pico" else micropython()


def pico(
    *, firmware: str | Path | None = None, boot_rom: str | Path | None = None, socket: bool = False
) -> Board:
    """MicroPython on an emulated RP2040, with the chip's time.

    `firmware` is a UF2 file to boot instead. It needs `boot_rom`, a file, or the package rp2040py.
    """
    if (failure := PICO / "FAILED").exists():
        raise BoardError(
            "The virtual Pico could not be built when mlpbp was installed: "
            f"{failure.read_text(encoding='utf-8')}\nMend that and install mlpbp again, or use "
            "the board `micropython`, which has this computer's time."
        )
    if firmware is None:
        if boot_rom is not None:
            raise InputError("A boot ROM is only for other firmware. Name that, or leave it out.")
        return Board("pico.mjs", str(PICO / "micropython.bin"), reset_on_open=False, socket=socket)
    contents = uf2.flash_image(firmware), uf2.boot_rom(boot_rom)
    scratch = TemporaryDirectory(prefix="mlpbp-", ignore_cleanup_errors=True)
    files = Path(scratch.name, "flash"), Path(scratch.name, "rom")
    for file, content in zip(files, contents, strict=True):
        file.write_bytes(content)
    board = Board("pico.mjs", *map(str, files), reset_on_open=False, socket=socket)
    board.resources.enter_context(scratch)
    return board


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
    if eeprom:
        check_writable(eeprom, EEPROM)
    scratch = TemporaryDirectory(prefix="mlpbp-", ignore_cleanup_errors=True)
    files = [Path(scratch.name, "flash"), Path(eeprom or Path(scratch.name, "eeprom"))]
    files[0].write_bytes(program)
    if not files[1].exists() or files[1].stat().st_size == 0:
        write_atomically(files[1], b"\xff" * EEPROM_BYTES)
    if probe:
        files.append(Path(probe))
        write_atomically(probe, "")
    board = Board("mega.mjs", *(str(f.resolve()) for f in files), reset_on_open=True, socket=socket)
    board.resources.enter_context(scratch)
    return board
