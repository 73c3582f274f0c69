"""From what a serial monitor shows to plain rows. Every line keeps its number."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise

from mlpbp.data.cells import text
from mlpbp.data.cells.text import Lines
from mlpbp.data.limits import check_size
from mlpbp.data.numbers import NUMBER, UNIT, is_gap, times_of_day

Names = tuple[str, ...]

# What is left of a capture without its digits shows a name, a time, a bracket a last semicolon
# or several units.
_SIGNS = re.compile(rb"[:=']|;[\r\n]|[\r\n] *[(\[]| \S+ +\S")
_TIME = r"(?:\d+[-/.]\d+[-/.]\d+[ T])?\d\d?:\d\d:\d\d(?:[.:]\d+)?"
# The Arduino IDE's "09:14:02.118 -> ", PlatformIO's "> ", a terminal's "[...]", a logger's space.
_STAMP = re.compile(
    rf"^(\"?)(?:[\d:. /-]*-?>|\[{_TIME}\]:?|{_TIME}:? (?=-?[1-9]|-?0\b)(?=\S+( \S+)?,)) ?"
)
_BRACKETS = re.compile(r"^\s*(?:[(\[]|b')(.*?)(?:[)\]],?|(?:\\r)?\\n'|$)\s*$")  # as Python prints
_LAST_SEMICOLON = re.compile(r";\s*$")
_SPACED_UNIT = re.compile(rf"(?<=\d) ({UNIT})(?!\S)")
_CELL = re.compile(
    r"(?:([^\W\d](?:[^:=,;|\s]| (?=\S)){0,40}?) *[:=]\s*)?"  # a name, if there is one
    rf"({_TIME}|{NUMBER}(?: ?(?:{UNIT})(?![^\s,;|]| *[:=])| [^\W\d]+(?=[,;|\t]))"  # with a unit
    r"|(?<![^\s,;|:=])[^\s,;|:=]+(?![^\s,;|]| *[:=]))"  # or any one word
)
_JSON = dict.fromkeys(map(ord, "{}[]\"'"))


def as_rows(given: Lines) -> Lines:
    """The text as a plain table."""
    name, content, notes, times = given.name, given.content, given.notes, None
    if not _SIGNS.search(b"\n" + content[:1_000_000].translate(None, b"0123456789.+-,\t")):
        return given
    start = [line.strip() for line in text.head(content, name)]
    head = [line for line in start if re.search(r"\d", line)][-20:]
    edits: list[tuple[re.Pattern[str], str]] = []

    def mostly(found: Iterable[object]) -> bool:
        return sum(map(bool, found)) * 2 > len(head)

    def edited(line: str) -> str:
        for pattern, replacement in edits:
            line = pattern.sub(replacement, line)
        return line

    if mostly(_STAMP.match(line) and re.match(rf"\"?\[?{_TIME}", line) for line in head):
        edits.append((_STAMP, r"\1"))
        notes += ("The time at the start of each line is left out.",)
        times = times_of_day(line[:40] for line in text.lines(content, name))
    if mostly(re.fullmatch(r"(\(|\[|b')[^()\[\]]*[)\]'],?", edited(line)) for line in head):
        edits += [(_BRACKETS, r"\1"), (re.compile("'"), "")]
    if mostly(re.fullmatch(r"[^;]*[,\t][^;]*[,\t.][^;]*;", line) for line in head):
        edits.append((_LAST_SEMICOLON, ""))
    kinds: list[Names] = []
    if mostly(_is_named(edited(line)) for line in head):
        kinds = in_turn([tuple(named_cells(s)) if _is_named(s) else () for s in map(edited, start)])
    elif mostly(len(_SPACED_UNIT.findall(s)) > 1 and not re.search("[,;|]", s) for s in head):
        edits.append((_SPACED_UNIT, r"\1"))
    if not edits and not kinds:
        return given
    filled = text.count_lines(content) - text.count_blank_lines(content)
    check_size(name, filled // len(kinds) if kinds else filled - 1)  # before the slow work
    lines = [edited(line.rstrip("\n")) for line in text.lines(content, name)]
    plain = "\n".join(_values(lines, kinds) if kinds else lines).encode()
    if content.endswith((b"\n", b"\r")):
        plain += b"\n"
    return Lines(name, plain, notes, sum(kinds, ()), times)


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


def in_turn(lines: Sequence[Names]) -> list[Names]:
    """The kinds of line that make a row, in order: the commonest, and any that take turns with it.

    Each line is given by the names of its values, or by none if it is blank or a message.
    """
    counts = Counter(filter(None, lines[::-1]))
    usual, most = counts.most_common(1)[0]
    kinds = [usual]
    for kind, count in counts.items():
        taken = {name.casefold() for other in kinds for name in other}
        named = not (kind[0].startswith("column ") or usual[0].startswith("column "))
        if named and count > max(1, most / 2) and taken.isdisjoint(map(str.casefold, kind)):
            kinds.append(kind)
    # A capture may begin within a row. Only a blank line or a message shows where rows begin.
    starts = Counter(kind for before, kind in pairwise(lines) if not before and kind in kinds)
    first = max(sorted(kinds, key=lines.index), key=lambda kind: starts[kind])
    later = [*lines[lines.index(first) :], *lines]
    return sorted(kinds, key=later.index)


def _values(lines: list[str], kinds: list[Names]) -> list[str]:
    """A name that a row lacks leaves a gap. A message or a cut line becomes one cell of text.

    A row that took several lines stands on the first of them, and the others become comments.
    """
    turn_of = {name.casefold(): turn for turn, kind in enumerate(kinds) for name in kind}
    written = ["(no row)" if line.strip() else "" for line in lines]
    filled = [i for i, line in enumerate(written) if line]
    rows: dict[int, dict[str, str]] = {}  # by the line on which each begins
    row: dict[str, str] = {}
    latest = len(kinds)
    for i in filled:
        cells = {name.casefold(): value for name, value in named_cells(lines[i]).items()}
        cells = {name: value for name, value in cells.items() if name in turn_of}
        if not cells or not (len(cells) == len(turn_of) or _is_named(lines[i]) or _is_gap(cells)):
            continue
        if (turn := turn_of[next(iter(cells))]) <= latest:
            rows[i] = row = {}
        row |= cells
        written[i], latest = "# .", turn
    ends = {filled[0], filled[-1]}
    if len(kinds) > 1:
        ends = {min(rows, default=0), max(rows, default=0)}
    for i, row in rows.items():
        cut = i in ends and len(row) < len(turn_of)
        written[i] = "(no row)" if cut else ",".join(row.get(name, "NA") for name in turn_of)
    return written


def _is_gap(cells: dict[str, str]) -> bool:
    return all(map(is_gap, cells.values()))
