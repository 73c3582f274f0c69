"""What the later steps know of a table, whatever file it came from."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

from mlpbp.data.clocks import Clock, Verdict
from mlpbp.data.files.listing import File
from mlpbp.data.names import quoted
from mlpbp.network.model import Array


class Table(ABC):
    """Columns count from 0, and only those that hold data count."""

    name: str
    names: tuple[str, ...]  # empty without a header
    width: int
    length: int  # about how many rows it has
    sample: list[list[str]]  # the first cells of each column. Tables that are alike may share it
    units: list[str]
    text: Sequence[int] = ()  # the columns that hold no numbers
    clocks: dict[int, Verdict]  # the columns whose first rows are those of a clock or a counter
    clock: Clock | None = None  # the one that times the rows
    notes: tuple[str, ...] = ()
    # These are known once it is read.
    blanks: Sequence[int]  # how many blank lines came before each row
    times: Array  # of each row, in seconds; NaN where the file does not say
    restarts: Sequence[int] = ()  # the rows at which the clock starts again

    def title(self, column: int) -> str:
        numbered = f"column {column + 1}"
        name = self.names[column] if self.names else numbered
        return name if name == numbered else f"column {quoted(name)}"

    @abstractmethod
    def where(self, column: int, row: int) -> str:
        """A cell's place, for a message."""

    @abstractmethod
    def read(
        self, inputs: list[int], labels: list[int], every_row: bool = False
    ) -> tuple[Array, list[list[str]]]:
        """The inputs as rows of numbers, and each label column as text. Others are ignored.

        With `every_row`, a line that may be a faulty row is refused instead of left out.
        """

    @abstractmethod
    def numbers(self, columns: list[int], cells: list[str]) -> Array:
        """The cells of these columns, given row after row, as rows of numbers."""

    def holds_only(self, words: Sequence[str], column: int) -> bool:
        """Whether every cell of this column is one of these."""
        return False

    def finish(self) -> None:  # noqa: B027
        """Raise any doubt about the numbers that the whole file has not settled."""


@dataclass(frozen=True)
class Tables:
    name: str
    each: list[Table]
    classes: list[str]  # what each one's name or label file says
    files: list[File]  # where each came from
    several: bool  # whether a folder, a list or a set of recordings was given
    notes: tuple[str, ...]
