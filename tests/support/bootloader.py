"""A Mega with an old STK500v2 bootloader, for real avrdude to write to (Atmel's note AVR068).

It has the real one's quirks: it hangs at `!!!`, refuses a chip erase, erases pages in order from 0
wherever it is told to write, and can only clear bits in a page that it has not erased.
"""

import operator
from functools import reduce

from faults import Wire
from intelhex import IntelHex

from mlpbp.hardware import virtual
from mlpbp.hardware.image import BOOTLOADER_ADDRESS, PAGE_BYTES

START, TOKEN, OK, FAILED = 0x1B, 0x0E, b"\x00", b"\xc0"
SIGN_ON, SET_PARAMETER, GET_PARAMETER, LOAD_ADDRESS, SPI_MULTI = 0x01, 0x02, 0x03, 0x06, 0x1D
ENTER, LEAVE, PROGRAM_FLASH, READ_FLASH, READ_SIGNATURE = 0x10, 0x11, 0x13, 0x14, 0x1B


def message(sequence, body):
    start = bytes([START, sequence, *len(body).to_bytes(2, "big"), TOKEN]) + body
    return start + bytes([reduce(operator.xor, start)])


class Bootloader(Wire):
    """Once avrdude has left, `port` leads to a virtual Mega that runs what was written.

    It misses one message for each command in `missed`.
    """

    def __init__(
        self, folder, *, socket=False, signature=b"\x1e\x98\x01", stuck_at=None, missed=()
    ):
        self.missed = list(missed)
        self.flash = bytearray(b"\x5a" * BOOTLOADER_ADDRESS)  # an earlier sketch
        self.heard, self.hung = b"", False
        self._hex, self._signature, self._stuck_at = folder / "flashed.hex", signature, stuck_at
        self._address = self._erased = 0
        self._left = False
        super().__init__(None, socket=socket)

    def _serve(self):
        unread = b""
        while self._plugged and not self._left:
            data = self._host.read() or b""
            self.hung |= b"!!!" in self.heard[-2:] + data
            self.heard += data
            unread = b"" if self.hung else self._take(unread + data)
        flashed = IntelHex()
        flashed.frombytes(self.flash[: max(self._erased, PAGE_BYTES)])
        flashed.write_hex_file(str(self._hex))
        with virtual.mega(firmware=self._hex) as board:
            self._board_port = board.port
            super()._serve()

    def _take(self, unread):
        """Answer the first message, if it is whole. Gives what remains."""
        unread = unread[unread.find(START) :] if START in unread else b""
        end = 6 + int.from_bytes(unread[2:4], "big")
        if len(unread) < end:
            return unread
        sequence, body = unread[1], unread[5 : end - 1]
        if body[0] in self.missed:
            self.missed.remove(body[0])
        elif unread[:end] == message(sequence, body):
            self._host.write(message(sequence, body[:1] + self._answer(body)))
        return unread[end:]

    def _answer(self, body):
        command, size = body[0], int.from_bytes(body[1:3], "big")
        if command == LOAD_ADDRESS:
            self._address = 2 * int.from_bytes(body[1:5], "big") & 0xFFFFFFFF
        elif command == PROGRAM_FLASH:
            self._program(body[10 : 10 + size])
        elif command == READ_FLASH:
            self._address += size
            return OK + self.flash[self._address - size : self._address] + OK
        elif command == SIGN_ON:
            return OK + b"\x08AVRISP_2"
        elif command == GET_PARAMETER:
            return OK + b"\x02"
        elif command == READ_SIGNATURE:
            return OK + bytes([self._signature[body[4]]]) + OK
        elif command == SPI_MULTI:
            answer = self._signature[body[6]] if body[4] == 0x30 else 0
            return OK + bytes([0, body[4], 0, answer]) + OK
        elif command == LEAVE:
            self._left = True
        elif command not in (SET_PARAMETER, ENTER):
            return FAILED
        return OK

    def _program(self, page):
        self.flash[self._erased : self._erased + PAGE_BYTES] = b"\xff" * PAGE_BYTES
        self._erased += PAGE_BYTES
        for byte in page:
            self.flash[self._address] &= 0 if self._address == self._stuck_at else byte
            self._address += 1
