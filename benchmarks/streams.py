"""Streams to listen to, and the scoring of a model's answers. They share no code with `train`."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

import mlpbp
from mlpbp.network.model import Array

Take = tuple[str, Array]  # its class, and its rows
Span = tuple[str, int, int]  # a class, its first row, and the row after its last

LATE = 60  # rows after a movement, within which an answer is still in time


@dataclass(frozen=True)
class Score:
    named: float  # the share of the movements that got their own name in time
    extra: float  # other named answers, for each movement
    refused: float  # the share that got no named answer at all

    def __str__(self) -> str:
        return f"{self.named:.1%} named, {self.extra:.2f} extra"


def write(folder: Path, takes: list[Take], header: str = "") -> Path:
    """A file for each recording, as a user would have them."""
    folder.mkdir()
    for number, (name, rows) in enumerate(takes):
        np.savetxt(
            folder / f"{name}.{number:04}.csv", rows, "%.7g", ",", header=header, comments=""
        )
    return folder


def turned(rows: Array, degrees: float, random: np.random.Generator) -> Array:
    """With each three columns turned about one random axis."""
    axis = random.normal(size=3)
    turn = Rotation.from_rotvec(axis / np.linalg.norm(axis) * degrees, degrees=True).as_matrix()
    return (rows.reshape(len(rows), -1, 3) @ turn).reshape(rows.shape)


def with_rest(takes: list[Take], degrees: float = 0) -> tuple[Array, list[Span]]:
    """In a random order, each turned by up to so many degrees, with noisy rest in between."""
    random = np.random.default_rng(0)
    level = np.mean([rows[0] for _, rows in takes], axis=0)
    noise = 0.02 * np.vstack([rows for _, rows in takes]).std(axis=0)
    pause = max(50, int(np.median([len(rows) for _, rows in takes])))
    parts = [random.normal(level, noise, (pause, len(level)))]
    spans = []
    for number in random.permutation(len(takes)):
        name, rows = takes[number]
        start = sum(map(len, parts))
        spans.append((name, start, start + len(rows)))
        parts.append(turned(rows, random.uniform(0, degrees), random) if degrees else rows)
        parts.append(random.normal(level, noise, (pause, len(level))))
    return np.vstack(parts), spans


def score(model: mlpbp.Model, stream: Array, spans: list[Span], late: int = LATE) -> Score:
    """Of the movements in `spans`. Answers that name a state count neither way."""
    window = model.window
    assert window
    movements = [name for i, name in enumerate(model.classes) if window.is_movement(i)]
    answers = [answer for answer in mlpbp.listen(model, stream) if answer.name in movements]
    named = refused = 0
    for name, start, end in spans:
        in_time = [answer.name for answer in answers if start < answer.row <= end + late]
        named += name in in_time
        refused += not in_time
    return Score(named / len(spans), (len(answers) - named) / len(spans), refused / len(spans))


def time_right(model: mlpbp.Model, stream: Array, spans: list[Span]) -> float:
    """The share of the rows in `spans` at which the latest answer was the right one."""
    shown = np.full(len(stream), "", object)
    for answer in mlpbp.listen(model, stream):
        shown[answer.row :] = answer.name
    return float(np.concatenate([shown[a:b] == name for name, a, b in spans]).mean())
