"""The serial endpoints that a virtual board sits behind: a pty, or a socket where there is none."""

import contextlib
import os
import select
import socket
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
        import tty  # POSIX only

        self._master, slave = os.openpty()
        tty.setraw(slave)
        self.port = os.ttyname(slave)
        os.close(slave)  # from now on a read fails unless a client has the port open
        os.set_blocking(self._master, False)
        self._open = False

    def read(self) -> bytes | None:
        select.select([self._master], [], [], POLL_SECONDS)
        try:
            data = os.read(self._master, 65536) or None
        except BlockingIOError:
            data = b""
        except OSError:
            data = None
        self._open = data is not None
        if data is None:
            time.sleep(POLL_SECONDS / 10)
        return data

    def write(self, data: bytes) -> None:
        with contextlib.suppress(OSError):
            while data and self._open:
                select.select([], [self._master], [], POLL_SECONDS)
                with contextlib.suppress(BlockingIOError):
                    data = data[os.write(self._master, data) :]

    def close(self) -> None:
        self._open = False
        os.close(self._master)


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
