"""Names of columns and classes, as people type them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from mlpbp.errors import InputError

Notes = tuple[str, ...]  # what the user should know about how the data was read

LABEL_WORDS = ("label", "labels", "class", "target", "output")

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f"))
_FULL_WIDTH = {code + 0xFEE0: code for code in range(33, 127)}  # as East Asian keyboards type
# The last columns of a sensor that has several: x,y,z or aX,aY,aZ or r,g,b or A0,A1,A2.
_AXES = re.compile(
    r"(.*,)?(([^,]*)x([^,]*),\3y\4,\3z\4|r,g,b(,c)?|red,green,blue(,clear)?"
    r"|([^,\d]+)\d+,\7\d+,\7\d+|[^,]*,(roll|pitch|yaw),(roll|pitch|yaw))"
)


def tidy(name: str) -> str:
    """Without stray spaces, and with each accent spelled in one way."""
    if not name.isascii():
        name = unicodedata.normalize("NFC", name).translate(_INVISIBLE)
    return " ".join(name.split())


def key(name: str) -> str:
    """What two spellings of one name have in common."""
    return tidy(name).translate(_FULL_WIDTH).casefold()


def words_of(name: str) -> str:
    """From "timeStamp_(ms)" to "time stamp ms"."""
    return " ".join(re.findall(r"[^\W_]+", key(re.sub("([a-z])([A-Z])", r"\1 \2", name))))


def end_in_axes(names: Sequence[str]) -> bool:
    """Whether the last of these columns are those of one sensor, so that none is a label."""
    return bool(_AXES.fullmatch(",".join(map(key, names[-4:]))))


def quoted(name: object) -> str:
    """For a message: short, and with no control code."""
    text = str(name)
    return repr(text if len(text) <= 40 else text[:37] + "...")


def listed(names: Iterable[str], most: int = 12) -> str:
    return some([quoted(name) for name in names], most)


def some(items: Sequence[object], most: int = 5) -> str:
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(str, items[:most])) + more


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


def check_distinct(names: Iterable[str], where: str) -> None:
    seen = set()
    for name in names:
        if key(name) in seen:
            raise InputError(f"{where}: two columns are named {quoted(name)}. Rename one.")
        seen.add(key(name))


def positions(wanted: Iterable[str], names: Sequence[str]) -> list[int | None]:
    """Where each wanted name is among `names`: as it is spelled, or else in another case."""
    exact = {name: i for i, name in enumerate(names)}
    loose = {key(name): i for i, name in enumerate(names)}
    return [exact.get(name, loose.get(key(name))) for name in wanted]
