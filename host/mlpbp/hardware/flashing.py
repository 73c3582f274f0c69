"""Writing the firmware, and perhaps an int8 model, to a Mega through avrdude."""

import logging
import os
import re
import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from intelhex import IntelHex

from mlpbp.errors import BoardError, MlpbpError
from mlpbp.hardware.image import image
from mlpbp.hardware.ports import resolve
from mlpbp.network import int8
from mlpbp.network.model import Model, as_model
from mlpbp.targets import avr_layout
from mlpbp.targets.avr import Avr
from mlpbp.targets.avr_order import flashable, stalls_bootloader
from mlpbp.targets.serial_port import open_port

BOOTLOADER_BAUD = 115_200

# Where the Arduino IDE keeps its copy: a folder from the environment, and a pattern below it.
_IDE_2, _IDE_1 = "packages/arduino/tools/avrdude/*/bin", "hardware/tools/avr/bin"
_ARDUINO_FOLDERS = (
    ("~", f".arduino15/{_IDE_2}"),  # Linux
    ("~", f"snap/arduino/current/.arduino15/{_IDE_2}"),
    ("~", f"arduino-1*/{_IDE_1}"),
    ("/opt", f"arduino*/{_IDE_1}"),
    ("~", f"Library/Arduino15/{_IDE_2}"),  # macOS
    ("/Applications", f"Arduino.app/Contents/Java/{_IDE_1}"),
    ("${LOCALAPPDATA}", f"Arduino15/{_IDE_2}"),  # Windows
    ("${ProgramFiles(x86)}", f"Arduino/{_IDE_1}"),
    ("${ProgramFiles}", f"Arduino/{_IDE_1}"),
)


def flash(port: str = "auto", model: Model | str | Path | None = None) -> str:
    """Put the firmware on a Mega, with `model` in int8, and see that it answers. Gives the port."""
    block = b""
    if model is not None:
        model = as_model(model)
        avr_layout.numbers(model, "int8")  # refuses what the firmware would, before it is written
        block = int8.block(flashable(model)[0])
    data = image(block)
    if stalls_bootloader(data):
        raise MlpbpError(
            "This build of the firmware spells `!!!`, at which old bootloaders hang. "
            "Change its source a little, and build it again."
        )
    avrdude, port = _find_avrdude(), resolve("avr", port)
    open_port(port, BOOTLOADER_BAUD).close()  # avrdude would not say what to do if this fails
    _write(avrdude, port, data)
    with Avr(port) as board:
        if model is not None:
            board.load(model, "int8")  # the board checks the model's CRC, and that it has room
    return port


def _find_avrdude() -> list[str]:
    """The start of its command line."""
    if program := shutil.which("avrdude"):
        return [program]
    for root, pattern in _ARDUINO_FOLDERS:
        top = Path(os.path.expandvars(os.path.expanduser(root)))
        for folder in sorted(top.glob(pattern), reverse=True):  # the latest version first
            for name in ("avrdude", "avrdude.exe"):
                if (folder / name).is_file():  # this copy does not find its settings by itself
                    return [str(folder / name), "-C", str(folder.parent / "etc" / "avrdude.conf")]
    raise MlpbpError(
        "Flashing needs avrdude, which is neither on the PATH nor in an Arduino IDE. Install the "
        "IDE with its AVR boards, or run `sudo apt install avrdude` or `brew install avrdude`."
    )


def _write(avrdude: list[str], port: str, data: bytes) -> None:
    with TemporaryDirectory(prefix="mlpbp-") as scratch:
        file, contents = Path(scratch, "image.hex"), IntelHex()
        contents.frombytes(data)
        contents.write_hex_file(str(file))
        command = [
            *(*avrdude, "-q", "-p", "atmega2560", "-c", "wiring", "-b", str(BOOTLOADER_BAUD)),
            *("-P", re.sub("^socket://", "net:", port)),
            *("-D", "-U", f"flash:w:{file}:i"),  # -D: the bootloader refuses to erase the chip
        ]
        status, said = _run(command)
    if status == 0:
        return
    if "timeout communicating" in said and not re.search("(?i)signature|writing", said):
        raise BoardError(
            f"No Mega's bootloader answers on {port}. Check the port with `mlpbp boards`, take "
            "anything off pins 0 and 1, and try again. A virtual board has no bootloader: "
            "start it with `mlpbp board avr --model FILE`."
        )
    lines = [line.strip() for line in said.splitlines() if "ioctl" not in line]  # that is harmless
    faults = [line for line in lines if re.search("(?i)error|expected", line)] or lines
    raise BoardError(
        f"Flashing {port} failed: {'; '.join(faults[-2:])}. Check that the board "
        "is a Mega 2560 and that its cable is sound, and run `mlpbp flash` again."
    )


def _run(command: list[str]) -> tuple[int, str]:
    """The exit status and the output. avrdude is left to retry: real boards miss a call or two."""
    try:
        process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            errors="replace",
        )
    except OSError as error:
        raise MlpbpError(f"Cannot run {command[0]}: {error.strerror}. Install it again.") from None
    said = ""
    with process:
        try:
            for line in process.stdout or ():
                if "timeout" in line and "timeout" not in said:
                    logging.getLogger(__name__).warning(
                        "The bootloader did not answer, and avrdude is trying again. "
                        "If this takes over two minutes, press Ctrl-C."
                    )
                said += line
            process.wait()
        finally:
            process.kill()  # it has ended, unless the user has interrupted
    return process.returncode, said
