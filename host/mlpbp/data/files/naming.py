"""The class that a file's name gives. Whether a number belongs to it depends on the other names."""

import re
from collections.abc import Sequence

from mlpbp.data.labels import class_name
from mlpbp.data.names import key

_DOT_NUMBER = re.compile(r"(.+)\.\d+")  # wave.2, as `record` names its takes
# Endings that can only tell one take from another.
_TAKE = re.compile(
    r"(?<=\S)(?:"
    r"(?:\.[^.]*)*?\.(?=[^.]*\d)[a-z0-9-]{6,}(?<!\.\d[a-z]{5})(?:\..*)?"  # wave.3fa91c07
    r"|\.[a-z]*\d+| ?\(\d+\)|[ _-]+copy(?: \(?\d+\)?)?"  # wave.2, wave (2), wave - Copy
    r"|[ _-]+20\d\d-?[01]\d-?[0-3]\d.*"  # wave_2025-03-01_10-30
    r"|[ _-]+(?:sample|take|trial|recording|rep)(?:\d+|[ _-][a-z]*\d+)(?:[ _-][a-z]*\d+)*"
    r")$",
    re.IGNORECASE,
)
_NUMBER = re.compile(r"(?<=\S)([ ._-]+\d+|(?<=\D)\d+)$")  # wave_2 or gesture2: it may be either
_NO_CLASS = re.compile(
    r"[ _-]*(sample|take|trial|recording|rep)[ _-]?[a-z]*\d[\w-]*", re.IGNORECASE
)


def classes_of(stems: Sequence[str], known: Sequence[str] = ()) -> list[str]:
    """For files' names without their suffixes. `known` are a model's classes."""
    names = _most_likely(stems)
    if not known:
        return names
    keys = set(map(key, known))
    choices = (
        (stem, re.sub(r"\.\d+$", "", stem), _without_take(stem), bare(stem), name)
        for stem, name in zip(stems, names, strict=True)
    )
    return [next((n for n in own if key(class_name(n)) in keys), own[-1]) for own in choices]


def bare(stem: str) -> str:
    """Without all that may be a take's."""
    name = _without_take(stem)
    return _NUMBER.sub("", name) if name == stem else name


def are_known(names: Sequence[str], classes: Sequence[str]) -> bool:
    """Whether all these names are among a model's classes."""
    return {key(class_name(name)) for name in set(names)} <= set(map(key, classes))


def _most_likely(stems: Sequence[str]) -> list[str]:
    if all(numbered := list(map(_DOT_NUMBER.fullmatch, stems))):
        return [match[1] for match in numbered if match]
    names = list(map(_without_take, stems))
    # Beside gesture1.2, the numbers of gesture0 and gesture1 belong to their classes.
    sure = {name for name, stem in zip(names, stems, strict=True) if name != stem}
    families = {key(_NUMBER.sub("", name)) for name in sure if _NUMBER.search(name)}
    short = [
        name if name in sure or key(_NUMBER.sub("", name)) in families else _NUMBER.sub("", name)
        for name in names
    ]
    others_remain = len(set(map(key, short))) > 1
    return short if others_remain or len(stems) == 1 or short[0] in names else names


def _without_take(stem: str) -> str:
    if match := _NO_CLASS.fullmatch(stem):
        return match[1]
    name = _TAKE.sub("", stem)
    return _TAKE.sub("", name) if name.endswith(")") or stem.endswith((")", "opy")) else name
