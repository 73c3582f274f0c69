"""The takes and a training run, as the page shows them."""

import os
from collections import Counter
from dataclasses import replace

import numpy as np

import mlpbp
from mlpbp.convert.exporters.footprint import Footprint
from mlpbp.data import Dataset
from mlpbp.errors import MlpbpError
from mlpbp.network.model import Array
from mlpbp.studio.messages import Message
from mlpbp.studio.shelf import Shelf
from mlpbp.training.results import Run
from mlpbp.training.windows import recordings_of

MOST_SHOWN = 60  # takes of each class, the latest
MOST_ROWS, MOST_COLUMNS = 48, 6  # in a take's small plot


def classes(data: Dataset, shelf: Shelf) -> list[Message]:
    """Each class with its takes. One that shares its file with others cannot be deleted."""
    if data.y is None or data.task != "classification":
        return []
    cuts, low, span = recordings_of(data), data.x.min(axis=0), np.ptp(data.x, axis=0)
    labels, titles, files = data.y[cuts.starts], _titles(data, cuts.starts, shelf), {*shelf.files()}

    def take(i: int) -> Message:
        start, length = cuts.starts[i], int(cuts.lengths[i])
        rows = np.linspace(start, start + length - 1, min(length, MOST_ROWS)).astype(int)
        lines = ((data.x[rows] - low) / np.where(span > 0, span, 1)).T[:MOST_COLUMNS].round(2)
        return {"title": titles[i], "isFile": titles[i] in files, "lines": lines.tolist()}

    found = {name: np.flatnonzero(labels == name) for name in np.unique(labels).tolist()}
    return [
        {"name": name, "count": len(own), "takes": list(map(take, own[-MOST_SHOWN:]))}
        for name, own in found.items()
    ]


def missed(run: Run, rows: Dataset, shelf: Shelf) -> list[tuple[str, str]]:
    """The takes that the estimate mostly got wrong, each with its commonest answer."""
    if not run._estimate or rows.y is None or run.honest.classes is None:
        return []
    starts, samples = recordings_of(rows).starts, run._estimate.rows
    first_rows = run.data.cuts.starts[samples] if run.data.cuts else samples
    answers: list[Counter[str]] = [Counter() for _ in starts]
    for take, name in zip(
        starts.searchsorted(first_rows, "right"), run.honest.classes, strict=True
    ):
        answers[take - 1][str(name)] += 1
    each = zip(_titles(rows, starts, shelf), rows.y[starts], answers, strict=True)
    return [
        (title, commonest)
        for title, truth, given in each
        if given and (commonest := given.most_common(1)[0][0]) != truth
    ]


def cost(run: Run, format: str) -> Message:
    """The memory that an export takes on an AVR, and the network's time on the virtual chips."""
    data = replace(run.data, x=run.data.x[:4], y=None, groups=None, takes=None, test=None)
    needs = Footprint.of(run.model, format)
    found: Message = {"format": format, "sram": needs.sram, "flash": needs.flash}
    for chip in ("avr", "pico"):
        try:
            found[chip] = mlpbp.predict(run.model, data, chip, format).us["sample"]
        except MlpbpError:  # it does not fit, or does not run there
            found[chip] = None
    return found


def _titles(data: Dataset, starts: Array, shelf: Shelf) -> list[str]:
    """Each take's file, with a number if that holds several."""
    takes, prefix = data.takes, f"{shelf.folder}{os.sep}"
    files = [takes.files[takes.of_row[i]].removeprefix(prefix) if takes else "" for i in starts]
    counts, seen, titles = Counter(files), Counter[str](), []
    for file in files:
        seen[file] += 1
        titles.append(file if counts[file] == 1 else f"{file} #{seen[file]}")
    return titles
