"""The plots in the report on a training run, a prediction or a comparison."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from mlpbp.network.model import Array, Columns
from mlpbp.pages.page import COLORS, Block, new_figure
from mlpbp.targets.cpython import CPython
from mlpbp.training.records import Record
from mlpbp.training.showing.signals import recordings

MOST_POINTS = 1000  # in a scatter plot
MOST_OUTPUTS = 6  # of a regression, each with a plot
MOST_CLASSES = 20  # with their names and counts written in the confusion matrix
GRID = 120  # points along each side of a decision surface
CLOCKS = {True: "this computer's time", False: "the chip's time"}
DASHES = ("-", "--", "-.", ":")  # targets that agree draw their curves on top of each other


def figures(runs: Sequence[Record]) -> list[Block]:
    found: list[Block] = []
    first = runs[0]
    if first.data.cuts is not None:
        found.append(recordings(first.data))
    if first.curve:
        found.append(mse_curves({run.label: run.curve for run in runs if run.curve}))
    if any(run.curve or run.settings is None for run in runs):
        found.append(module_times(runs))
    if first.model.layers[0].inputs == 2:
        found.append(surfaces(runs))
    if first.scores.confusion is not None:
        found += confusion_matrices(runs)
    elif first.scores.rmse is not None:
        found.append(predicted_against_true(runs))
    return found


def mse_curves(curves: dict[str, list[float]]) -> Figure:
    figure = new_figure("MSE while learning", size=(8, 3))
    draw_curves(figure.axes[0], curves)
    return figure


def draw_curves(axes: Axes, curves: dict[str, list[float]]) -> None:
    for index, (name, curve) in enumerate(curves.items()):
        style = "o" if len(curve) == 1 else DASHES[index % len(DASHES)]
        axes.plot(range(1, len(curve) + 1), curve, style, label=name, linewidth=2)
    mses = np.concatenate([*curves.values()])
    if 0 < 10 * mses.min() < mses.max():
        axes.set_yscale("log")
        if mses.max() < 1000 * mses.min():
            axes.yaxis.set_major_locator(LogLocator(subs=(1, 3)))
    axes.locator_params("x", integer=True)
    axes.set(xlabel="epoch", ylabel="MSE")
    axes.legend(loc="upper right")


def platforms(runs: Sequence[Record]) -> Figure:
    """Every run's epoch on one scale, the fastest first."""
    runs = sorted(runs, key=lambda run: run.us["epoch"])
    figure = new_figure("Time for one epoch", size=(8, 1.3 + 0.35 * len(runs)))
    axes = figure.axes[0]
    for host_timed in dict.fromkeys(run.host_timed for run in runs):
        rows = [i for i, run in enumerate(runs) if run.host_timed == host_timed]
        _draw_times(axes, rows, [runs[i].us["epoch"] for i in rows], host_timed)
    axes.set_yticks(range(len(runs)), [_short(run.label) for run in runs])
    fastest, slowest = (max(run.us["epoch"], 1) for run in (runs[0], runs[-1]))
    axes.set(xscale="log", xlim=(fastest / 3, slowest * 3), xlabel="µs, on a logarithmic scale")
    axes.invert_yaxis()
    axes.grid(False, axis="y")
    axes.legend(loc="upper right")
    return figure


def _draw_times(
    axes: Axes, rows: Sequence[int | str], times: list[float], host_timed: bool
) -> None:
    color, hatch = ("#bbbbbb", "//") if host_timed else (COLORS[0], "")
    bars = axes.barh(
        rows, times, color=color, hatch=hatch, edgecolor="white", label=CLOCKS[host_timed]
    )
    axes.bar_label(bars, [f"{t:,.{0 if t >= 100 else 1}f}" for t in times], padding=2)


