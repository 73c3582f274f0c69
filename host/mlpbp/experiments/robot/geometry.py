"""Distances to walls. A point is a complex number, so that a rotation is a product."""

import numpy as np

from mlpbp.network.model import Array


def nearest(a: Array, b: Array, first: Array | float = 0, last: Array | float = 1) -> Array:
    """The point nearest to the origin among a + t (b - a), for t from `first` to `last`."""
    along = b - a
    square = np.maximum(along.real**2 + along.imag**2, 1e-30)
    t = -(a.real * along.real + a.imag * along.imag) / square
    return np.asarray(a + np.minimum(np.maximum(t, first), last) * along)


def to_walls(points: Array, walls: Array) -> Array:
    """For each point, the shortest step that reaches a wall. `walls` has two ends a row."""
    steps = nearest(walls[:, 0] - points[:, None], walls[:, 1] - points[:, None])
    return np.asarray(steps[np.arange(len(points)), np.abs(steps).argmin(axis=1)])


def within_beam(a: Array, b: Array, width: float) -> Array:
    """How near each wall a-b comes to the origin inside a beam along the x axis; inf if never."""
    first, last = np.zeros(a.shape), np.ones(a.shape)
    for side in (1, -1):  # cut off what lies beyond each edge of the beam
        inside_a, inside_b = (p.real * np.tan(width / 2) + side * p.imag for p in (a, b))
        change = inside_a - inside_b
        crossing = inside_a / np.where(change == 0, 1, change)
        first = np.where(inside_a < 0, np.maximum(first, crossing), first)
        last = np.where(inside_b < 0, np.minimum(last, crossing), last)
        last[(inside_a < 0) & (inside_b < 0)] = -1
    return np.where(first <= last, np.abs(nearest(a, b, first, last)), np.inf)
