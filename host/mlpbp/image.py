"""What goes into the Mega's flash: the shipped firmware, and perhaps an int8 model after it."""

from pathlib import Path

from intelhex import IntelHex

from mlpbp.errors import InputError
from mlpbp.files import FIRMWARE

MODEL_ADDRESS = 0x8000  # as in avr_firmware/server/board.c
BOOTLOADER_ADDRESS = 0x3E000


def image(block: bytes = b"", firmware: Path = FIRMWARE / "mlpbp.hex") -> IntelHex:
    room = BOOTLOADER_ADDRESS - MODEL_ADDRESS
    if len(block) > room:
        raise InputError(
            f"This model takes {len(block):,} bytes of flash, and would reach the Mega's "
            f"bootloader: {room:,} are free. Use smaller layers."
        )
    flash = IntelHex(str(firmware))
    flash.frombytes(block, MODEL_ADDRESS)
    return flash
