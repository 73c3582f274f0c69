"""The takes, as the page shows them."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from mlpbp.data import Dataset
from mlpbp.network.model import Array
from mlpbp.signal import sound
from mlpbp.studio.messages import Message
from mlpbp.studio.shelf import TESTING, Shelf
from mlpbp.training.windows import recordings_of

MOST_SHOWN = 60  # takes of each class, the latest
MOST_ROWS, MOST_COLUMNS = 48, 6  # in a take's small plot


@dataclass(frozen=True, eq=False)
class Take:
    name: str  # of its class
    file: str
    title: str  # the file, with a number if that holds several takes
    start: int  # its first row among the folder's
    rows: Array


def takes_of(data: Dataset | None, shelf: Shelf) -> list[Take]:
    if data is None or data.y is None or data.task != "classification":
        return []
    cuts, known = recordings_of(data), data.takes
    files = [shelf.take_at(known.files[known.of_row[i]]) if known else "" for i in cuts.starts]
    counts, seen, takes = Counter(files), Counter[str](), []
    for file, start, rows in zip(files, cuts.starts.tolist(), cuts, strict=True):
        seen[file] += 1
        title = file if counts[file] == 1 else f"{file} #{seen[file]}"
        takes.append(Take(str(data.y[start]), file, title, start, rows))
    return takes


def classes(takes: list[Take], columns: tuple[str, ...], files: list[str]) -> list[Message]:
    """Each class with its takes. One that shares its file with others cannot be deleted."""
    if not takes:
        return []
    low = np.min([take.rows.min(axis=0) for take in takes], axis=0)
    high = np.max([take.rows.max(axis=0) for take in takes], axis=0)

    def thumbnail(take: Take) -> Message:
        rows = take.rows[np.linspace(0, len(take.rows) - 1, MOST_ROWS).astype(int)]
        found: Message = {"title": take.title, "isFile": take.title in files}
        found["isTest"] = take.file.startswith(TESTING)
        if columns == sound.NAMES:
            shades = np.clip(1 + (rows - rows.max()) / sound.RANGE, 0, 1)
            return found | {"bands": shades.round(2).tolist()}
        heights = (rows - low) / np.where(high > low, high - low, 1)
        return found | {"lines": heights.T[:MOST_COLUMNS].round(2).tolist()}

    found = []
    for name in sorted({take.name for take in takes}):
        own = [take for take in takes if take.name == name]
        tests = sum(take.file.startswith(TESTING) for take in own)
        shown = [thumbnail(take) for take in own[-MOST_SHOWN:]]
        found.append({"name": name, "count": len(own) - tests, "tests": tests, "takes": shown})
    return found
