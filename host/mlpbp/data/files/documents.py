"""JSON, and CBOR, which holds the same in fewer bytes."""

import io
import json
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from mlpbp.data.limits import MAX_DEPTH, MAX_DOCUMENT
from mlpbp.data.names import quoted
from mlpbp.errors import InputError

HEAD_BYTES = 4096

_START = re.compile(rb"(\xef\xbb\xbf)?\s*[{\[]")
_RECORDINGS = re.compile(rb'"(protected|interval_ms|recordings)"\s*:')
_FLAT_LINE = re.compile(rb"\W{0,3}?[{\[][^{}\[\]]*[}\]][\],\s]*")  # as a board may print a row
_STRING = re.compile(rb'"(?:[^"\\]|\\.)*(?:"|\\?\Z)', re.DOTALL)
_STEPS = bytes.maketrans(b"[{]}", b"\x01\x01\xff\xff")  # as signed bytes, 1 and -1
_NO_BRACKETS = bytes(set(range(256)) - set(b"[{]}"))


def holds_recordings(head: bytes) -> bool:
    """Whether a JSON file's first bytes, in UTF-8 or UTF-16, are like those that are read."""
    return bool(_RECORDINGS.search(head.replace(b"\0", b"")))


def is_document(content: bytes, name: str, known: Sequence[str]) -> bool:
    """Whether this is CBOR or JSON, and not a capture that has some JSON on each line.

    `known` are names that its columns are expected to have.
    """
    head, named = content[:HEAD_BYTES], name.lower().endswith(".json")
    if _is_cbor(content, name) or (named and holds_recordings(head)):
        return True
    if not _START.match(head):
        return named and not re.search(rb"\d", head)
    lines = [line.strip() for line in head.splitlines() if line.strip()]
    rows = sum(bool(_FLAT_LINE.fullmatch(line) and re.search(rb"\d", line)) for line in lines)
    expected = any(f'"{column}"'.encode() in head for column in known)
    if rows * 2 > len(lines) and (rows > 1 or expected or not named):
        return False
    with suppress(InputError):
        return named or parsed(content, name) is not None
    return False


def parsed(content: bytes, name: str) -> Any:
    if len(content) > MAX_DOCUMENT:
        raise InputError(f"{name} is over the limit of {MAX_DOCUMENT:,} bytes. Use a part of it.")
    if not content.strip():
        raise InputError(f"{name} is empty. Export it again, or remove it.")
    return _from_cbor(content, name) if _is_cbor(content, name) else _from_json(content, name)


def _is_cbor(content: bytes, name: str) -> bool:
    is_map = b"\xa0" < content[:1] <= b"\xbf" and b"interval_ms" in content[:HEAD_BYTES]
    return is_map or (name.lower().endswith(".cbor") and not _START.match(content))


def _from_cbor(content: bytes, name: str) -> Any:
    import cbor2

    try:
        return cbor2.load(io.BytesIO(content), max_depth=MAX_DEPTH)  # boards pad it at the end
    except (cbor2.CBORError, ValueError) as error:
        raise InputError(
            f"{name} is damaged, cut short or nested over {MAX_DEPTH} deep ({quoted(error)}). "
            "Export it again, or remove it."
        ) from None


def _from_json(content: bytes, name: str) -> Any:
    steps = np.frombuffer(_STRING.sub(b"", content).translate(_STEPS, _NO_BRACKETS), np.int8)
    if steps.cumsum(dtype=np.int32).max(initial=0) > MAX_DEPTH:
        raise InputError(f"{name} is nested over the limit of {MAX_DEPTH} deep. Save it as CSV.")
    try:
        return json.loads(content)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{name} is damaged or cut short ({error}). Export it again, or remove it."
        ) from None
