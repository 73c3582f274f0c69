"""The serial endpoints that a virtual board sits behind: a pty, or a socket where there is none."""

import contextlib
import os
import select
import socket
import threading
import time
from typing import Protocol

POLL_SECONDS = 0.05


class Endpoint(Protocol):
    port: str

    def read(self) -> bytes | None:
        """What the client sent, b"" after a short wait, or None while the port is not open."""

    def write(self, data: bytes) -> None:
        """Send to the client. With none there the bytes are lost, as on a real wire."""

    def close(self) -> None: ...


class Pty:
    def __init__(self) -> None:
        import fcntl  # these three are POSIX only
        import termios
        import tty

        self._master, slave = os.openpty()
        tty.setraw(slave)
        self.port = os.ttyname(slave)
        os.close(slave)  # from now on a read fails unless a client has the port open
        os.set_blocking(self._master, False)
        fcntl.ioctl(self._master, termios.TIOCPKT, b"\1\0\0\0")  # see _opened_anew
        self._open = False
        self._writing = threading.Lock()

    def read(self) -> bytes | None:
        select.select([self._master], [], [], POLL_SECONDS if self._open else 0)
        try:
            packet = os.read(self._master, 65536)  # a byte of news, then the data
        except BlockingIOError:
            packet = b"\0"
        except OSError:
            packet = b""
        if not packet or (self._opened_anew(packet[0]) and self._open):
            self._open = False
            time.sleep(POLL_SECONDS / 10)
            return None
        self._open = True
        return packet[1:]

    def write(self, data: bytes) -> None:
        with self._writing, contextlib.suppress(OSError):
            while data and self._open:
                select.select([], [self._master], [], POLL_SECONDS)
                with contextlib.suppress(BlockingIOError):
                    data = data[os.write(self._master, data) :]

    def close(self) -> None:
        self._open = False
        with self._writing:  # or a late write could reach the next file to get this number
            os.close(self._master)

    def _opened_anew(self, news: int) -> bool:
        """A port can be closed and opened between two reads. What shows it is that opening sets a
        speed, in place of one that nobody uses, and then flushes the input."""
        import termios

        if not news & termios.TIOCPKT_FLUSHREAD:
            return False
        with contextlib.suppress(termios.error, OSError):
            *flags, _, speed, keys = termios.tcgetattr(self._master)
            if speed != termios.B50:
                # At the client's end: at ours, macOS would discard what the client has written.
                slave = os.open(self.port, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)
                with open(slave, "rb", buffering=0):
                    termios.tcsetattr(slave, termios.TCSANOW, [*flags, *[termios.B50] * 2, keys])
                return True
        return False


class Socket:
    def __init__(self) -> None:
        self._server = socket.create_server(("127.0.0.1", 0))
        self.port = f"socket://127.0.0.1:{self._server.getsockname()[1]}"
        self._client: socket.socket | None = None

    def read(self) -> bytes | None:
        if not select.select([self._client or self._server], [], [], POLL_SECONDS)[0]:
            return b"" if self._client else None
        if self._client is None:
            self._client = self._server.accept()[0]
            self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            return b""
        with contextlib.suppress(OSError):
            if data := self._client.recv(65536):
                return data
        self._client.close()
        self._client = None
        return None

    def write(self, data: bytes) -> None:
        if client := self._client:
            with contextlib.suppress(OSError):
                client.sendall(data)

    def close(self) -> None:
        if self._client:
            self._client.close()
        self._server.close()
