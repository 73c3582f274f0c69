"""The report's picture of what a model with a window learns from."""

from matplotlib.figure import Figure

from mlpbp.data import Dataset
from mlpbp.data.labels import in_order
from mlpbp.pages.page import COLORS, new_figure

MOST_CLASSES = 8


def recordings(data: Dataset) -> Figure:
    """A row of plots for each class, all on one scale. `data.recordings` must hold some."""
    assert data.window
    classes = in_order(data.recordings)[:MOST_CLASSES]
    shown = [data.recordings[name][:, :, : len(COLORS)] for name in classes]
    across, width = max(map(len, shown)), data.recordings[classes[0]].shape[2]
    title = "A few recordings" + " of each class" * bool(classes[0])
    if len(classes) < len(data.recordings):
        title = f"A few recordings of {len(classes)} of the {len(data.recordings)} classes"
    size = (8, 0.9 + 1.1 * max(len(classes), 1.5))
    figure = new_figure(title, rows=len(classes), columns=across, size=size)
    plots = figure.axes
    for row, (name, windows) in enumerate(zip(classes, shown, strict=True)):
        plots[row * across].set_ylabel(name if len(name) <= 14 else name[:13] + "…")
        for column, axes in enumerate(plots[row * across : (row + 1) * across]):
            if column < len(windows):
                axes.plot(range(1, data.window.rows + 1), windows[column], linewidth=1)
            axes.sharex(plots[0])
            axes.sharey(plots[0])
            axes.locator_params("x", integer=True)
            axes.set_xlabel("row")
            axes.label_outer()
    names = data.window.names or [f"column {i + 1}" for i in range(width)]
    figure.legend(
        plots[0].lines,
        [f" {name[:16]}" for name in names[: len(COLORS)]],  # a leading _ would hide it
        title=f"{len(COLORS)} of {width}" if width > len(COLORS) else None,
        loc="outside right center",
        frameon=False,
    )
    return figure
