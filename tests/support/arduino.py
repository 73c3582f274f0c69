"""Build sketches with Debian's arduino-builder, and talk to them on simavr."""

import re
import subprocess
import tempfile
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from mlpbp.files import FIRMWARE

BOARDS = {
    "mega": ("arduino:avr:mega:cpu=atmega2560", "atmega2560"),
    "uno": ("arduino:avr:uno", "atmega328p"),
}

_scratch = tempfile.TemporaryDirectory(prefix="sketches")  # removed when Python exits


def shell(*command, **options):
    """The command's output. A failure fails the test, with all that was printed."""
    done = subprocess.run(
        list(map(str, command)), capture_output=True, encoding="utf-8", timeout=300, **options
    )
    assert done.returncode == 0, f"{command[0]}: {done.stdout}{done.stderr}"
    return done


@dataclass
class Program:
    elf: Path
    board: str
    spare: int = 0  # the bytes of SRAM that the last talk never touched

    def talk(self, send=(), lines=None, seconds=20, boots=1):
        """The lines that it prints. After each, it is sent the next line of `send`.

        A boot ends after `lines` lines (by default a greeting, and an answer to each line sent),
        and fails after `seconds` of the chip's time, or if the stack has reached the variables.
        """
        image = self.elf.with_suffix(".flash")
        shell("avr-objcopy", "-O", "binary", "-j", ".text", "-j", ".data", self.elf, image)
        arguments = BOARDS[self.board][1], image, lines or len(send) + 1, seconds, boots
        done = shell(_emulator(), *arguments, input="".join(f"{line}\n" for line in send))
        variables_end = re.search(r"0080(\w+) \w _end\n", shell("avr-nm", self.elf).stdout)[1]
        self.spare = int(done.stderr.split()[-1]) - int(variables_end, 16)
        assert self.spare >= 0, "the stack overflowed"
        return done.stdout.splitlines()


def build(sketch, board="mega", libraries=None):
    """Compile the sketch in a folder, with the mlpbp library installed. Warnings fail."""
    sketch, build_path = Path(sketch), Path(tempfile.mkdtemp(dir=_scratch.name))
    libraries = libraries or scratch("libraries", mlpbp=FIRMWARE / "mlpbp")
    done = shell(
        *("arduino-builder", "-compile", "-warnings", "all", "-fqbn", BOARDS[board][0]),
        *("-hardware", "/usr/share/arduino/hardware", "-hardware", "/usr/share/arduino-builder"),
        *("-tools", "/usr/bin", "-libraries", libraries),
        *("-build-path", build_path, "-build-cache", scratch("cache")),
        # Debian's core uses a macro that Debian's compiler defines only for C.
        *("-prefs", "compiler.cpp.extra_flags=-DDECIMAL_DIG=__DECIMAL_DIG__"),
        sketch / f"{sketch.name}.ino",
    )
    warnings = [line for line in (done.stdout + done.stderr).splitlines() if "warning:" in line]
    assert not [line for line in warnings if not line.startswith("/usr/")]
    return Program(build_path / f"{sketch.name}.ino.elf", board)


def scratch(name, **links):
    folder = Path(_scratch.name) / name
    if not folder.exists():
        folder.mkdir()
        for link, target in links.items():
            (folder / link).symlink_to(target)
    return folder


@cache
def _emulator():
    program, source = scratch("bin") / "serial_session", Path(__file__).parent / "serial_session.c"
    shell("gcc", "-O2", "-Wall", "-Wextra", "-Werror", source, "-o", program, "-lsimavr")
    return program
