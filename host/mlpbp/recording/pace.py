"""The time from row to row. A window's features hold only at the pace that they were learned at."""

import numpy as np

from mlpbp.data import Dataset

AWAY = 0.19  # a fifth, less a clock's jitter


def of(data: Dataset) -> tuple[float | None, tuple[str, ...]]:
    """The recordings' usual pace, and a note if they disagree."""
    paces = data.takes.paces[data.takes.paces > 0] if data.takes else np.empty(0)
    if not len(paces):
        return None, ()
    usual = float(np.quantile(paces, 0.5, method="lower"))
    rounded = float(f"{usual:.4g}")
    if np.all(np.abs(paces / usual - 1) <= AWAY):
        return rounded, ()
    note = (
        f"The recordings of {data.name} disagree on their pace, from {spoken(paces.min())} to "
        f"{spoken(paces.max())}. Record them all at one pace."
    )
    return rounded, (note,)


def mismatch(learned: float | None, found: float | None) -> tuple[str, ...]:
    if not learned or not found or abs(found / learned - 1) <= AWAY:
        return ()
    return (
        f"These readings come {spoken(found)}, but the model learned from readings "
        f"{spoken(learned)}, so its answers may be wrong. Read the sensor at the model's pace.",
    )


def spoken(pace: float) -> str:
    gap = f"{1000 * pace:.3g} ms" if pace < 0.9995 else f"{pace:,.4g} s"
    return f"every {gap} ({1 / pace:,.4g} a second)"
