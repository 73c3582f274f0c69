"""Which of a table's columns are the inputs, and which the labels."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from mlpbp.data.names import listed, positions, quoted
from mlpbp.errors import InputError
from mlpbp.network.model import Model

Label = str | int | Sequence[str | int]
Choice = tuple[list[int], list[int]]  # the inputs' columns and the labels', from 0

_NUMBERED = re.compile(r"column (\d+)")


@dataclass(frozen=True)
class Header:
    source: str
    names: tuple[str, ...]  # empty if the columns have none
    width: int

    def choose(self, label: Label) -> Choice:
        """For a new model: the labels asked for, or the last column, and the rest as inputs."""
        labels = self._find(label) or [self.width - 1]
        if len(labels) == self.width:
            raise InputError(
                f"{self.source} has no column left for the inputs. Give readings and labels in "
                "columns of their own, separated by commas, semicolons or tabs."
            )
        return self._others(labels), labels

    def titles(self, inputs: list[int], labels: list[int]) -> list[tuple[str, ...]]:
        """The names to store. Without a header, they record labels that are not at the end."""
        if not self.names and inputs + labels == list(range(self.width)):
            return [(), ()]
        names = self.names or [f"column {i + 1}" for i in range(self.width)]
        return [tuple(names[i] for i in columns) for columns in (inputs, labels)]

    def match(self, model: Model, label: Label = ()) -> Choice:
        """For an existing model: by name where both have names, and otherwise by position."""
        count, wanted = model.layers[0].inputs, model.inputs.names
        label_count = 1 if model.classes else model.layers[-1].units
        labels = self._find(label)
        numbered = [_NUMBERED.fullmatch(name) for name in wanted + model.outputs.names]
        if self.names and wanted and not all(numbered):
            inputs = self._named(wanted, "the model")
            if not labels and any(
                i is not None for i in positions(model.outputs.names, self.names)
            ):
                labels = self._named(model.outputs.names, "the model's labels")
            elif (
                not labels and not model.outputs.names and len(self._others(inputs)) == label_count
            ):
                labels = self._others(inputs)
        else:
            if not labels and self.width in (count + 1, count + label_count):
                recorded = [
                    int(m[1]) - 1 for m in numbered[count:] if m and int(m[1]) <= self.width
                ]
                labels = recorded or list(range(count, self.width))
            inputs = self._others(labels)
            if len(inputs) != count:
                raise InputError(
                    f"{self.source} has {len(inputs)} columns, but the model takes {count} inputs. "
                    f"Give {count} in the model's order, and {label_count} more for labels if any."
                )
        if both := set(inputs) & set(labels):
            name = quoted(self.names[both.pop()])
            raise InputError(f"{name} is one of the model's inputs. Leave it out of --label.")
        return inputs, labels

    def _others(self, columns: list[int]) -> list[int]:
        return sorted(set(range(self.width)) - set(columns))

    def _named(self, wanted: Sequence[str], purpose: str) -> list[int]:
        found = positions(wanted, self.names)
        if missing := [name for name, i in zip(wanted, found, strict=True) if i is None]:
            raise InputError(
                f"{self.source} lacks the column{'s' * (len(missing) > 1)} {listed(missing)} for "
                f"{purpose}. Its header has {listed(self.names)}. Add or rename columns."
            )
        return [i for i in found if i is not None]

    def _find(self, label: Label) -> list[int]:
        """Each item is a name, a number from 1 (or back from -1), or a comma list of those."""
        found = []
        for item in map(str, [label] if isinstance(label, str | int) else label):
            whole = positions([item], self.names)[0] is not None
            found += [self._one(part) for part in ([item] if whole else item.split(","))]
        return list(dict.fromkeys(found))

    def _one(self, text: str) -> int:
        if (named := positions([text], self.names)[0]) is not None:
            return named
        if re.fullmatch(r"-?\d{1,9}", text.strip()) and 1 <= abs(int(text)) <= self.width:
            return int(text) - 1 if int(text) > 0 else self.width + int(text)
        choices = f"one of {listed(self.names)}, or " if self.names else ""
        raise InputError(
            f"{self.source} has no column {quoted(text)}. "
            f"For --label, give {choices}a number from 1 to {self.width}."
        )
