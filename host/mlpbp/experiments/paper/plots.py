"""Each experiment's picture."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from mlpbp.experiments.paper import published
from mlpbp.experiments.paper.convergence import GOAL, Convergence
from mlpbp.experiments.paper.probe import CYCLES_PER_MS, Trace
from mlpbp.experiments.paper.timing import Line, Timing
from mlpbp.network.times import module_names
from mlpbp.pages.page import COLORS, new_figure
from mlpbp.training.showing.plots import draw_curves

LOOKS = {"paper": ("#666666", "s"), "f32": (COLORS[0], "o"), "q16": (COLORS[1], "D")}
MODULE_COLORS = dict(zip(module_names(2), (COLORS[i] for i in (6, 0, 5, 2, 1, 4)), strict=True))


def epoch_times(timings: Sequence[Timing], host_timed: bool) -> Figure:
    figure = new_figure("One training epoch of XOR, 2-H-1")
    papers = sum(published.TIMES[published.LARGEST])
    axes = figure.axes[0]
    for source in dict.fromkeys(t.source for t in timings):
        near = [t for t in timings if t.source == source and t.hidden in published.TIMES]
        hidden, ms = [t.hidden for t in near], [t.ms["epoch"] for t in near]
        color, marker = LOOKS[source]
        axes.plot(hidden, ms, marker=marker, color=color, label=_label(source, host_timed))
        gain = "" if host_timed or source == "paper" else f"\n{papers / ms[-1]:.1f}x as fast"
        align = "bottom" if gain and ms[-1] < papers / 30 else "center"  # clear of the axis
        axes.text(hidden[-1] + 0.7, ms[-1], f"{ms[-1]:.3g} ms{gain}", color=color, va=align)
    axes.set(xlabel="hidden neurons, H", ylabel="ms", xlim=(0, 45), xticks=list(published.TIMES))
    axes.set_ylim(bottom=0)
    axes.legend(frameon=False)
    return figure


def lines(timings: Sequence[Timing], fitted: Sequence[Line], host_timed: bool) -> Figure:
    title = f"Lines fitted up to H={published.LARGEST}, and measurements at H={published.FAR}"
    figure = new_figure(title, rows=2, columns=2, size=(8, 4.6))
    ends = np.array([0, published.FAR])
    for axes, module in zip(figure.axes, ("FFM-1", "FFM-2", "BPM-1", "BPM-2"), strict=True):
        for line in fitted:
            if line.module == module and line.source in {t.source for t in timings}:
                color, marker = LOOKS[line.source]
                points = [(t.hidden, t.ms[module]) for t in timings if t.source == line.source]
                label = _label(line.source, host_timed)
                axes.plot(*np.transpose(points), marker, color=color, markersize=3.5, label=label)
                axes.plot(ends, line.slope * ends + line.intercept, color=color, linewidth=1)
        axes.set(title=module, ylabel="ms")
    for axes in figure.axes[2:]:
        axes.set_xlabel("hidden neurons, H")
    figure.axes[0].legend(frameon=False)
    return figure


def curves(runs: Sequence[Convergence]) -> Figure:
    formats = list(dict.fromkeys(run.format for run in runs))
    figure = new_figure("MSE while learning", columns=len(formats))
    for axes, format in zip(figure.axes, formats, strict=True):
        draw_curves(axes, {f"H={run.hidden}": run.curve for run in runs if run.format == format})
        axes.axhline(GOAL, color="#999999", linewidth=1)
        axes.set_title(format)
    return figure


def scope(traces: Sequence[Trace]) -> Figure:
    """The pin's voltage, over a colour for the module that is running."""
    title = f"The probe pin over one epoch, H={traces[0].hidden}"
    figure = new_figure(title, rows=len(traces), size=(8, 0.8 + 1.7 * len(traces)))
    for axes, trace in zip(figure.axes, traces, strict=True):
        spans = np.array([(pulse.rise, pulse.fall) for pulse in trace.pulses]) / CYCLES_PER_MS
        end = spans[-1, 1]
        times = [-0.02 * end, *spans.ravel(), 1.02 * end]
        axes.step(times, [0, *[5, 0] * len(spans), 0], "k", where="post", linewidth=0.9)
        for pulse, span in zip(trace.pulses, spans, strict=True):
            axes.fill_between(span, 5, color=MODULE_COLORS[pulse.module], alpha=0.75, linewidth=0)
        axes.set_title(f"{trace.format}: {end:.2f} ms", loc="left")
        axes.set(xlim=(times[0], times[-1]), ylim=(-0.6, 5.8), yticks=[0, 5], ylabel="V")
    figure.axes[-1].set_xlabel("ms")
    key = [Patch(color=color, alpha=0.75, label=name) for name, color in MODULE_COLORS.items()]
    figure.legend(handles=key, loc="outside lower center", ncols=len(key), frameon=False)
    return figure


def _label(source: str, host_timed: bool) -> str:
    return f"{source}, on this computer" if host_timed else source
