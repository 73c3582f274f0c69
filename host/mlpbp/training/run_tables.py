"""The tables of a training run, a prediction or a comparison."""

from collections.abc import Sequence

from mlpbp.network.model import computed
from mlpbp.pages.table import Table
from mlpbp.training.records import Agreement, Placed, Record


def describe(run: Record) -> str:
    """What was trained or run, and how."""
    model, settings = run.model, run.settings
    task = f"classification, {len(model.classes)} classes" if model.classes else "regression"
    activations = ", ".join(layer.activation for layer in computed(model))
    text = f"{run.data.name}: {len(run.data.x)} samples, {task}; {model.shape} ({activations})"
    names = run.inputs if len(run.inputs) <= 20 else [*run.inputs[:4], "...", run.inputs[-1]]
    text += f"\ninputs: {', '.join(names)}"
    if model.window:
        text += f", in windows of {model.window.rows} rows"
    if settings:
        text += (
            f"\nrate {settings.rate:g}{' and falling' * settings.falling}, "
            f"momentum {settings.momentum:g}, batch {settings.batch_size(len(run.data.x))}, "
            f"seed {settings.seed}"
        )
    return text


def heading(run: Placed) -> str:
    return run.label.replace(" ", "\n", 1) + "*" * run.host_timed


def clock_notes(runs: Sequence[Placed]) -> list[str]:
    """Whose times the columns under these runs' headings are."""
    notes = []
    if any(run.host_timed for run in runs):
        notes.append("* This computer's time, not a microcontroller's.")
    if any(run.virtual and run.cycles for run in runs):
        notes.append("The virtual Mega's times are emulated cycles at 16 MHz.")
    return notes


def runs_table(runs: Sequence[Record]) -> Table:
    """One column for each run: its scores, then each module's time."""
    first = runs[0]
    total = "epoch" if first.settings else "sample"
    held_out = "held-out " if first.held_out else "" if first.estimate is None else "training "
    kind, spec = ("accuracy", ".1%") if first.model.classes else ("RMS error", ".4g")
    figures: dict[str, tuple[str, list[float | None]]] = {
        f"estimate of {kind}": (spec, [run.estimate for run in runs]),
        "epochs": ("d", [len(run.curve) if run.settings else None for run in runs]),
        "MSE": (".3g", [run.mse for run in runs]),
        f"{held_out}accuracy": (".1%", [run.accuracy for run in runs]),
        f"{held_out}RMS error": (".4g", [run.scores.rmse for run in runs]),
        **{f"{name}, µs": (",.1f", [run.us[name] for run in runs]) for name in first.us},
        f"{total}, cycles": (",.0f", [run.cycles[total] if run.cycles else None for run in runs]),
    }
    rows = [
        [name, *("-" if value is None else format(value, spec) for value in values)]
        for name, (spec, values) in figures.items()
        if any(value is not None for value in values)
    ]
    notes = [f"Times are means per {total}.", *clock_notes(runs)]
    if first.estimate is not None:
        notes.insert(0, "The estimate is from rows that were not learned from: expect that in use.")
    notes += dict.fromkeys(note for run in runs for note in run.notes)
    return Table(describe(first), ["", *map(heading, runs)], rows, notes)


def comparison_table(
    runs: Sequence[Record], agreements: Sequence[Agreement], some_failed: bool
) -> Table:
    table = runs_table(runs)
    table.rows.append(["weights", *(agreement.verdict for agreement in agreements)])
    if not all(agreement.agrees for agreement in agreements):
        table.notes.append("The targets DISAGREE: see docs/troubleshooting.md.")
    else:
        table.notes.append(f"The targets {'that finished ' * some_failed}agree.")
    return table


def outputs_table(run: Record, most: int = 40) -> Table:
    """A prediction's first rows."""
    model, units = run.model, run.outputs.shape[1]
    names = model.classes[-units:] or model.outputs.names or [f"y{i + 1}" for i in range(units)]
    header = ["row", *names]
    rows = [[str(i), *(f"{v:.4g}" for v in row)] for i, row in enumerate(run.outputs[:most], 1)]
    if run.classes is not None:
        header[1:] = ["class", *(f"score {name}" for name in names)]
        for row, name in zip(rows, run.classes, strict=False):
            row.insert(1, str(name))
    more = len(run.outputs) - len(rows)
    return Table(
        "Outputs", header, rows, [f"{more} more rows: --json gives them all."] * bool(more)
    )
