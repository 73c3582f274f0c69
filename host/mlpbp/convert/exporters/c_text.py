"""Names, numbers and templates as C source."""

import re
import textwrap
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from string import Template

import numpy as np

from mlpbp.errors import InputError

TEMPLATES = Path(__file__).parent / "templates"

_FOR_EACH_KIND = re.compile(
    r"^#for each kind of reading\n(.*?)^#endfor\n", re.MULTILINE | re.DOTALL
)
_KINDS_OF_READING = (
    {
        "kind": "floats",
        "KIND": "FLOATS",
        "reading": "float",
        "threshold": "float",
        "whole": "",  # ends the name of an export's function
        "floats": "_floats",  # and this, that of a stage's
    },
    {
        "kind": "whole numbers",
        "KIND": "WHOLE",
        "reading": "int16_t",
        "threshold": "uint16_t",
        "whole": "_whole",
        "floats": "",
    },
)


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
    """A template as source text.

    The lines between `#for each kind of reading` and `#endfor` are written once for each of
    _KINDS_OF_READING. Each `#if` on one of `flags` is decided. Then the $values are filled in.
    """
    text = (TEMPLATES / file).read_text("utf-8")
    text = _FOR_EACH_KIND.sub(_for_each_kind, text)
    text = _decided(text, flags)
    return Template(renamed(text, name)).substitute(values)


def _for_each_kind(block: re.Match[str]) -> str:
    return "".join(Template(block[1]).safe_substitute(kind) for kind in _KINDS_OF_READING)


@dataclass
class _Branch:
    """An open #if on a flag."""

    is_kept: bool = False
    is_settled: bool = False  # whether this branch or an earlier one was kept

    def go_on(self, condition: bool) -> None:
        self.is_kept = condition and not self.is_settled
        self.is_settled = self.is_settled or condition


def _decided(text: str, flags: Mapping[str, bool]) -> str:
    """Without the branches that the flags rule out. Any other #if is left to the compiler."""
    conditions = dict(flags) | {f"!{flag}": not on for flag, on in flags.items()}
    kept = []
    open_ifs: list[_Branch | None] = []  # None for one of the compiler's
    for line in text.splitlines(keepends=True):
        directive, _, condition = line.strip().partition(" ")
        if directive in ("#if", "#ifdef", "#ifndef"):
            open_ifs.append(_Branch() if condition in conditions else None)
        branch = open_ifs[-1] if open_ifs else None
        if directive == "#endif":
            open_ifs.pop()
        if branch and directive in ("#if", "#elif", "#else"):
            branch.go_on(directive == "#else" or conditions[condition])
        elif branch and directive == "#endif":
            continue
        elif all(outer.is_kept for outer in open_ifs if outer):
            kept.append(line)
    return "".join(kept)