def module_times(runs: Sequence[Record]) -> Figure:
    """One plot for each run, with its own scale: the targets differ by orders of magnitude."""
    *modules, total = runs[0].us
    figure, plots = _panels(f"Time in each module, µs per {total}", len(runs), 0.27 * len(modules))
    for axes, run in zip(plots, runs, strict=True):
        times = [run.us[module] for module in modules]
        _draw_times(axes, modules, times, run.host_timed)
        axes.set_title(f"{_short(run.label)}\n{CLOCKS[run.host_timed]}", fontsize="medium")
        axes.set(xticks=[], xlim=(0, 1.5 * max(times) or 1))
        axes.invert_yaxis()
        axes.grid(False)
    return figure


def surfaces(runs: Sequence[Record]) -> Figure:
    """The answer at every point of the plane, worked out here from each run's weights."""
    model, data = runs[0].model, runs[0].scores.data
    output = _names(model.outputs, "y", runs[0].outputs.shape[1])[0]
    title = "Decision surface" if model.classes else f"Predicted {output}"
    figure, plots = _panels(title, len(runs), 2.9 if len(runs) == 1 else 1.7, widest=6)
    low, high = data.x.min(axis=0), data.x.max(axis=0)
    margin = np.where(high > low, 0.15 * (high - low), np.maximum(np.abs(high), 1))
    across, up = np.meshgrid(*np.linspace(low - margin, high + margin, GRID).T)
    shown = _some(len(data.x))
    x, truth = data.x[shown], None if data.y is None else data.y[shown]
    for axes, run in zip(plots, runs, strict=True):
        outputs = _outputs(run, np.column_stack([across.ravel(), up.ravel()]))
        if model.classes:
            _draw_classes(axes, run, across, up, outputs, x, truth)
        else:
            mesh = axes.pcolormesh(across, up, outputs[:, 0].reshape(GRID, GRID), rasterized=True)
            known = {} if truth is None else {"c": truth[:, 0], "norm": mesh.norm}
            axes.scatter(*x.T, edgecolors="white", **known)  # type: ignore[arg-type]
            figure.colorbar(mesh, ax=axes)
        xlabel, ylabel = _names(model.inputs, "x", 2)
        axes.set(xlabel=xlabel, ylabel=ylabel)
        axes.set_title(_short(run.label), fontsize="medium")
        axes.label_outer()
        axes.grid(False)
    if 0 < len(model.classes) <= len(COLORS) and truth is not None:
        names = [f" {_short(name, 16)}" for name in model.classes]  # a leading _ would hide it
        figure.legend(plots[0].lines, names, loc="outside right center", frameon=False)
    return figure


def _draw_classes(
    axes: Axes, run: Record, across: Array, up: Array, outputs: Array, x: Array, truth: Array | None
) -> None:
    """Each class's region, paler where the network is less sure, under the samples."""
    scores = outputs if outputs.shape[1] > 1 else np.hstack([1 - outputs, outputs])
    second, best = np.sort(scores, axis=1)[:, -2:].T
    pixels = np.asarray(ListedColormap(COLORS)(scores.argmax(axis=1) % len(COLORS)))
    pixels[:, 3] = 0.12 + 0.4 * np.clip(np.nan_to_num(best - second), 0, 1)
    extent = (across.min(), across.max(), up.min(), up.max())
    axes.imshow(pixels.reshape(GRID, GRID, 4), origin="lower", extent=extent, aspect="auto")
    look = {"markeredgecolor": "white", "markersize": 10 if len(x) < 30 else 5}
    if truth is None:
        axes.plot(*x.T, "ko", **look)  # type: ignore[arg-type]
        return
    for index, name in enumerate(run.model.classes):
        marker, color = "os^Dv"[index % 5], COLORS[index % len(COLORS)]
        axes.plot(*x[truth == name].T, marker, color=color, **look)  # type: ignore[arg-type]


def confusion_matrices(runs: Sequence[Record]) -> list[Figure]:
    """Runs that classify alike share one."""
    alike: dict[bytes, list[Record]] = {}
    for run in runs:
        alike.setdefault(np.asarray(run.scores.confusion).tobytes(), []).append(run)
    return [_confusion(group, everyone=len(group) == len(runs) > 1) for group in alike.values()]


