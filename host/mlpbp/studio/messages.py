"""What passes between the page and the server."""

import os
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

_OWN_WORDS = {"--baud": "Baud", "more epochs, more rows,": "more takes,"}
_SENTENCE_END = re.compile(r"(?<=[.?])\s+")
_CLAUSE_END = re.compile(r"[,;:] ")
_COMMAND_LINE = re.compile(r"(?<![\w'-])--[a-z]|`mlpbp ")


def for_page(text: str, folder: Path | None = None) -> str:
    """A note or an error without its advice for the command line, which the page cannot follow.

    The first sentence states the fact, so it loses no more than its last clauses. Files are
    named without their `folder`.
    """
    for words, pages_own in _OWN_WORDS.items():
        text = text.replace(words, pages_own)
    if folder:
        text = text.replace(f"{folder}{os.sep}", "").replace(str(folder), "The folder")
    fact, *others = _SENTENCE_END.split(text)
    if option := _COMMAND_LINE.search(fact):
        ends = [end.start() for end in _CLAUSE_END.finditer(fact, 0, option.start())]
        fact = f"{fact[: ends[-1]]}." if ends else ""
    advice = [sentence for sentence in others if not _COMMAND_LINE.search(sentence)]
    return " ".join([fact, *advice]).strip()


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
