"""Checked calls to a MicroPython or CircuitPython board, through its raw REPL.

device/remote/link.py is the other end, and describes the frames. A damaged request or reply is
sent again; the board knows a repeated request by its number, and does the work only once.

A request may be on the wire long after `write` returns, and a busy board buffers only a few hundred
bytes. So nothing long is sent again until the board has answered a short question that went after.
"""

import contextlib
import itertools
import re
import time
from collections.abc import Callable, Iterator

from mlpbp.errors import BoardError
from mlpbp.targets.device_source import statements
from mlpbp.targets.serial_port import open_port

CTRL_A, CTRL_B, CTRL_C, CTRL_D = b"\x01", b"\x02", b"\x03", b"\x04"
RAW_BANNER = b"raw REPL; CTRL-B to exit\r\n>"  # the one banner that CircuitPython leaves in English

WAKE_SECONDS = 7.0  # for a board to boot and show its REPL
PATIENCE_SECONDS = 6.0  # for a reply
NUDGE_SECONDS = 0.25  # of silence, before asking whether the board is idle
BYTE_SECONDS = 1e-4  # at 115200 baud
ATTEMPTS = 12


class OutOfMemory(BoardError):
    """The board raised MemoryError."""


class WasReset(BoardError):
    """The board has lost our end of the link."""


class Raised(BoardError):
    """The board raised another exception."""

    def __init__(self, port: str, exception: str) -> None:
        super().__init__(
            f"The board on {port} raised {exception}. "
            "Its firmware may be too old: docs/micropython.md lists the versions that work."
        )
        self.exception = exception


def checksum(body: bytes) -> bytes:
    return (int.from_bytes(b"\1" + body, "big") % 3999971).to_bytes(3, "big")


