"""The board's end of the link: checked calls through the raw REPL.

A frame is hexadecimal for: checksum (3 bytes), sequence number (1 byte), text, a zero byte, data.
A request's text is an expression; the reply's is its value, or "!" and an exception.
"""

import gc

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

try:
    from binascii import hexlify, unhexlify
except ImportError:  # the smallest CircuitPython boards

    def hexlify(data: bytes) -> bytes:  # type: ignore[misc]
        return bytes(b"0123456789abcdef"[byte >> shift & 15] for byte in data for shift in (4, 0))

    def unhexlify(text: str) -> bytes:  # type: ignore[misc]
        return bytes(int(text[i : i + 2], 16) for i in range(0, len(text), 2))


answered = [-1, b""]  # the last request's number, and its reply


def checksum(body: "Iterable[int]") -> bytes:
    """A 1 and then the bytes, read as one number, modulo a prime that keeps it under 2**30."""
    total = 1
    for byte in body:
        total = (total << 8 | byte) % 3999971
    return bytes((total >> 16, total >> 8 & 255, total & 255))


def text(value: str) -> bytes:
    return bytes(value + "\0", "utf-8")  # the smallest boards have no `encode`


def run(source: bytes) -> None:
    gc.collect()  # or what it defines would lie among old requests, and split the free memory
    exec(source, globals())


def serve(request: str) -> None:
    frame = unhexlify(request)
    if frame[:3] != checksum(frame[3:]):
        return
    if frame[3] != answered[0]:  # otherwise the reply was lost: repeat it, but not the work
        end = frame.index(b"\0", 4)
        answered[:] = frame[3], b"!KeyboardInterrupt\0"
        try:
            value = eval(frame[4:end], globals(), {"data": frame[end + 1 :]})
            answered[1] = b"\0" + value if type(value) is bytes else text(repr(value))
        except MemoryError:
            answered[1] = b"!MemoryError\0"
        except Exception as error:
            answered[1] = text("!" + repr(error))
    body = frame[3:4] + answered[1]  # type: ignore[operator]
    print("{%s}" % str(hexlify(checksum(body) + body), "utf-8"))
