"""Which of a table's columns are the inputs, and which the labels."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from mlpbp.data.clocks import Verdict
from mlpbp.data.names import key, listed, positions, quoted
from mlpbp.data.tables.table import Table
from mlpbp.errors import InputError
from mlpbp.network.model import Model
from mlpbp.network.words import readings

Label = str | int | Sequence[str | int]
Choice = tuple[list[int], list[int]]  # the inputs' columns and the labels', from 0

OTHER_GROUPS = ("folder", "file", "none")  # what --group may say in place of a column

_NUMBERED = re.compile(r"column ([1-9]\d{0,8})")


@dataclass(frozen=True)
class Options:
    """What the user says about the data for a new model."""

    label: Label = ()
    task: str | None = None
    inputs: Label = ()
    ignore: Label = ()
    signal: bool = False  # whether the rows are known to be readings over time
    group: str | int | None = None


def items(label: Label) -> list[str]:
    return [str(item) for item in ([label] if isinstance(label, str | int) else label)]


def input_columns(model: Model) -> tuple[int, tuple[str, ...]]:
    """How many readings a model takes from each row, and their names if they have any."""
    if model.window:
        return model.layers[0].inputs // len(model.window.features), model.window.names
    names = tuple(reading.name for reading in readings(model.inputs.names, model.words))
    return len(names) or model.layers[0].inputs, names


def word_inputs(model: Model) -> list[int]:
    """Which of those readings are words."""
    return [i for i, name in enumerate(input_columns(model)[1]) if name in model.words]


@dataclass(frozen=True)
class Header:
    source: str
    names: tuple[str, ...]  # empty if the columns have none
    width: int
    text: Sequence[int] = ()  # the columns that hold no numbers
    clocks: Sequence[int] = ()  # those whose first rows are dates, times or a count

    @classmethod
    def of(cls, table: Table) -> "Header":
        clocks = dict(table.clocks)
        if clocks.get(table.width - 1) == Verdict.CLOCK and not table.text:
            del clocks[table.width - 1]  # a time after numbers may be their label
        return cls(table.name, table.names, table.width, table.text, list(clocks))

    def choose(self, labels: list[int], asked: list[int], ignored: list[int]) -> list[int]:
        """For a new model: the inputs that were asked for, or all that are not labels."""
        if both := set(asked) & set(labels):
            raise InputError(
                f"{self.source}: {quoted(self.title(both.pop()))} cannot be both an input and the "
                "label. Leave it out of --inputs, or name another with --label."
            )
        chosen = [i for i in asked or self._others(labels) if i not in ignored]
        if not chosen:
            raise InputError(
                f"{self.source} has no column left for the inputs. Give readings and labels in "
                "columns of their own, separated by commas, semicolons or tabs, or give a file "
                "for each class."
            )
        return chosen

    def last(self, ignored: Sequence[int] = ()) -> int:
        """The label's usual place: the last column, not counting ignored ones or a time stamp."""
        *before, last = self._others(ignored) or [self.width - 1]
        while last in self.clocks and len(before) > 1:
            last = before.pop()
        return last

    def title(self, column: int) -> str:
        return self.names[column] if self.names else f"column {column + 1}"

    def option(self, column: int) -> str:
        """As it would be typed after --label."""
        name = self.names[column] if self.names else ""
        return name if re.fullmatch(r"[^\W\d]\w*", name) else str(column + 1)

    def titles(self, inputs: list[int], labels: list[int]) -> list[tuple[str, ...]]:
        """The names to store. Without a header, they record any unusual choice of columns."""
        if not self.names and inputs + labels == list(range(self.width)):
            return [(), ()]
        return [tuple(map(self.title, columns)) for columns in (inputs, labels)]

    def like(self, first: "Header", columns: list[int]) -> list[int]:
        """Where this table has those columns of the `first` one."""
        if self.names and first.names and self.names != first.names:
            return self._named([first.names[i] for i in columns], f"joining it to {first.source}")
        if self.width != first.width:
            raise InputError(
                f"{self.source} has {self.width} columns, but {first.source} has {first.width}. "
                "Give files with the same columns."
            )
        return columns

    def match(self, model: Model, label: Label = ()) -> Choice:
        """For an existing model: by name where both have names, and otherwise by position."""
        count, wanted = input_columns(model)
        label_count = 1 if model.classes else model.layers[-1].units
        labels = self.find(label)
        if self.names and wanted and (self.names == wanted or not _numbers(wanted)):
            inputs = self._named(wanted, "the model")
            if not labels and any(
                i is not None for i in positions(model.outputs.names, self.names)
            ):
                labels = self._named(model.outputs.names, "the model's labels")
            elif (
                not labels and not model.outputs.names and len(self._others(inputs)) == label_count
            ):
                labels = self._others(inputs)
        elif choice := self._as_recorded(model, labels):
            inputs, labels = choice
        else:
            inputs, labels = self._by_position(count, label_count, labels)
        if both := set(inputs) & set(labels):
            name = quoted(self.names[both.pop()])
            raise InputError(f"{name} is one of the model's inputs. Leave it out of --label.")
        return inputs, labels

    def _by_position(self, count: int, label_count: int, asked: list[int]) -> Choice:
        """All the columns in order, or if they do not suit, those that training would keep."""
        last = self.last()
        kept = [i for i in self._others(self.clocks) if i not in self.text or i == last]
        choices = []
        for columns in (self._others([]), kept):
            labelled = len(columns) in (count + 1, count + label_count)
            labels = asked or (columns[count:] if labelled else [])
            if len(inputs := [i for i in columns if i not in labels]) == count:
                choices.append((inputs, labels))
        if not choices:
            raise InputError(
                f"{self.source} has {self.width - len(asked)} columns, but the model takes {count} "
                f"inputs. Give {count} in the model's order, and {label_count} more for any labels."
            )
        return min(choices, key=lambda choice: bool(set(choice[0]) & set(self.text)))

    def _as_recorded(self, model: Model, asked: list[int]) -> Choice | None:
        """The columns that a model took from a file without a header, if this one is like it."""
        inputs, labels = _numbers(input_columns(model)[1]), _numbers(model.outputs.names)
        if self.width <= max(inputs + labels, default=0):  # but perhaps it has no labels
            inputs, labels = [i - sum(j < i for j in labels) for i in inputs], []
        if not inputs or max(inputs) >= self.width or set(inputs) & set(asked):
            return None
        if set(inputs) & set(self.text) != {inputs[i] for i in word_inputs(model)}:
            return None
        return inputs, asked or labels

    def _others(self, columns: Sequence[int]) -> list[int]:
        return sorted(set(range(self.width)) - set(columns))

    def _named(self, wanted: Sequence[str], purpose: str) -> list[int]:
        found = positions(wanted, self.names)
        if missing := [name for name, i in zip(wanted, found, strict=True) if i is None]:
            plural = "s" if len(missing) > 1 else ""
            raise InputError(
                f"{self.source} lacks the column{plural} {listed(missing)} for "
                f"{purpose}. Its header has {listed(self.names)}. Add or rename columns."
            )
        return [i for i in found if i is not None]

    def find(self, label: Label, option: str = "--label") -> list[int]:
        """Each item is a name, a number from 1 (or back from -1), or a comma list of those."""
        found = []
        for item in items(label):
            whole = positions([item], self.names)[0] is not None
            for part in [item] if whole else item.split(","):
                sensor = self._of_sensor(part) if option in ("--inputs", "--ignore") else []
                found += sensor or [self._one(part, option)]
        return list(dict.fromkeys(found))

    def _of_sensor(self, name: str) -> list[int]:
        """From "gyroscope" to the columns "Gyroscope x", "Gyroscope y" and "Gyroscope z"."""
        if positions([name], self.names) != [None] or re.fullmatch(r"\s*-?\d+\s*", name):
            return []
        return [i for i, own in enumerate(self.names) if key(own).startswith(f"{key(name)} ")]

    def find_group(self, group: str | int | None) -> list[int]:
        """The column that --group names, if it names one."""
        if group is None or (
            group in OTHER_GROUPS and positions([str(group)], self.names) == [None]
        ):
            return []
        return [self._one(str(group), "--group")]

    def check_group(self, group: list[int], others: list[int]) -> None:
        if set(group) & set(others):
            raise InputError(
                f"{self.source}: {quoted(self.title(group[0]))} cannot be the group as well as an "
                "input or the label. Name another column with --group."
            )

    def _one(self, text: str, option: str) -> int:
        if (named := positions([text], self.names)[0]) is not None:
            return named
        text = text.strip().removeprefix("column ")  # as a run names them
        if re.fullmatch(r"-?\d{1,9}", text.strip()) and 1 <= abs(int(text)) <= self.width:
            return int(text) - 1 if int(text) > 0 else self.width + int(text)
        choices = f"one of {listed(self.names)}, or " if self.names else ""
        raise InputError(
            f"{self.source} has no column {quoted(text)}. "
            f"For {option}, give {choices}a number from 1 to {self.width}."
        )


def _numbers(names: Sequence[str]) -> list[int]:
    """From "column 2" and "column 3" to 1 and 2, or nothing unless all are named so."""
    found = [int(match[1]) - 1 for match in map(_NUMBERED.fullmatch, names) if match]
    return found if len(found) == len(names) else []
