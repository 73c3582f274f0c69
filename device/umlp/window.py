"""What a sample of a signal is: `model.window`."""

from umlp.features import Features, families_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any


class Window(Features):
    """`entry` is the "window" of a model file, and `inputs` counts the network's."""

    def __init__(self, entry: "dict[str, Any]", inputs: int) -> None:
        features = entry["features"]
        super().__init__(families_of(features), inputs // len(features))
        self.rows = entry["rows"]
        self.names = entry.get("names", [])  # of the columns
        self.pace = entry.get("pace")  # seconds from row to row
        self.trigger = entry.get("trigger")  # for movements that happen once
        self.sound = entry.get("sound", False)  # whether the rows are those of sound.py
        self.sliding = "sliding" in entry
        self.silent = entry.get("silent")  # the index of a class at rest, which is never answered

    def add(self, readings: "Sequence[float]") -> "list[float] | None":
        """The features, if this row completes a window. The next row then begins another."""
        self.gather(readings)
        if self.count < self.rows:
            return None
        self.clear()
        return self.features()
