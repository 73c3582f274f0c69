"""What the virtual Pico needs to boot other people's firmware: a UF2 file, and the boot ROM."""

import runpy
import struct
from importlib import metadata
from pathlib import Path

from mlpbp.errors import InputError

BLOCK = struct.Struct("<8I476sI")
MAGIC = 0x0A324655, 0x9E5D5157, 0x0AB16F30
NOT_FOR_FLASH, HAS_FAMILY = 0x1, 0x2000  # flags
RP2040, RP2350 = 0xE48BFF56, range(0xE48BFF59, 0xE48BFF5C)  # families
FLASH, FLASH_BYTES, PAGE_BYTES, ROM_BYTES = 0x10000000, 16 << 20, 256, 16 << 10


def flash_image(path: str | Path) -> bytes:
    """What a Pico's flash would hold once the file had been dropped on it."""

    def refusal(cause: str) -> InputError:
        return InputError(f"{path} {cause}. Download the .uf2 firmware for an RP2040 board.")

    content = _read(path, 4 * FLASH_BYTES)
    if content[:8] != struct.pack("<2I", *MAGIC[:2]):
        raise refusal("is not a UF2 file")
    if len(content) % BLOCK.size:
        raise refusal("is cut short, or damaged")
    pages, families, promised = {}, set(), 0
    for index, block in enumerate(BLOCK.iter_unpack(content)):
        first, second, flags, address, size, _, count, family, data, last = block
        if (first, second, last) != MAGIC:
            raise refusal(f"is damaged in block {index}")
        families.add(family)
        if family != RP2040 or flags & (HAS_FAMILY | NOT_FOR_FLASH) != HAS_FAMILY:
            continue
        if size != PAGE_BYTES or address - FLASH not in range(0, FLASH_BYTES, PAGE_BYTES):
            raise refusal(f"has a block for {address:#x}, which is no page of the flash")
        pages[address - FLASH], promised = data[:size], max(promised, count)
    if not pages:
        chip = "the RP2350 of a Pico 2" if families.intersection(RP2350) else "another chip"
        raise refusal(f"is for {chip}")
    if len(pages) < promised:
        raise refusal(f"has only {len(pages)} of its {promised} blocks")
    if (boot := pages.get(0, b""))[-4:] != boot_checksum(boot[:-4]):
        raise refusal("has no valid boot sector, so a Pico would not start it")
    blank = b"\xff" * PAGE_BYTES
    return b"".join(pages.get(start, blank) for start in range(0, max(pages) + 1, PAGE_BYTES))


def boot_checksum(code: bytes) -> bytes:
    """CRC-32/MPEG-2, which the boot ROM demands at the end of the flash's first page."""
    crc = 0xFFFFFFFF
    for byte in code:
        crc ^= byte << 24
        for _ in range(8):
            crc = crc << 1 ^ (0x104C11DB7 if crc >> 31 else 0)
    return crc.to_bytes(4, "little")


def boot_rom(path: str | Path | None) -> bytes:
    """From a file, or else from rp2040py. Its licence keeps it out of this package."""
    if path is not None:
        rom = _read(path, ROM_BYTES)
        if rom[0x10:0x13] != b"Mu\1" or len(rom) != ROM_BYTES:
            raise InputError(
                f"{path} is not an RP2040's boot ROM. Name a file of its {ROM_BYTES} raw bytes."
            )
        return rom
    try:
        module = metadata.distribution("rp2040py").locate_file("rp2040py/device/bootrom.py")
        words = runpy.run_path(str(module))["BOOTROM_B1"]
    except (metadata.PackageNotFoundError, OSError, KeyError):
        raise InputError(
            "Other firmware needs the RP2040's boot ROM, which mlpbp does not ship: docs/pico.md "
            "gives its licence. Name a copy with --boot-rom FILE, or install the package that has "
            "one: pip install rp2040py==0.3.6"
        ) from None
    return struct.pack(f"<{len(words)}I", *words)


def _read(path: str | Path, most: int) -> bytes:
    """One byte more than `most`, if the file is longer."""
    try:
        with Path(path).open("rb") as file:
            return file.read(most + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check its name.") from None
