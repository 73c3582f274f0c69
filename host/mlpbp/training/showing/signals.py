"""The report's picture of what a model with a window learns from."""

import numpy as np
from matplotlib.figure import Figure

from mlpbp.data.labels import in_order
from mlpbp.pages.page import COLORS, new_figure
from mlpbp.training.windows import Samples

MOST_CLASSES = 8


def recordings(data: Samples) -> Figure:
    """A row of plots for each class. The samples must have been cut from a signal.

    A gyroscope's hundreds would flatten an accelerometer's ones, so each column has its own scale.
    """
    assert data.window
    examples = data.recordings
    classes = in_order(examples)[:MOST_CLASSES]
    shown = [examples[name] for name in classes]
    rows = np.concatenate([np.concatenate(windows) for windows in shown])
    low, high = rows.min(axis=0), rows.max(axis=0)
    title = "A few recordings of each class" if classes[0] else "A few recordings"
    if len(classes) < len(examples):
        title = f"A few recordings of {len(classes)} of the {len(examples)} classes"
    across, size = max(map(len, shown)), (8, 0.9 + 1.1 * max(len(classes), 1.7))
    longest = max(len(own) for windows in shown for own in windows)
    figure = new_figure(title, rows=len(classes), columns=across, size=size)
    for i, axes in enumerate(figure.axes):
        name, windows = classes[i // across], shown[i // across]
        for window in windows[i % across :][:1]:
            heights = (window - low) / np.where(high > low, high - low, 1)
            axes.plot(range(1, len(window) + 1), heights[:, : len(COLORS)], linewidth=1)
        axes.set(xlabel="row", xlim=(1, max(2, longest)))
        axes.set(ylabel=_short(name), ylim=(-0.05, 1.05), yticks=[])
        axes.locator_params("x", integer=True, nbins=5)
        axes.label_outer()
    names = data.window.names or [f"column {i + 1}" for i in range(len(low))]
    ranges = [f" {_short(n)}: {a:.4g} to {b:.4g}" for n, a, b in zip(names, low, high, strict=True)]
    some = f" ({len(COLORS)} of {len(names)})" if len(names) > len(COLORS) else ""
    figure.legend(
        figure.axes[0].lines,
        ranges[: len(COLORS)],
        title=f"Each on its own scale{some}",
        loc="outside right center",
        frameon=False,
    )
    return figure


def _short(name: str) -> str:
    return name if len(name) <= 14 else name[:13] + "…"
