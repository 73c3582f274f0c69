"""Columns of words as inputs. Each word gets an input of its own, which is 1 or 0."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mlpbp.data.dataset import Dataset
from mlpbp.data.labels import in_order
from mlpbp.data.limits import MAX_WORDS, check_size
from mlpbp.data.names import check_distinct, key, listed, positions, quoted, tidy
from mlpbp.data.numbers import is_missing
from mlpbp.errors import InputError
from mlpbp.network.model import Array
from mlpbp.network.words import Words, input_names, readings

LEFT_OUT = "text. If it names the classes, give it to --label. To learn from it, add it to --inputs"


def with_words(data: Dataset, cells: dict[int, Array], known: Words) -> Dataset:
    """With the `cells` of each column of words as inputs, in that column's place.

    `known` are an existing model's words. A new model gets those that the cells hold.
    """
    if not cells:
        return data
    titles = data.input_names or [f"column {i + 1}" for i in range(data.x.shape[1])]
    words = known or {titles[i]: _words(data, titles[i], cells[i]) for i in sorted(cells)}
    check_size(data.name, len(data.x), sum(len(words.get(t, ())) or 1 for t in titles))
    columns, names, notes = [], [], data.notes
    for i, title in enumerate(titles):
        if i not in cells:
            columns.append(data.x[:, i].astype(float))
            names.append(title)
            continue
        spellings, index = np.unique(cells[i].astype(str), return_inverse=True)
        found = np.array(positions(spellings.tolist(), words[title]), float)  # NaN for a new one
        columns.append(found[index, None] == np.arange(len(words[title])))
        names += input_names(title, words[title])
        counts = columns[-1].sum(axis=0)
        if not known and counts.min() == 1 and counts.max() > 3:
            lone = listed(np.array(words[title])[counts == 1].tolist())
            notes += (f"Only one sample has {lone} in {quoted(title)}. Is it misspelled?",)
        if new := listed(spellings[np.isnan(found)].tolist(), 5):
            notes += (
                f"{data.name}: the model has never seen {new} in {quoted(title)}, so it takes "
                f"that as none of {listed(words[title])}.",
            )
    check_distinct(names, data.name)
    x = np.column_stack(columns).astype(float)
    return replace(data, x=x, input_names=tuple(names), words=words, notes=notes)


def as_written(data: Dataset) -> Dataset:
    """The reverse: with one column for each column of words."""
    if not data.words:
        return data
    found = readings(data.input_names, data.words)
    x = data.x[:, [reading.first for reading in found]].astype(object)
    for i, (_, first, words) in enumerate(found):
        if words:
            inputs = data.x[:, first : first + len(words)]
            x[:, i] = np.where(inputs.any(axis=1), np.array(words)[inputs.argmax(axis=1)], "other")
    return replace(data, x=x, input_names=tuple(reading.name for reading in found), words={})


def gaps_among(cells: Sequence[str]) -> Array:
    """NaN for a gap and 0 for a word, so that gaps are found as they are among numbers."""
    gaps = set(filter(is_missing, set(cells)))
    return np.array([np.nan if cell in gaps else 0 for cell in cells], float)


def _words(data: Dataset, title: str, cells: Array) -> tuple[str, ...]:
    """Each in its commonest spelling."""
    words = {key(word): tidy(word) for word, _ in Counter(cells.tolist()).most_common()[::-1]}
    if len(words) > min(MAX_WORDS, max(len(cells) / 2, min(4, len(cells) - 1))):
        raise InputError(
            f"{data.name}: {quoted(title)} has {len(words):,} different words in {len(cells):,} "
            "rows, such as names or dates, which say nothing about new rows. A column may have "
            f"{MAX_WORDS} words, and they must repeat. Leave it out of --inputs."
        )
    return in_order(words.values())
