"""What goes into the Mega's flash: the shipped firmware, and perhaps an int8 model after it."""

from pathlib import Path

from intelhex import IntelHex

from mlpbp.errors import InputError
from mlpbp.files import FIRMWARE
from mlpbp.targets.avr_order import PAGE_BYTES

MODEL_ADDRESS = 0x8000  # as in avr_firmware/server/board.c
BOOTLOADER_ADDRESS = 0x3E000


def image(block: bytes = b"", firmware: Path = FIRMWARE / "mlpbp.hex") -> bytes:
    """Whole pages from address 0, with no gap.

    For each page that it is sent, the bootloader erases the next one from 0, wherever the page is
    to go. After a gap it would write over what it has not erased.
    """
    room = BOOTLOADER_ADDRESS - MODEL_ADDRESS
    if len(block) > room:
        raise InputError(
            f"This model takes {len(block):,} bytes of flash, and would reach the Mega's "
            f"bootloader: {room:,} are free. Use smaller layers."
        )
    flash: bytes = IntelHex(str(firmware)).tobinstr(start=0)
    if len(flash) > (MODEL_ADDRESS if block else BOOTLOADER_ADDRESS):
        raise InputError(
            f"{firmware} takes {len(flash):,} bytes, and would reach the "
            f"{'model' if block else 'bootloader'}. Build a smaller firmware."
        )
    if block:
        flash = flash.ljust(MODEL_ADDRESS, b"\0") + block
    return flash + bytes(-len(flash) % PAGE_BYTES)
