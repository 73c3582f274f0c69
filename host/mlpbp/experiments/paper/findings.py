"""Each experiment's table, with the paper's figures in it."""

from collections.abc import Sequence

from mlpbp.experiments.paper import published
from mlpbp.experiments.paper.convergence import GOAL, MOST_EPOCHS, Convergence
from mlpbp.experiments.paper.memory import Memory
from mlpbp.experiments.paper.probe import CYCLES_PER_MS, Trace
from mlpbp.experiments.paper.timing import COLUMNS, EPOCHS, HOST_EPOCHS, Line, Timing
from mlpbp.network.times import module_names
from mlpbp.pages.table import Table

HOST_TIMED = "Our times are this computer's, not a microcontroller's."


def summary(timings: Sequence[Timing], sizes: Sequence[Memory]) -> Table:
    paper, *ours = (t for t in timings if t.hidden == published.LARGEST)

    def row(name: str, *modules: str) -> list[str]:
        theirs, *times = (sum(t.ms[module] for module in modules) for t in (paper, *ours))
        return [name, f"{theirs:.2f}", *(f"{ms:.2f} ({theirs / ms:.1f}x)" for ms in times)]

    rows = [
        row(f"a training epoch at H={paper.hidden}, ms", "epoch"),
        row("inference of its 4 samples, ms", "FFM-1", "FFM-2"),
    ]
    if sizes:
        rows.append(["largest H", str(paper.hidden), *(str(size.largest) for size in sizes)])
    return Table("At a glance", ["", "paper", *(t.source for t in ours)], rows)


def times(timings: Sequence[Timing], host_timed: bool) -> Table:
    papers = {t.hidden: t.ms["epoch"] for t in timings if t.source == "paper"}

    def cell(timing: Timing, module: str) -> str:
        if timing.source != "paper":
            return f"{timing.ms[module]:.{4 if host_timed else 3}f}"
        mark = "!" if (timing.hidden, module) == published.OFF_TREND else ""
        return f"{mark}{timing.ms[module]:.2f}" if module in timing.ms else "-"

    rows = []
    for timing in sorted(timings, key=lambda t: t.hidden):
        ours = timing.source != "paper"
        rows.append([str(timing.hidden), timing.source, *(cell(timing, m) for m in COLUMNS)])
        if not host_timed:
            paper = papers.get(timing.hidden) if ours else None
            rows[-1].append(f"{paper / timing.ms['epoch']:.1f}x" if paper else "")
    header = ["H", "", *COLUMNS]
    notes = [f"Ours are means of the first {HOST_EPOCHS if host_timed else EPOCHS} epochs."]
    if host_timed:
        notes.append(HOST_TIMED)
    else:
        header.append("speed-up")
    notes += [
        "BPM-1 is the hidden layer in every row; the paper calls it BPM-2, and does not time IRPM.",
        "Passing the error back through the output layer's weights is part of our BPM-2. "
        "The paper's equations have it in the hidden layer's, so compare the two BPMs' sum.",
        "! Off the paper's own trend; kept as printed.",
    ]
    return Table("Milliseconds per epoch: XOR, 2-H-1, a batch of 4", header, _grouped(rows), notes)


def lines(fitted: Sequence[Line], host_timed: bool) -> Table:
    places = 6 if host_timed else 4
    rows = [
        [
            line.module,
            "paper's table" if line.source == "paper" else line.source,
            *(f"{round(value, places) + 0:.{places}f}" for value in (line.slope, line.intercept)),
            "-" if line.r2 is None else f"{line.r2:.4f}",
            f"{line.predicted:,.3f}",
            "-" if line.measured is None else f"{line.measured:,.3f}",
        ]
        for line in fitted
    ]
    far = f"H={published.FAR}"
    header = ["", "", "a", "b", "R²", f"{far}\npredicted", f"{far}\nmeasured"]
    notes = [
        f"Fitted to H = 2 to {published.LARGEST} alone.",
        "IRPM and EM do the same work at any H, so R² says nothing about them.",
    ]
    if host_timed:
        notes.append(f"{HOST_TIMED} Here the cost of a call, and noise, hide that of a neuron.")
    return Table("Milliseconds per epoch = a H + b", header, _grouped(rows), notes)


def convergence(runs: Sequence[Convergence], host_timed: bool) -> Table:
    hidden, epochs, seconds = published.CONVERGENCE
    by_table = epochs * sum(published.TIMES[hidden]) / 1000
    rows = [
        [
            str(run.hidden),
            run.format,
            str(run.epochs) if run.converged else f"{run.epochs}!",
            f"{run.curve[-1]:.6f}",
            f"{run.seconds:.3f}",
        ]
        for run in sorted(runs, key=lambda run: run.hidden)
    ]
    rows.append([str(hidden), "paper's text", str(epochs), "-", f"{seconds:.2f}"])
    rows.append([str(hidden), "paper's table", str(epochs), "-", f"{by_table:.2f}"])
    notes = [
        "Ours use the xor data's default rate, momentum and seed. The paper gives neither its "
        "settings nor the MSE that it reached, so its epochs and ours are not alike.",
    ]
    if host_timed:
        notes.append(HOST_TIMED)
    if not all(run.converged for run in runs):
        notes.append(f"! Not there after {MOST_EPOCHS} epochs.")
    header = ["H", "", "epochs", "MSE", "seconds"]
    return Table(f"Time to an MSE below {GOAL}", header, _grouped(rows), notes)


def memory(sizes: Sequence[Memory]) -> Table:
    figures = [
        ("flash, bytes", f"{published.FLASH_BYTES:,}", "flash_bytes"),
        ("SRAM outside the arena, bytes", "-", "static_bytes"),
        ("SRAM arena for networks, bytes", "-", "arena_bytes"),
        (f"of which H={sizes[0].hidden} takes", "-", "network_bytes"),
        ("largest H", str(published.LARGEST), "largest"),
    ]
    rows = [
        [name, paper, *(f"{getattr(size, field):,}" for size in sizes)]
        for name, paper, field in figures
    ]
    notes = [
        "The paper's flash holds an XOR trainer alone. Ours is the running image, with every "
        "format, any topology and the serial server. A stand-alone trainer's is in "
        "docs/spec/performance.md.",
        "The largest H is the last that the board trains, in batch mode with momentum.",
    ]
    return Table("Memory", ["", "paper", *(size.format for size in sizes)], rows, notes)


def probe(traces: Sequence[Trace]) -> Table:
    rows = []
    for module in module_names(2):
        widths = [[p.fall - p.rise for p in t.pulses if p.module == module] for t in traces]
        ms = [f"{sum(cycles) / CYCLES_PER_MS:.3f}" for cycles in widths]
        rows.append([module, str(len(widths[0])), *ms])
    title = f"Milliseconds that the probe pin is high in the first epoch, H={traces[0].hidden}"
    notes = [
        "From a virtual Mega, whose emulator logs the pin. The firmware takes one sample at a "
        "time: the last sample's BPMs also update the weights, and a final EM works out the MSE. "
        "In the first epoch alone, IRPM's pulse includes working out the size of a step.",
        "Between pulses the pin is low while the stopwatch does its own sums. No module is charged "
        "for that, so the trace is a little longer than the epoch.",
    ]
    return Table(title, ["", "pulses", *(trace.format for trace in traces)], rows, notes)


def _grouped(rows: list[list[str]]) -> list[list[str]]:
    """With each run of equal first cells named only once."""
    grouped, above = [], ""
    for first, *rest in rows:
        grouped.append(["" if first == above else first, *rest])
        above = first
    return grouped
