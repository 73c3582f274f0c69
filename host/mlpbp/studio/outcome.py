"""A training run and what its download costs, as the page shows them."""

from collections import Counter
from pathlib import Path

import numpy as np

import mlpbp
from mlpbp.convert.exporters.footprint import Footprint, listening_cycles
from mlpbp.data import Dataset
from mlpbp.errors import MlpbpError
from mlpbp.network.model import Model
from mlpbp.studio.messages import Message, for_page
from mlpbp.studio.overview import Take
from mlpbp.training.results import Run

MEGA_MHZ = 16

# These notes do not change what a result means, or the page says them in its own way.
_ROUTINE = (
    "The features tell",
    "Values far outside",
    "The files give the",
    "The true classes of",
    "It answers once",
    "These are taken for",
)


def movements_of(model: Model) -> list[str]:
    window = model.window
    return [name for i, name in enumerate(model.classes) if window and window.is_movement(i)]


def result(run: Run, takes: list[Take], folder: Path) -> Message:
    model, window = run.model, run.model.window
    live = run.live
    notes = [for_page(note, folder) for note in run.notes if not note.startswith(_ROUTINE)]
    return {
        "type": "result",
        "task": model.task,
        "live": {"right": live.right, "extra": live.extra} if live else None,
        "estimate": run.estimate,
        "tested": run.accuracy if run.held_out else None,
        "learned": None if run.held_out else run.accuracy,
        "isSignal": window is not None,
        "movements": movements_of(model),
        "silent": model.classes[window.silent] if window and window.silent is not None else None,
        "confusion": list((run.confusion or {}).items()),
        "missed": _missed(run, takes),
        "notes": [note for note in notes if note],
    }


def _missed(run: Run, takes: list[Take]) -> list[tuple[str, str]]:
    """The takes that the estimate mostly got wrong, each with its commonest answer."""
    if not run._estimate or run.honest.classes is None or run.model.task == "anomaly":
        return []
    samples, cuts = run._estimate.rows, getattr(run.data, "cuts", None)
    first_rows = cuts.starts[samples] if cuts else samples
    owners = np.searchsorted([take.start for take in takes], first_rows, "right") - 1
    answers: list[Counter[str]] = [Counter() for _ in takes]
    for owner, answer in zip(owners, run.honest.classes, strict=True):
        answers[owner][str(answer)] += 1
    missed = []
    for take, given in zip(takes, answers, strict=True):
        for commonest, _ in given.most_common(1):
            if commonest != take.name:
                missed.append((take.title, commonest))
    return missed


def listens(model: Model) -> bool:
    """Whether its download is a finished device that listens to a sensor."""
    return model.window is not None


def cost(run: Run, format: str) -> Message:
    """The memory and the microseconds that the downloaded sketch takes on a Mega."""
    model = run.model
    needs = Footprint.of(model, format, listens(model))
    found: Message = {"format": format, "sram": needs.sram, "flash": needs.flash}
    try:
        network = mlpbp.predict(model, Dataset(run.data.x[:4]), "avr", format).us["sample"]
    except MlpbpError:  # it does not fit
        return found | {"row": None, "answer": None}
    row, answer = listening_cycles(model, format)
    return found | {"row": row / MEGA_MHZ, "answer": network + answer / MEGA_MHZ}
