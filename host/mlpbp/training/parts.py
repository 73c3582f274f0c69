"""Dividing the rows into parts that can be held out, so that no row's twin stays behind."""

from dataclasses import dataclass

import numpy as np

from mlpbp.data import Dataset
from mlpbp.network.model import Array

PARTS = 5
FEWEST_ROWS, ENOUGH_ROWS = 50, 20_000  # to tell a log by

LOG = (
    "Neighbouring rows resemble each other, as in a log, so the estimate holds out whole "
    "stretches of time. --test scores on rows of your own choice instead."
)


@dataclass(frozen=True, eq=False)
class Parts:
    of_row: Array
    at_random: bool  # whether single rows were dealt out
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, data: Dataset) -> "Parts":
        """Rows or groups are dealt out like cards, class by class. A log is cut into stretches."""
        assert data.y is not None
        kinds = np.zeros(len(data.x), int)
        if data.task == "classification":
            kinds = np.unique(data.y, return_inverse=True)[1]
        if data.groups is None and _is_log(data, kinds):
            return cls(stretches(kinds), False, (LOG,))
        groups = np.arange(len(data.x)) if data.groups is None else data.groups
        _, first_rows, group_of_row = np.unique(groups, return_index=True, return_inverse=True)
        order = np.random.default_rng(0).permutation(len(first_rows))
        order = order[kinds[first_rows[order]].argsort(kind="stable")]
        return cls(order.argsort()[group_of_row] % PARTS, len(first_rows) == len(groups))


def stretches(kinds: Array, groups: Array | None = None) -> Array:
    """Each row's part, if each kind's rows, or its groups, are cut into parts in their order."""
    if groups is not None:
        _, first_rows, group_of_row = np.unique(groups, return_index=True, return_inverse=True)
        return stretches(kinds[first_rows])[group_of_row]
    counts = np.bincount(kinds)
    place = kinds.argsort(kind="stable").argsort() - (counts.cumsum() - counts)[kinds]
    return place * PARTS // counts[kinds]


def _is_log(data: Dataset, kinds: Array) -> bool:
    """Whether most columns differ far less between neighbours than between rows of one class.

    A column that the table is sorted by says nothing, and lends its order to those related to it.
    """
    assert data.y is not None
    x, kinds = data.x[:ENOUGH_ROWS, :200], kinds[:ENOUGH_ROWS]
    if len(x) < FEWEST_ROWS:
        return False
    order = kinds.argsort(kind="stable")
    x, kinds = x[order], kinds[order]
    same = np.diff(kinds) == 0
    shuffled = x[np.lexsort((np.random.default_rng(0).random(len(x)), kinds))]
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
