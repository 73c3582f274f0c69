"""A class's name is also the name of its takes' files, on any system."""

import re
import unicodedata
from collections.abc import Iterable

from mlpbp.data.labels import class_name
from mlpbp.data.names import key, quoted
from mlpbp.errors import InputError

LONGEST = 40
_RESERVED = '.<>:"/\\|?*'
_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)  # no file's name, on Windows
_HIDDEN = re.compile(r"^(~\$|__MACOSX)")  # a reader passes over such files


def checked(typed: str, others: Iterable[str] = ()) -> str:
    """The name as a reader will spell it. It may be one of the `others`, but not just like one."""
    name = class_name(typed)
    if name != _for_a_file(name):
        raise InputError(
            f"{quoted(typed)} cannot be a class, since it names the class's files. "
            f"Use up to {LONGEST} characters, and none of {' '.join(_RESERVED)}"
        )
    for other in others:
        if other != name and key(other) == key(name):
            raise InputError(
                f"There is a class {quoted(other)} already, and files cannot tell it from "
                f"{quoted(name)}. Choose another name."
            )
    return name


def kept_apart(names: Iterable[str], others: Iterable[str]) -> dict[str, str]:
    """A usable name for each of these. No two become one, and none hides behind the `others`."""
    spellings = {key(other): other for other in others}
    chosen: dict[str, str] = {}
    for name in sorted(names, key=lambda name: name != _for_a_file(name)):  # usable ones first
        first = candidate = _for_a_file(name)
        number = 1
        while spellings.get(key(candidate), candidate) != candidate or candidate in chosen.values():
            number += 1
            candidate = f"{first[: LONGEST - 6].strip()} ({number})"
        chosen[name] = spellings[key(candidate)] = candidate
    return chosen


def _for_a_file(name: str) -> str:
    letters = (
        "_" if letter in _RESERVED or unicodedata.category(letter) in ("Cc", "Cs") else letter
        for letter in class_name(name)[:LONGEST].strip()
    )
    name = _HIDDEN.sub("_", "".join(letters))
    return f"{name}_" if not name or _DEVICE.fullmatch(name) else name
