"""What passes between the page and the server."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from mlpbp.data.names import quoted
from mlpbp.errors import InputError
from mlpbp.network.model import Array

Message = dict[str, Any]  # JSON, with its "type"
Send = Callable[[Message], None]


def numbers(values: Array) -> Any:
    """As lists, with None for what JSON cannot hold."""
    return np.where(np.isfinite(values), values, np.array(None)).tolist()


def local_port(port: str) -> str:
    """pyserial's other kinds of address could reach another computer, or write a file."""
    device = re.fullmatch(r"/dev/[\w./:-]+", port) and Path(port).is_char_device()
    if not (device or re.fullmatch(r"COM\d+|socket://(127\.0\.0\.1|localhost):\d+", port)):
        raise InputError(
            f"{quoted(port)} is not a serial port of this computer. Plug the board in, and choose "
            "its port from the list."
        )
    return port
