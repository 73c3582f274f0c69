"""The learner's example sketches on an emulated Uno or Mega, with pins and streams driven."""

import re
import subprocess
import tempfile
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import arduino
import numpy as np

from mlpbp.files import FIRMWARE

HERTZ = 16_000_000


@dataclass
class Session:
    """What happened between switching on and the power cut."""

    lines: list[str]
    flashes: list[tuple[int, int | None]]  # the rows at which the LED went on, and off
    spare: int  # the bytes of SRAM that were never touched
    longest_pause: float  # the most seconds of work between two rows


class Board:
    """`changes` maps pieces of the example's text to what a user has put in their place."""

    def __init__(self, example="Sketch", board="uno", changes=None, source=None):
        source = source or (FIRMWARE / "mlpbp/examples" / example / f"{example}.ino").read_text()
        for old, new in (changes or {}).items():
            assert old in source
            source = source.replace(old, new)
        folder = Path(tempfile.mkdtemp(dir=arduino.scratch("learners"))) / example
        folder.mkdir()
        (folder / f"{example}.ino").write_text(source)
        elf = arduino.build(folder, board).elf
        self.chip = arduino.BOARDS[board][1]
        self.image, self.eeprom = folder / "flash.bin", folder / "eeprom.bin"
        arduino.shell("avr-objcopy", "-O", "binary", "-j", ".text", "-j", ".data", elf, self.image)
        symbols = re.findall(r"0080(\w+) \w (\w+)\n", arduino.shell("avr-nm", elf).stdout)
        self.addresses = {name: int(address, 16) for address, name in symbols}
        self.erase()

    def erase(self):
        self.eeprom.write_bytes(b"\xff" * 4096)

    def run(self, script, writes=-1):
        """Switch on, go through rows as `holding` makes them, and cut the power.

        With `writes`, the power fails in the write to the EEPROM that follows so many.
        """
        rows = np.vstack(script).astype("<i2")
        clock = self.addresses["timer0_millis"], self.addresses["timer0_overflow_count"]
        arguments = self.chip, self.image, self.eeprom, rows.shape[1] - 1, writes, *clock
        done = subprocess.run(
            [_emulator(), *map(str, arguments)], input=rows.tobytes(), capture_output=True
        )
        assert done.returncode == 0, "the sketch has crashed, or hangs"
        *changes, (lowest, cycles) = [map(int, line.split()) for line in done.stderr.splitlines()]
        spare = lowest - self.addresses["_end"]
        assert spare >= 0, "the stack overflowed"
        edges = [row for row, _ in changes] + [None]
        flashes = list(zip(edges[::2], edges[1::2], strict=False))
        return Session(done.stdout.decode().splitlines(), flashes, spare, cycles / HERTZ)


def holding(buttons, rows):
    """Rows during which these buttons, numbered from 0, are held."""
    return np.column_stack([np.full(len(rows), sum(1 << button for button in buttons)), rows])


@cache
def _emulator():
    program, source = arduino.scratch("bin") / "learner_board", Path(__file__).with_suffix(".c")
    arduino.shell("gcc", "-O2", "-Wall", "-Wextra", "-Werror", source, "-o", program, "-lsimavr")
    return program
