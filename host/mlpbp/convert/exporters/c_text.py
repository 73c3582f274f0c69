"""Names, numbers and templates as C source."""

import re
import textwrap
from collections.abc import Iterable, Mapping
from pathlib import Path
from string import Template

import numpy as np

from mlpbp.errors import InputError

TEMPLATES = Path(__file__).parent / "templates"


def string(name: str) -> str:
    """A literal that is safe in a comment too: no `*` ends one, and no `??` is a trigraph."""
    escapes = {ord(character): "\\" + character for character in '"\\?'}
    parts = (
        escapes.get(byte) or (chr(byte) if 32 <= byte < 127 and byte != 42 else f"\\{byte:03o}")
        for byte in name.encode(errors="replace")
    )
    return '"' + "".join(parts) + '"'


def number(value: float) -> str:
    """The shortest literal that gives the nearest float."""
    if not abs(value) <= np.finfo(np.float32).max.item():
        raise InputError(f"The model holds {value:g}, too large for a board's floats. Train again.")
    return f"{np.float32(value)!s}f"


def lines(items: Iterable[str], indent: str = "    ") -> str:
    """Entries of an array, as many to a line as fit."""
    text = " ".join(item.replace(" ", "\0") + "," for item in items)
    wrapped = textwrap.wrap(text, 100 - len(indent), break_long_words=False, break_on_hyphens=False)
    return "\n".join(indent + line.replace("\0", " ") for line in wrapped)


def renamed(text: str, name: str) -> str:
    """With `name` as the prefix of files, functions and macros, in place of "model"."""
    names = {"model": name, "MODEL": name.upper()}
    return re.sub(r"\b(model|MODEL)(?=_|\.[ch]\b)", lambda found: names[found[1]], text)


def render(file: str, name: str, flags: Mapping[str, bool], values: Mapping[str, object]) -> str:
    """A template with its $values filled in, and with each `#if` on one of `flags` decided."""
    kept = []
    ours: list[bool] = []  # for each open #if, whether it is on a flag
    branches: list[list[bool]] = []  # for each of those, the conditions so far
    for line in (TEMPLATES / file).read_text("utf-8").splitlines(keepends=True):
        directive, _, condition = line.strip().partition(" ")
        if directive in ("#if", "#ifdef", "#ifndef"):
            ours.append(condition in flags)
            branches += [[]] * ours[-1]
        if directive == "#endif" and ours.pop():
            branches.pop()
        elif directive in ("#if", "#elif", "#else") and ours[-1]:
            branches[-1].append(directive == "#else" or flags[condition])
        elif all(conditions[-1] and not any(conditions[:-1]) for conditions in branches):
            kept.append(line)
    return Template(renamed("".join(kept), name)).substitute(values)
