"""How well a network will do on rows that it has not learned from, by cross-validation.

Each of a few copies of the network sits out a different part of the rows, and is scored on that
part. The copies learn as one stack of matrices, which takes NumPy hardly longer than one copy.
They take small batches two at a time, so that the estimate costs less than the run itself.
"""

from dataclasses import replace

import numpy as np

from mlpbp.data import Dataset
from mlpbp.network.f32 import PHI
from mlpbp.network.model import Array, computed, widths
from mlpbp.training.calibration import ROWS_AT_ONCE
from mlpbp.training.job import Job
from mlpbp.training.records import Record, Scores
from mlpbp.training.scaling import wild

PARTS = 5
FEWEST_ROWS = 10
MOST_PRODUCTS = 10_000  # weights times batch; above it the arithmetic counts, so one copy must do


def estimate(job: Job, epochs: int) -> float | None:
    """The accuracy or the RMS error after `epochs`. None with a test set, or too few rows."""
    data, parts = job.data, _parts(job.data)
    if job.test or len(parts) < FEWEST_ROWS or not parts.any():
        return None
    weights = sum(layer.weights.size for layer in job.model.layers)
    few = weights * job.settings.batch_size(len(parts)) <= MOST_PRODUCTS
    sits_out = parts[:, None] == np.arange(parts.max() + 1 if few else 1)  # rows x copies
    rows = np.flatnonzero(sits_out.any(axis=1))
    assert data.y is not None
    checked = replace(data, x=data.x[rows], y=data.y[rows], groups=None)
    with np.errstate(all="ignore"):
        stack = _Stack(job, sits_out.shape[1])
        stack.train(~sits_out, epochs)
        x = job.model.inputs.scaled(checked.x)
        pieces = np.array_split(np.arange(len(x)), 1 + len(x) // ROWS_AT_ONCE)
        y = np.vstack([stack.outputs(x[piece], parts[rows[piece]]) for piece in pieces])
        scores = Scores.of(job.model, checked, y)
    if not np.isfinite(y).all():
        return None
    return scores.accuracy if job.model.classes else scores.rmse


def doubts(run: Record) -> tuple[str, ...]:
    """A note if, by its most honest score, the run might as well have ignored its inputs."""
    y = run.scores.data.y
    assert y is not None and run.data.y is not None
    if run.accuracy is None:
        rmse = (run.scores.rmse or 0) if run.estimate is None else run.estimate
        plain = float(np.mean((y - run.data.y.mean(axis=0)) ** 2) ** 0.5)
        useless = rmse > 0.98 * plain > 0 and not wild(y).any()  # one would swamp both figures
        guess = f"the mean, which is off by {plain:.4g}"
    else:
        accuracy = run.accuracy if run.estimate is None else run.estimate
        plain = np.unique(y, return_counts=True)[1].max() / len(y)
        luck = 2 * (plain * (1 - plain) / len(y)) ** 0.5 * (len(y) >= FEWEST_ROWS)
        useless = accuracy <= plain + luck and accuracy < 1
        guess = f"the commonest answer, which is right for {plain:.1%}"
    note = (
        f"Luck aside, this model does no better than always giving {guess}. It needs more "
        "epochs, more rows, or inputs that say more about the label."
    )
    return (note,) * bool(useless and run.curve)


def _parts(data: Dataset) -> Array:
    """Each row's part. The groups are dealt out like cards, one class after another."""
    groups = np.arange(len(data.x)) if data.groups is None else data.groups
    _, first_rows, group_of_row = np.unique(groups, return_index=True, return_inverse=True)
    order = np.random.default_rng(0).permutation(len(first_rows))
    if data.y is not None and data.task == "classification":
        order = order[data.y[first_rows[order]].argsort(kind="stable")]
    return order.argsort()[group_of_row] % PARTS


class _Stack:
    """network/f32.py for several networks at once. Each matrix has a first axis for the copies."""

    def __init__(self, job: Job, copies: int) -> None:
        self.job, layers = job, computed(job.model)
        self.phi, self.slope = zip(*(PHI[layer.activation] for layer in layers), strict=True)
        self.w = [np.tile(layer.weights.T, (copies, 1, 1)) for layer in layers]

    def outputs(self, x: Array, copies: Array) -> Array:
        """For each row of `x`, those of its entry in `copies`."""
        y = self._room(len(x))
        y[0][:, :, 1:] = x
        self._forward(y)
        return y[-1][copies, np.arange(len(x)), 1:]

    def train(self, learns: Array, epochs: int) -> None:
        """`learns` says for each row which copies learn from it."""
        settings, (x, d) = self.job.settings, self.job.lessons()
        rows = np.flatnonzero(learns.any(axis=1))
        random, size = np.random.default_rng(settings.seed), settings.batch_size(len(rows))
        rate, momentum, kept = settings.rate / size, settings.momentum, learns[rows].mean()
        if 4 * size <= len(rows):  # two steps in one, and more epochs for the rows that it misses
            size, rate, momentum, pace = 2 * size, rate * (1 + momentum), momentum**2, kept
        else:
            rate, pace = rate / kept, 1
        y, dw = self._room(size), [np.zeros_like(w) for w in self.w]
        for epoch in np.arange(0, epochs, pace).astype(int):
            order = np.resize(random.permutation(rows), (-(-len(rows) // size), size))
            gains = rate * settings.share(epoch) / 256 * learns[order].swapaxes(1, 2)[..., None]
            for y[0][:, :, 1:], wanted, gain in zip(x[order], d[order], gains, strict=True):
                self._forward(y)
                e = (wanted - y[-1][:, :, 1:]) * gain
                for k in reversed(range(len(dw))):
                    g = self.slope[k](y[k + 1][:, :, 1:]) * e
                    if k:
                        e = g @ self.w[k][:, 1:].swapaxes(1, 2)
                    step = y[k].swapaxes(1, 2) @ g
                    dw[k] = step + momentum * dw[k] if momentum else step
                    self.w[k] += dw[k]

    def _room(self, samples: int) -> list[Array]:
        """For the inputs and each layer's outputs, after a -1 for the bias."""
        shape = widths(self.job.model.layers)
        return [np.full((len(self.w[0]), samples, 1 + width), -1.0) for width in shape]

    def _forward(self, y: list[Array]) -> None:
        for k, w in enumerate(self.w):
            y[k + 1][:, :, 1:] = self.phi[k]((y[k] @ w).T).T
