"""The class that a file's name gives. Whether a number belongs to it depends on the other names."""

import re
from collections import defaultdict
from collections.abc import Sequence

from mlpbp.data.labels import class_name
from mlpbp.data.names import key, listed, quoted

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
_GROUP = re.compile(
    r"(mon|tues|wednes|thurs|fri|satur|sun)day|20\d\d-?[01]\d-?[0-3]\d.*"
    r"|(day|session|user|subject|subj|sub|person|participant|volunteer|[ps])[ _-]?\d+"
)
_MOST_NUMBERED = 64  # classes that differ only in a number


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


def count_takes(names: Sequence[str]) -> bool:
    """Whether the numbers that end these names are too many, or too long, to be classes."""
    return len(set(names)) > _MOST_NUMBERED or any(re.search(r"(?<!\d)00\d+$", n) for n in names)


def is_recorded(stem: str) -> bool:
    """Whether it is named as `record` and the studio name a take, after its class."""
    return bool(_DOT_NUMBER.fullmatch(stem))


def name_groups(names: Sequence[str]) -> bool:
    """Whether all these name days or people, such as monday or user_3."""
    return all(_GROUP.fullmatch(key(name)) for name in set(names))


def on_merged(stems: Sequence[str], classes: Sequence[str]) -> tuple[str, ...]:
    """A note where names such as speed_2 and speed_3 became one class, as they may be two."""
    merged = defaultdict(list)
    for stem, name in zip(stems, classes, strict=True):
        if stem != name and _without_take(stem) == stem and bare(stem) == name:
            merged[name].append(stem)
    doubtful = {name: own for name, own in merged.items() if len(own) > 1}
    if not doubtful or count_takes(stems):
        return ()
    told = [f"{listed(own, 3)} as {quoted(name)}" for name, own in list(doubtful.items())[:4]]
    example = list(doubtful.values())[-1][-1]
    return (
        f"Numbered files are taken as takes of one class: {'; '.join(told)}. To keep one as a "
        f"class of its own, add .1 to its name, as in {example}.1.csv.",
    )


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
    if others_remain or len(stems) == 1 or short[0] in names or count_takes(names):
        return short
    return names


def _without_take(stem: str) -> str:
    if match := _NO_CLASS.fullmatch(stem):
        return match[1]
    name = _TAKE.sub("", stem)
    return _TAKE.sub("", name) if name.endswith(")") or stem.endswith((")", "opy")) else name
