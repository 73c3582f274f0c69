"""From what a serial monitor shows to plain rows. Every line keeps its number."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

from mlpbp.data.cells import text
from mlpbp.data.limits import check_size
from mlpbp.data.names import listed
from mlpbp.data.numbers import NUMBER, UNIT
from mlpbp.errors import InputError

_TIME = r"(?:\d+[-/.]\d+[-/.]\d+[ T])?\d\d?:\d\d:\d\d(?:[.:]\d+)?"
# The Arduino IDE's "09:14:02.118 -> ", PlatformIO's "> ", a terminal's "[...]", a logger's space.
_STAMP = re.compile(
    rf"^(\"?)(?:[\d:. /-]*-?>|\[{_TIME}\]:?|{_TIME}:? (?=-?[1-9]|-?0\b)(?=\S+( \S+)?,)) ?"
)
_BRACKETS = re.compile(r"^\s*(?:[(\[]|b')(.*?)(?:[)\]],?|(?:\\r)?\\n'|$)\s*$")  # as Python prints
_SPACED_UNIT = re.compile(rf"(?<=\d) ({UNIT})(?!\S)")
_CELL = re.compile(
    r"(?:([^\W\d](?:[^:=,;|\s]| (?=\S)){0,40}?) *[:=]\s*)?"  # a name, if there is one
    rf"({_TIME}|{NUMBER}(?: ?(?:{UNIT})(?![^\s,;|]| *[:=])| [^\W\d]+(?=[,;|\t]))"  # with a unit
    r"|(?<![^\s,;|:=])[^\s,;|:=]+(?![^\s,;|]| *[:=]))"  # or any one word
)
_JSON = dict.fromkeys(map(ord, "{}[]\"'"))


def as_rows(content: bytes, name: str) -> tuple[bytes, tuple[str, ...], tuple[str, ...]]:
    """The text as a plain table, the names that stood beside its values, and notes."""
    head = [line.strip() for line in text.head(content, name) if re.search(r"\d", line)][-20:]
    edits: list[tuple[re.Pattern[str], str]] = []
    notes: tuple[str, ...] = ()

    def mostly(found: Iterable[object]) -> bool:
        return sum(map(bool, found)) * 2 > len(head)

    def edited(line: str) -> str:
        for pattern, replacement in edits:
            line = pattern.sub(replacement, line)
        return line

    if mostly(_STAMP.match(line) and re.match(rf"\"?\[?{_TIME}", line) for line in head):
        edits.append((_STAMP, r"\1"))
        notes = ("The time at the start of each line is left out.",)
    if mostly(re.fullmatch(r"(\(|\[|b')[^()\[\]]*[)\]'],?", edited(line)) for line in head):
        edits += [(_BRACKETS, r"\1"), (re.compile("'"), "")]
    lines: Iterator[str] = (edited(line.rstrip("\n")) for line in text.lines(content, name))
    names: tuple[str, ...] = ()
    if mostly(_is_named(edited(line)) for line in head):
        names = _names([edited(line) for line in head], name)
        lines = _values(list(lines), names)
    elif mostly(len(_SPACED_UNIT.findall(s)) > 1 and not re.search("[,;|]", s) for s in head):
        edits.append((_SPACED_UNIT, r"\1"))
    if not edits and not names:
        return content, (), ()
    rows = text.count_lines(content) - text.count_blank_lines(content) - (not names)
    check_size(name, rows)  # before the slow work
    return "\n".join(lines).encode() + b"\n" * content.endswith((b"\n", b"\r")), names, notes


def _is_named(line: str) -> bool:
    """Whether this is like the plotter's "x:1.5,y:2", and not a row whose class is "k=3"."""
    if not re.search("[:=]", line) or len(line) > 10_000:
        return False
    cells = _CELL.findall(line.translate(_JSON))
    if not any(name and re.match(NUMBER, value) for name, value in cells):
        return False
    most = sum(bool(name) for name, _ in cells) * 2 > len(cells)
    return bool(cells[0][0]) or (most and not re.search(r'\d[,;|\t ]+"', line))


def named_cells(line: str) -> dict[str, str]:
    """Each value under its name. One without a name, or with a name again, has its position."""
    cells: dict[str, str] = {}
    for position, (name, value) in enumerate(_CELL.findall(line.translate(_JSON)), 1):
        again = name.casefold() in map(str.casefold, cells)
        cells[f"{name or 'column'} {position}" if again or not name else name] = value
    return cells


def _names(head: list[str], name: str) -> tuple[str, ...]:
    kinds = Counter(tuple(named_cells(line)) for line in head[::-1] if _is_named(line)).most_common(
        2
    )
    (names, count), (others, rivals) = kinds[0], kinds[-1]
    if rivals > max(1, count / 2) and not set(names) & set(others):
        raise InputError(
            f"{name} has {listed(others)} and {listed(names)} on lines of their own. "
            "Print all the readings of a sample on one line."
        )
    return names


def _values(lines: list[str], names: tuple[str, ...]) -> Iterator[str]:
    """A name that a line lacks leaves a gap. A message or a cut line becomes one cell of text."""
    filled = [i for i, line in enumerate(lines) if line.strip()]
    for i, line in enumerate(lines):
        cells = {name.casefold(): value for name, value in named_cells(line).items()}
        values = [cells.get(name.casefold(), "") for name in names]
        if all(values) or (any(values) and _is_named(line) and filled[0] < i < filled[-1]):
            yield ",".join(value or "NA" for value in values)
        else:
            yield "(no row)" if line.strip() else ""
