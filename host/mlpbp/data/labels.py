"""Whether labels are classes or values, and how classes are spelled."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from mlpbp.data.limits import MAX_CLASSES
from mlpbp.data.names import key, listed, positions, quoted, some, tidy
from mlpbp.data.numbers import Where, fault, looks_numeric, number
from mlpbp.errors import InputError
from mlpbp.network.model import Array

_LONGEST_NAME = 200


def class_name(label: object) -> str:
    """1, 1.0 and "1,0" are one class."""
    text = tidy(str(label))
    value = number(text)
    if value is None or abs(value) >= 2**53:
        return text
    return str(int(value)) if value.is_integer() else str(value)


def in_order(classes: Iterable[str]) -> tuple[str, ...]:
    """Numbers by value, then names by the alphabet: a file's row order and case do not matter."""
    return tuple(sorted(set(classes), key=lambda c: (number(c) is None, number(c) or 0, key(c), c)))


def are_classes(values: Array) -> bool:
    """Whole numbers are classes if there are few and they repeat, or if they count from 0 or 1."""
    distinct = np.unique(values)
    count = len(distinct)
    if (distinct != np.round(distinct)).any():
        return False
    counting = distinct[0] in (0, 1) and distinct[-1] - distinct[0] == count - 1
    if counting and count < len(values) * 0.8 and count <= 64:
        return True
    return count <= max(2, min(len(values) // 3, 20))


def task_of(labels: Sequence[str], where: Where) -> str:
    """Choose from one column's text. A few words among numbers are mistakes, not classes."""
    counts = Counter(labels)
    values = {label: number(label) for label in counts}
    words = [label for label, value in values.items() if value is None]
    if not words:
        classes = not labels or are_classes(np.array([values[label] for label in labels]))
        return "classification" if classes else "regression"
    mostly_numbers = sum(counts[w] for w in words if not looks_numeric(w)) * 2 <= len(labels)
    if mostly_numbers:
        raise InputError(
            f"{where(labels.index(words[0]))}: {fault(words[0])} "
            "If it names a class, add --task classification."
        )
    return "classification"


def on_spellings(labels: Iterable[str]) -> tuple[str, ...]:
    """A note where labels that differ only in case become one class."""
    spellings = defaultdict(list)
    for name in in_order(map(class_name, set(labels))):
        spellings[key(name)].append(name)
    merged = [" and ".join(map(quoted, own)) for own in spellings.values() if len(own) > 1]
    if not merged:
        return ()
    return (
        f"Labels that differ only in case are one class: {some(merged)}. "
        "If they are two, rename one.",
    )


def as_classes(labels: Sequence[str], where: Where, classes: Sequence[str] = ()) -> Array:
    """Each label as one of a model's `classes`, or else in its class's commonest spelling."""
    counts = Counter(labels)
    names = {label: class_name(label) for label in counts}
    for label, name in names.items():
        if not name or len(name) > _LONGEST_NAME or "\n" in label.strip():
            what = f"{quoted(label)} is no class name; is a quote open?" if name else fault("")
            raise InputError(f"{where(labels.index(label))}: {what}")
    if not classes:
        commonest = {key(names[label]): names[label] for label, _ in counts.most_common()[::-1]}
        classes = list(commonest.values())
        if len(classes) > MAX_CLASSES:
            raise InputError(
                f"{where(0)}: this column has {len(classes):,} classes; the limit is "
                f"{MAX_CLASSES:,}. Check --label, or use --task regression."
            )
    found = positions(names.values(), [class_name(name) for name in classes])
    for label, position in zip(counts, found, strict=True):
        if position is None:
            raise InputError(
                f"{where(labels.index(label))}: the model has no class {quoted(label)}, only "
                f"{listed(classes)}, and a saved model cannot gain one. Correct the name, or "
                "train a new model on the data of all the classes."
            )
        names[label] = classes[position]
    return np.array([names[label] for label in labels])
