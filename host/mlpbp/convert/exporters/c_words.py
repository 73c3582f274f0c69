"""A model's columns of words, as the templates need them."""

import re
import unicodedata

from mlpbp.convert.exporters.c_text import lines, string
from mlpbp.network.model import Model
from mlpbp.network.words import readings

_TAKEN = "LONGEST_NAME", "HIGHEST_RATE"  # model.h's own macros of two words


def constants(model: Model, name: str) -> dict[str, dict[str, str]]:
    """By column and then by word, the name of its index: the same in C and in MicroPython."""
    taken, named = set(_TAKEN), dict[str, dict[str, str]]()
    for place, reading in enumerate(readings(model.inputs.names, model.words), 1):
        column = _identifier(reading.name) or f"COLUMN{place}"
        for index, word in enumerate(reading.words):
            wanted = f"{column}_{_identifier(word) or index}"
            macro, number = wanted, 1
            while macro in taken:
                number += 1
                macro = f"{wanted}_{number}"
            taken.add(macro)
            named.setdefault(reading.name, {})[word] = f"{name.upper()}_{macro}"
    return named


def values(model: Model, name: str) -> dict[str, object]:
    found = readings(model.inputs.names, model.words)
    defines = (
        f"#define {macro} {index} /* {string(word)} */"
        for own in constants(model, name).values()
        for index, (word, macro) in enumerate(own.items())
    )
    lists = ["".join(word.replace("\n", " ") + "\n" for word in r.words) for r in found]
    return {
        "word_constants": "\n".join(defines),
        "word_counts": lines(str(len(reading.words)) for reading in found),
        "word_lists": lines(string(text) if text else "NULL" for text in lists),
        "longest_word": max(len(w.encode(errors="replace")) for r in found for w in r.words),
    }


def _identifier(text: str) -> str:
    plain = unicodedata.normalize("NFKD", text.upper()).encode("ascii", "ignore").decode()
    return "_".join(re.findall(r"[A-Z0-9]+", plain.upper()))
