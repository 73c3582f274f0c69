"""The names in a .zip archive. Windows writes them in its own code page, and does not say which."""

import re
from collections.abc import Sequence

# What the letters beyond ASCII look like in each, if it is the right one. The first to fit wins.
_LATIN = r"(?<=[A-Za-z])[À-ÿ]{1,2}|[À-ÿ]{1,2}(?=[A-Za-z])"
_LETTERS = {
    "cp437": _LATIN,
    "cp850": _LATIN,
    "cp866": r"(?<![A-Za-z])[\u0410-\u044f\u0401\u0451]+(?![A-Za-z\u0410-\u044f])",  # Cyrillic
    "cp932": r"[\u3000-\u30ff\u4e00-\u9fff]+",  # Japanese
    "euc-kr": r"[\uac00-\ud7a3]+",  # Korean
    "gb2312": r"[\u4e00-\u9fff]+",  # simplified Chinese
    "big5": r"[\u4e00-\u9fff]+",  # traditional Chinese
}


def encoding_of(names: Sequence[bytes]) -> str:
    """The likeliest. macOS and Linux write UTF-8, also without saying so."""
    written = b"\n".join(names)
    for encoding, letters in {"utf-8": r"[^\0-\x7f]+", **_LETTERS}.items():
        try:
            if re.sub(letters, "", written.decode(encoding)).isascii():
                return encoding
        except UnicodeDecodeError:
            continue
    return "cp437"  # as the format's own description has it
