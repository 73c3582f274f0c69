"""Reading what a board prints. Nothing is sent to it, so its program runs on."""

import math
import time
from collections.abc import Callable, Generator

from mlpbp.data.names import quoted
from mlpbp.errors import InputError
from mlpbp.recording.printed import Printed, Row
from mlpbp.targets.serial_port import open_port

MIDWAY_SECONDS = 0.1  # a board that is heard this soon was printing already, perhaps in mid-line
POLL_SECONDS = 0.01
PATIENCE_SECONDS = 5.0  # after which a port without readings gets a note


def batches(
    port: str, baud: int, printed: Printed, note: Callable[[str], object] = lambda _: None
) -> Generator[list[Row], None, None]:
    """The new rows, if any, about a hundred times a second, until the board is unplugged."""
    if not 0 < baud <= 100_000_000:
        raise InputError(f"No port runs at {baud} baud. Give the number in Serial.begin.")
    deadline = time.monotonic() + PATIENCE_SECONDS
    with open_port(port, baud) as link:
        link.timeout = 0  # a read that waits would lose its bytes with the cable
        silent = True
        opened = time.monotonic()
        while True:
            try:
                data, now = link.read(4096), time.monotonic()
            except OSError:
                break
            if data and silent:
                silent = False
                printed.unfinished = b"\0" if now < opened + MIDWAY_SECONDS else b""
            rows = printed.take(data, now)
            yield rows
            if rows:
                deadline = math.inf
            elif now > deadline and not printed.waiting:
                deadline = math.inf
                note(f"Waiting for readings. {why_no_rows(printed)}")
            time.sleep(0 if data else POLL_SECONDS)
    yield printed.release()


def why_no_rows(printed: Printed) -> str:
    heard = printed.odd or printed.unfinished.decode(errors="replace").strip("\0")
    if not heard:
        return "The board prints nothing. Start its program, and check the port."
    if "\ufffd" in heard or not heard.replace("\t", " ").isprintable():
        return "What comes is not text. Give --baud the speed in the sketch's Serial.begin."
    return f"The board prints {quoted(heard)}, but no lines like 1.5,20 or x:1.5,y:20."
