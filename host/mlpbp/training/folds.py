"""Dividing the samples into folds that can be held out, so that no sample's twin stays behind."""

from dataclasses import dataclass

import numpy as np

from mlpbp.data import Dataset
from mlpbp.network.model import Array

FOLDS = 5
FEWEST_ROWS, ENOUGH_ROWS = 50, 20_000  # to tell a log by

LOG = (
    "Neighbouring rows resemble each other, as in a log, so the estimate holds out whole "
    "stretches of time. --test scores on rows of your own choice instead."
)


@dataclass(frozen=True, eq=False)
class Folds:
    of_row: Array
    at_random: bool  # whether single rows were dealt out
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, data: Dataset) -> "Folds":
        """Rows or groups are dealt out. A log is cut into stretches."""
        assert data.y is not None
        labels = np.zeros(len(data.x), int)
        if data.task == "classification":
            labels = np.unique(data.y, return_inverse=True)[1]
        if data.groups is None and _is_log(data, labels):
            return cls(stretches(labels), False, (LOG,))
        groups = np.arange(len(data.x)) if data.groups is None else data.groups
        return cls(dealt(labels, groups), len(np.unique(groups)) == len(groups))


def dealt(labels: Array, groups: Array, count: int = FOLDS) -> Array:
    """Each row's fold, if the groups are shuffled and dealt out like cards, class by class."""
    _, first_rows, group_of_row = np.unique(groups, return_index=True, return_inverse=True)
    order = np.random.default_rng(0).permutation(len(first_rows))
    order = order[labels[first_rows[order]].argsort(kind="stable")]
    return order.argsort()[group_of_row] % count


def stretches(labels: Array, groups: Array | None = None, count: int = FOLDS) -> Array:
    """Each row's fold, if each class's rows, or its groups, are cut into folds in their order."""
    if groups is not None:
        _, first_rows, group_of_row = np.unique(groups, return_index=True, return_inverse=True)
        return stretches(labels[first_rows], None, count)[group_of_row]
    sizes = np.bincount(labels)
    place_in_class = labels.argsort(kind="stable").argsort() - (sizes.cumsum() - sizes)[labels]
    return place_in_class * count // sizes[labels]


def _is_log(data: Dataset, labels: Array) -> bool:
    """Whether most columns differ far less between neighbours than between rows of one class.

    A column that the table is sorted by says nothing, and lends its order to those related to it.
    """
    assert data.y is not None
    x, labels = data.x[:ENOUGH_ROWS, :200], labels[:ENOUGH_ROWS]
    if len(x) < FEWEST_ROWS:
        return False
    order = labels.argsort(kind="stable")
    x, labels = x[order], labels[order]
    same = np.diff(labels) == 0
    shuffled = x[np.lexsort((np.random.default_rng(0).random(len(x)), labels))]
    near, far = (np.diff(rows, axis=0)[same] for rows in (x, shuffled))
    is_sorted = _one_way(near)
    telling = ~is_sorted & ((near != 0).sum(axis=0) >= 10)
    by_target = data.y.ndim > 1 and _one_way(np.diff(data.y[:ENOUGH_ROWS], axis=0)).any()
    if not telling.any():
        return False
    ratios = np.abs(near[:, telling]).sum(axis=0) / (np.abs(far[:, telling]).sum(axis=0) + 1e-300)
    return bool(np.median(ratios) < (0.1 if is_sorted.any() or by_target else 0.6))


def _one_way(steps: Array) -> Array:
    """Which columns nearly always rise, or nearly always fall."""
    return np.abs(np.sign(steps).sum(axis=0)) > 0.7 * (steps != 0).sum(axis=0)