def _confusion(runs: Sequence[Record], everyone: bool) -> Figure:
    counts, classes = np.asarray(runs[0].scores.confusion), runs[0].model.classes
    side = 2.2 + 0.25 * min(len(classes), MOST_CLASSES)
    figure = new_figure(f"Confusion matrix, {_samples(runs[0])}", size=(side + 2, side))
    axes = figure.axes[0]
    axes.imshow(counts, cmap="Blues", vmin=0)
    who = "the same on every target" if everyone else "\n".join(_short(run.label) for run in runs)
    axes.set_title(who, fontsize="medium")
    axes.set(xlabel="predicted class", ylabel="true class")
    axes.grid(False)
    if len(classes) <= MOST_CLASSES:
        names = [_short(name, 16) for name in classes]
        slant = {"rotation": 35, "ha": "right"} if max(map(len, names)) > 2 else {}
        axes.set_xticks(range(len(names)), names, **slant)  # type: ignore[arg-type]
        axes.set_yticks(range(len(names)), names)
        for row, column in np.argwhere(counts):
            ink = "white" if counts[row, column] > counts.max() / 2 else "black"
            axes.text(column, row, str(counts[row, column]), ha="center", va="center", color=ink)
    return figure


def predicted_against_true(runs: Sequence[Record]) -> Figure:
    first, truth = runs[0], np.asarray(runs[0].scores.data.y)
    names = _names(first.model.outputs, "y", truth.shape[1])[:MOST_OUTPUTS]
    title = f"Predicted against true, {_samples(first)}"
    if len(names) < truth.shape[1]:
        title += f" (the first {len(names)} of {truth.shape[1]} outputs)"
    figure, plots = _panels(title, len(names), 2.4, widest=5)
    shown = _some(len(truth))
    for column, (axes, name) in enumerate(zip(plots, names, strict=True)):
        true = truth[shown, column]
        for index, run in enumerate(runs):
            axes.plot(true, run.outputs[shown, column], "ox+1"[index % 4], markersize=4)
        axes.axline((true[0], true[0]), slope=1, color="#999999", linewidth=1, zorder=1)
        axes.set(xlabel=f"true {name}", ylabel="predicted")
    labels = [_short(run.label) for run in runs]
    figure.legend(plots[0].lines[:-1], labels, loc="outside lower center", ncols=2, frameon=False)
    return figure


def _panels(title: str, count: int, height: float, widest: float = 4) -> tuple[Figure, list[Axes]]:
    """A figure with `count` plots, at most four to a row."""
    rows = -(-count // 4)
    columns = -(-count // rows)
    size = (min(8, widest * columns), rows * (height + 0.6) + 0.3)
    figure = new_figure(title, rows=rows, columns=columns, size=size)
    for spare in figure.axes[count:]:
        spare.remove()
    return figure, figure.axes


def _outputs(run: Record, x: Array) -> Array:
    with CPython() as host, np.errstate(all="ignore"):
        host.load(run.model, run.format)
        return run.model.decode(host.predict(run.model.inputs.scaled(x)))


def _some(count: int) -> Array:
    """The rows to draw: all of them, or a fixed random choice."""
    return np.random.default_rng(0).permutation(count)[:MOST_POINTS]


def _samples(run: Record) -> str:
    kind = "held-out samples" if run.held_out else "samples"
    return f"{len(run.outputs):,} {kind}"


def _names(columns: Columns, letter: str, count: int) -> list[str]:
    return [_short(name) for name in columns.names] or [f"{letter}{i + 1}" for i in range(count)]


def _short(name: str, most: int = 28) -> str:
    """A long name would squeeze its plot to nothing. Its end often tells it from its fellows."""
    name = " ".join(name.split())
    return name if len(name) <= most else f"{name[: most // 2]}…{name[1 - most // 2 :]}"