class RawRepl:
    """Stops whatever the board is running. Nothing is written to its files."""

    def __init__(self, port: str) -> None:
        self.port = port
        self.patience = PATIENCE_SECONDS
        self._number, self._questions = 0, itertools.count(100)
        self._serial = open_port(port, 115200)
        try:
            self.restart()
        except BaseException:
            self._serial.close()  # without a farewell: this may not be a Python board
            raise

    def restart(self) -> None:
        """Get a fresh interpreter that has our end of the link."""
        deadline = time.monotonic() + WAKE_SECONDS
        with self._wire():
            self._wake(deadline)
            # A soft reset frees the memory, and stops the timers, of the program that was running.
            self._serial.write(CTRL_D)
            if not self._hears(RAW_BANNER, 1.0):
                self._wake(deadline + 1)
        # There is no checksum on the board yet, so it repeats what it was given.
        for source in statements("remote/link.py"):
            echo = source.replace("\n", "\r\n").encode()
            self._exchange(
                f"_={source!r}\nprint('<',exec(_)or _,'>')".encode(),
                lambda heard, echo=echo: b"" if b"< %b >" % echo in heard else None,  # type: ignore[misc]
            )

    def run(self, source: str) -> None:
        """Execute statements among the board's globals."""
        self.call("run(data)", source.encode())

    def call(self, expression: str, data: bytes = b"") -> bytes:
        """Evaluate `expression`, which may use `data`. Gives bytes as they are, else the repr."""
        self._number = (self._number + 1) % 256
        body = b"%c%b\0%b" % (self._number, expression.encode(), data)
        request = f"serve('{(checksum(body) + body).hex()}')".encode()
        text, _, data = self._exchange(request, self._find_reply).partition(b"\0")
        if text == b"!MemoryError":
            raise self._out_of_memory()
        if text == b"!KeyboardInterrupt":
            raise self._lost("was interrupted in mid-step by noise on the line")
        if text.startswith(b"!"):
            raise Raised(self.port, text[1:].decode(errors="replace"))
        return text or data

    def close(self) -> None:
        """Leave the board at its ordinary prompt."""
        with contextlib.suppress(OSError):
            self._serial.write(CTRL_C + CTRL_B)
        with contextlib.suppress(OSError):
            self._serial.close()

    def _wake(self, deadline: float) -> None:
        while time.monotonic() < deadline:
            self._serial.write(b"\r" + CTRL_C + CTRL_C + b"\r" + CTRL_A)
            if self._hears(RAW_BANNER, 0.5):
                return
        raise BoardError(
            f"No MicroPython or CircuitPython answers on {self.port}: the board has other "
            "firmware, or a program that ignores Ctrl-C. Press its reset button and try again, "
            "or flash one of the two. For an Arduino Mega, use avr@PORT."
        )

    def _hears(self, text: bytes, seconds: float) -> bool:
        heard, deadline = b"", time.monotonic() + seconds
        while text not in heard and time.monotonic() < deadline:
            heard = heard[-len(text) :] + self._read()
        return text in heard

    def _exchange(self, request: bytes, find: Callable[[bytes], bytes | None]) -> bytes:
        """Send `request` until `find` sees its reply in what comes back."""
        with self._wire():
            for attempt in range(ATTEMPTS):
                start = time.monotonic()
                if attempt:
                    self._resend(request)
                else:
                    self._serial.write(request + CTRL_D)
                heard, idle = self._listen(request, find)
                if (reply := find(heard)) is not None:
                    # A board that has been this slow may be slower yet.
                    self.patience = max(self.patience, 4 * (time.monotonic() - start))
                    return reply
                if not idle:
                    break
        if b"MemoryError" in heard:
            raise self._out_of_memory()
        if b"NameError" in heard:
            raise self._lost("was reset, and has lost the network", WasReset)
        if idle:
            raise self._lost("keeps sending or receiving damaged bytes")
        raise self._lost("stopped answering")

    def _listen(self, request: bytes, find: Callable[[bytes], bytes | None]) -> tuple[bytes, bool]:
        """What the board says up to its reply, and whether it has shown that it is idle."""
        heard, answer = b"", b""  # to the latest question
        arrival = time.monotonic() + len(request) * BYTE_SECONDS
        ask_at = time.monotonic() + NUDGE_SECONDS
        while (now := time.monotonic()) < arrival + self.patience:
            fresh = self._read()
            heard = heard[-100_000:] + fresh
            prompt = heard.endswith((b">", b">>> "))
            if answer and answer in heard and (prompt or not fresh):
                return heard, True
            finished = prompt and not answer
            if (finished or not fresh) and find(heard) is not None:
                break
            if finished or (not fresh and now > ask_at):
                answer = self._ask_if_idle(request, heard)
                ask_at = now + max(now - arrival, NUDGE_SECONDS)  # ever less often: they pile up
        return heard, False

    def _ask_if_idle(self, request: bytes, heard: bytes) -> bytes:
        """Gives the answer that will come once the board has dealt with all that went before."""
        number, lately = next(self._questions), heard.rpartition(RAW_BANNER)[2]
        # Ctrl-C could cut a training step in two, so it is only for leaving the REPL for people,
        # which prompts and echoes.
        friendly = any(sign in lately for sign in (b">>>", request[-12:], b"print(~"))
        self._serial.write(CTRL_C * friendly + CTRL_A + b"print(~%d)" % number + CTRL_D)
        return b"OK%d\r" % ~number

    def _resend(self, request: bytes) -> None:
        line = CTRL_A + request + CTRL_D
        for start in range(0, len(line), 256):  # slowly: some USB stacks drop a long burst
            time.sleep(0.01 if start else 0)
            self._serial.write(line[start : start + 256])

    def _find_reply(self, heard: bytes) -> bytes | None:
        for digits in re.findall(rb"\{((?:[0-9a-f]{2}){5,})\}", heard):
            frame = bytes.fromhex(digits.decode())
            if frame[:3] == checksum(frame[3:]) and frame[3] == self._number:
                return frame[4:]
        return None

    def _read(self) -> bytes:
        """What has arrived, or b"" after a moment of silence."""
        data = self._serial.read(1)
        while data and len(data) < 4096 and (waiting := self._serial.in_waiting):
            data += self._serial.read(waiting)
        return data

    @contextlib.contextmanager
    def _wire(self) -> Iterator[None]:
        try:
            yield
        except OSError:
            raise self._lost("was unplugged, or has stopped reading") from None

    def _lost(self, what: str, kind: type[BoardError] = BoardError) -> BoardError:
        return kind(
            f"The board on {self.port} {what}. Check its cable and its power, and try again."
        )

    def _out_of_memory(self) -> OutOfMemory:
        return OutOfMemory(
            f"The board on {self.port} ran out of memory (MemoryError). Use smaller hidden "
            "layers, or --format q16 or firmware with ulab, which hold a network in less."
        )
