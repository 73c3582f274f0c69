"""Requests and replies on the line to the Mega. docs/spec/protocol.md specifies them."""

import struct
import time
import zlib
from dataclasses import dataclass
from enum import IntEnum
from itertools import cycle

from mlpbp.errors import BoardError
from mlpbp.targets.serial_port import open_port

VERSION = 2
BAUD = 500_000
FRAME_DATA = 244
END, ESCAPE, ESCAPED_END, ESCAPED_ESCAPE = b"\xc0", b"\xdb", b"\xdb\xdc", b"\xdb\xdd"

BOOT_SECONDS = 2.5  # opening the port resets the board, and its bootloader then listens for 1 s
PATIENCE_SECONDS = 5.0
FIRST_WAIT, LONGEST_WAIT = 0.25, 1.5  # before a request is repeated; it doubles each time

# The board does not listen while it reports a damaged frame, and its UART keeps just two bytes. A
# repeat that began at once would be damaged in turn, for ever. This is what may be lost instead.
PREAMBLE = END * 16

Command = IntEnum(
    "Command", "HELLO CONFIGURE WRITE READ TRAIN LEARN PREDICT SAVE RESTORE DECAY", start=0
)
OK, INVALID, NO_ROOM, NOT_FOUND, JUST_RESET, DAMAGED = 0, 1, 2, 3, 0x80, 0x81


@dataclass(frozen=True)
class Info:
    """The firmware's answer to HELLO."""

    source_hash: int
    virtual: bool
    arena_bytes: int  # SRAM set aside for networks
    flash_bytes: int
    static_bytes: int  # SRAM outside the arena
    stack_peak: int  # since the last reset
    stack_room: int


def encode(sequence: int, code: int, data: bytes = b"") -> bytes:
    body = bytes([sequence, code]) + data
    body += struct.pack("<I", zlib.crc32(body))
    return END + body.replace(ESCAPE, ESCAPED_ESCAPE).replace(END, ESCAPED_END) + END


def decode(frame: bytes) -> bytes | None:
    """The sequence number, the code and the data between two ENDs, or None if they are damaged."""
    frame = frame.replace(ESCAPED_END, END).replace(ESCAPED_ESCAPE, ESCAPE)
    body, crc = frame[:-4], frame[-4:]
    return body if len(body) >= 2 and struct.pack("<I", zlib.crc32(body)) == crc else None


class Link:
    """A request is repeated until it is answered. The board sees that it takes effect only once."""

    def __init__(self, port: str) -> None:
        self.port = port
        self._serial = open_port(port, BAUD)
        self._sequences = cycle(range(1, 256))  # 0 marks what the board says unasked
        self._unread = b""
        self._greeted = False  # then the firmware is ours, and silence is the line's fault

    def close(self) -> None:
        self._serial.close()

    def await_greeting(self) -> None:
        """Stay silent, since any byte would keep the bootloader waiting for more."""
        deadline = time.monotonic() + BOOT_SECONDS
        while time.monotonic() < deadline and not self._greeted:
            self._greeted = self._receive(deadline) == bytes([0, JUST_RESET])

    def hello(self) -> Info:
        reply = (
            self.call(Command.HELLO)
            if self._greeted
            else self._exchange(Command.HELLO, b"", PATIENCE_SECONDS)
        )
        if reply is None or reply[1][:3] != b"mlp" or len(reply[1]) < 4:
            raise BoardError(
                f"Nothing on {self.port} answers as mlpbp's firmware does. If it is a Mega, run "
                f"`mlpbp flash {self.port}`. `mlpbp boards` shows what is on each port."
            )
        if (version := reply[1][3]) != VERSION:
            age = "an older" if version < VERSION else "a newer"
            raise BoardError(
                f"The firmware on {self.port} speaks {age} protocol (version {version}, "
                f"not {VERSION}). Run `mlpbp flash {self.port}`."
            )
        return Info(*struct.unpack_from("<I?5H", reply[1], 4))

    def call(self, command: Command, data: bytes = b"", slow: float = 0) -> tuple[int, bytes]:
        """The reply's status and data. `slow` is how many seconds more than usual it may take."""
        reply = self._exchange(command, data, PATIENCE_SECONDS + slow)
        if reply is None:
            raise BoardError(
                f"The board on {self.port} stopped answering, or was reset. "
                "Check its cable and its power."
            )
        return reply

    def _exchange(self, command: Command, data: bytes, patience: float) -> tuple[int, bytes] | None:
        sequence = next(self._sequences)
        request = encode(sequence, command, data)
        preamble, wait = b"", FIRST_WAIT
        while patience > 0:
            self._send(preamble + request)
            sent_at = time.monotonic()
            repeat_at = sent_at + min(wait, patience)
            while time.monotonic() < repeat_at:
                frame = self._receive(repeat_at)
                if frame and frame[0] == sequence:
                    return frame[1], frame[2:]
                if frame == bytes([0, JUST_RESET]) and command != Command.HELLO:
                    raise BoardError(
                        f"The board on {self.port} was reset, and has lost its network. Check its "
                        "power, and that no other program opens the port."
                    )
                if not frame or frame == bytes([0, DAMAGED]):  # a whole reply may still follow
                    repeat_at = min(repeat_at, time.monotonic() + 0.01)
                    wait = FIRST_WAIT / 2 if frame else wait
            # A longer time means that this computer stalled, which is not the board's fault.
            patience -= min(time.monotonic() - sent_at, LONGEST_WAIT + 0.1)
            preamble, wait = PREAMBLE, min(2 * wait, LONGEST_WAIT)
        return None

    def _receive(self, deadline: float) -> bytes | None:
        """The next frame's body; None if it is damaged, or if none comes in time."""
        while True:
            frame, end, rest = self._unread.lstrip(END).partition(END)
            if end:
                self._unread = rest
                return decode(frame)
            if time.monotonic() >= deadline:
                return None
            try:
                self._unread = frame[-1024:] + self._serial.read(self._serial.in_waiting or 1)
            except OSError:
                raise self._unplugged() from None

    def _send(self, request: bytes) -> None:
        try:
            self._serial.write(request)
        except OSError:
            raise self._unplugged() from None

    def _unplugged(self) -> BoardError:
        return BoardError(f"The board on {self.port} was disconnected. Plug it in again.")
