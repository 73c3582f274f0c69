"""A column of words is one reading, but gives the network an input of 0 or 1 for each word."""

from umlp.checks import finite

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any


class Words:
    """`words` are by their column's name. The inputs' `names` include each "column=word"."""

    def __init__(self, words: dict[str, list[str]], names: "Sequence[str]") -> None:
        self.columns = sorted((names.index(c + "=" + own[0]), own) for c, own in words.items())
        self.readings = len(names) - sum(len(own) - 1 for own in words.values())

    def spread(self, readings: "Sequence[Any]") -> list[float]:
        """The raw inputs. A word comes as itself or as its index; an unknown one is all zeros."""
        if len(readings) != self.readings:
            raise ValueError("this model has %d readings, not %d" % (self.readings, len(readings)))
        row = list(readings)
        for first, own in self.columns:
            word, inputs = row[first], [0] * len(own)
            if isinstance(word, str):
                index = own.index(word) if word in own else -1
            else:
                index = finite([word], 1, "the indices of words")[0]  # type: ignore[assignment]
            if 0 <= index < len(own) and index == int(index):
                inputs[int(index)] = 1
            row[first : first + 1] = inputs
        return row
