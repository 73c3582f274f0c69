"""The tables of a training run, a prediction or a comparison."""

from collections.abc import Sequence

from mlpbp.network.model import computed
from mlpbp.pages.table import Table
from mlpbp.recording.pace import spoken
from mlpbp.training.agreement import Agreement, conclusion
from mlpbp.training.records import Placed, Record

ESTIMATE = (
    "The estimate is from rows that were not learned from. Other days or sensors may do worse."
)
LIVE = (
    "Live is how it listens to a stream of recordings that it has not learned from. Other scores "
    "are on cut recordings. Other days or sensors may do worse."
)


def describe(run: Record) -> str:
    """What was trained or run, and how."""
    model, settings = run.model, run.settings
    task = f"classification, {len(model.classes)} classes" if model.classes else "regression"
    if model.task == "anomaly":
        task, settings = "anomalies", None
    activations = ", ".join(layer.activation for layer in computed(model))
    text = f"{run.data.name}: {len(run.data.x)} samples, {task}; {model.shape} ({activations})"
    text += f"\ninputs: {_few(run.inputs)}"
    if model.window:
        kind = "whole recordings of about" if model.window.whole else "windows of"
        text += f", in {kind} {model.window.rows} rows"
        text += f", read {spoken(model.window.pace)}" if model.window.pace else ""
    others = []
    for role in ("label", "group", "clock", "counter", "ignored"):
        if columns := [name for name, its in run.data.roles.items() if its == role]:
            others.append(f"{role}: {_few(columns)}")
    if others and settings:
        text += "\n" + "; ".join(others)
    if settings:
        text += (
            f"\nrate {settings.rate:g}{' and falling' * settings.falling}, "
            f"momentum {settings.momentum:g}, batch {settings.batch_size(len(run.data.x))}, "
            f"seed {settings.seed}"
        )
        if settings.decay:
            text += f", decay {settings.decay:g}"
    return text


def _few(names: list[str]) -> str:
    return ", ".join(names if len(names) <= 20 else [*names[:4], "...", names[-1]])


def heading(run: Placed) -> str:
    return run.label.replace(" ", "\n", 1) + "*" * run.host_timed


def clock_notes(runs: Sequence[Placed]) -> list[str]:
    """Whose times the columns under these runs' headings are."""
    notes = []
    if any(run.host_timed for run in runs):
        notes.append("* This computer's time, not a microcontroller's.")
    chips = (run for run in runs if run.virtual and not run.host_timed)
    for chip, mhz in dict(("Mega", 16) if run.cycles else ("Pico", 125) for run in chips).items():
        notes.append(f"The virtual {chip}'s times are emulated cycles at {mhz} MHz.")
    return notes


def run_table(run: Record, times: bool = True) -> Table:
    """Its scores, then each module's time."""
    total = "epoch" if run.settings else "sample"
    kind, spec, score = _score(run)
    rows = "held-out " if run.held_out else "" if run.estimate is None else "training "
    window = run.model.window
    moves = window is not None and bool(window.trigger or window.sliding)
    figures: dict[str, tuple[str, float | None]] = {
        "live, named rightly": (".1%", run.live.right if run.live else None),
        "live, extra answers for each": (".2f", run.live.extra if run.live and moves else None),
        f"estimate of {kind}": (spec, run.estimate),
        rows + kind: (spec, score),
        "epochs": ("d", len(run.curve) if run.settings else None),
        "MSE": (".3g", run.mse),
        **{f"{name}, µs": (",.1f", us) for name, us in run.us.items() if times},
        f"{total}, cycles": (",.0f", run.cycles[total] if run.cycles else None),
    }
    if run.model.task == "anomaly":
        figures = {
            name: figure for name, figure in figures.items() if "µs" in name or "cycles" in name
        }
        if run.settings:
            times = False
            figures = {"estimate of false alarms": (".1%", run.estimate and 1 - run.estimate)}
    cells = [
        [name, f"{value:{form}}"] for name, (form, value) in figures.items() if value is not None
    ]
    notes = []
    if run.live:
        notes.append(LIVE)
    elif run.estimate is not None:
        notes.append(ESTIMATE)
    if times:
        notes += [f"Times are means per {total}.", *clock_notes([run])]
    return Table(
        describe(run), ["", heading(run) if times else run.format], cells, [*notes, *run.notes]
    )


def classes_table(run: Record) -> list[Table]:
    """Each class's most honest score, the weakest first. There is none without labels."""
    found = []
    for name, answers in (run.confusion or {}).items():
        if total := sum(answers.values()):
            wrong = sorted((-n, other) for other, n in answers.items() if n and other != name)
            mistakes = ", ".join(f"{other} ({-n:,})" for n, other in wrong[:3])
            found.append((answers[name] / total, name, f"{total:,}", mistakes))
    found.sort(key=lambda entry: entry[0])
    rows = [[name, count, f"{share:.1%}", mistakes] for share, name, count, mistakes in found]
    title = "Each class" + ", by the estimate" * (run.estimate is not None)
    return [Table(title, ["class", "samples", "right", "mistaken for"], rows)] * bool(rows)


def comparison_table(
    runs: Sequence[Record], agreements: Sequence[Agreement], some_failed: bool
) -> Table:
    """A row for each run: how well it learned, how fast, and whether it is the same network."""
    first = runs[0]
    kind, spec, _ = _score(first)
    host = min((run.us["epoch"] for run in runs if run.target == "cpython"), default=0)
    chip = min((run.us["epoch"] for run in runs if not run.host_timed), default=0)
    rows = [
        [
            _name(run, runs),
            format(_score(run)[2], spec),
            f"{run.us['epoch']:,.0f}",
            *(_ratio(run.us["epoch"], unit) for unit in (host, chip)),
            agreement.verdict,
        ]
        for run, agreement in zip(runs, agreements, strict=True)
    ]
    scored_on = "held-out\n" * first.held_out or "training\n" * (first.estimate is not None)
    header = ["", scored_on + kind, "µs per\nepoch", "x CPython", "x fastest\nchip"]
    notes = clock_notes(runs)
    if first.live:
        notes.insert(0, f"Live, on recordings not learned from, it names {first.live.right:.1%}.")
    elif first.estimate is not None:
        notes.insert(
            0, f"On rows that were not learned from, the {kind} is {first.estimate:{spec}}."
        )
    notes += dict.fromkeys(note for run in runs for note in run.notes)
    notes.append(conclusion(agreements, some_failed))
    title = describe(first) + f", {len(first.curve)} epochs"
    return Table(title, [*header, "weights"], rows, notes)


def modules_table(runs: Sequence[Record]) -> Table:
    *modules, _ = runs[0].us
    rows = [[_name(run, runs), *(f"{run.us[name]:,.1f}" for name in modules)] for run in runs]
    return Table("Time in each module, µs per epoch", ["", *modules], rows)


def _score(run: Record) -> tuple[str, str, float | None]:
    """Its name, its format and its value."""
    if run.model.classes:
        return "accuracy", ".1%", run.accuracy
    return "RMS error", ".4g", run.scores.rmse


def _name(run: Record, among: Sequence[Record]) -> str:
    """The notes on clocks say which boards are virtual, unless real ones are there too."""
    mixed = any(not other.virtual and other.target != "cpython" for other in among)
    return (run.label if mixed else run.label.removesuffix(" (virtual)")) + "*" * run.host_timed


def _ratio(us: float, unit: float) -> str:
    return "-" if not unit else f"{us / unit:,.{0 if us >= 10 * unit else 1 if us >= unit else 2}f}"


def _alarms_table(strangeness: list[float], most: int) -> Table:
    rows = []
    for number, own in enumerate(strangeness[:most], 1):
        rows.append([str(number), "strange" if own > 1 else "normal", f"{own:.2f}"])
    alarms = sum(own > 1 for own in strangeness)
    notes = [f"{alarms:,} of {len(strangeness):,} samples are strange."]
    if len(strangeness) > most:
        notes.append(f"{len(strangeness) - most} more rows: --json gives them all.")
    return Table("Outputs", ["row", "answer", "strangeness"], rows, notes)


def outputs_table(run: Record, most: int = 40) -> Table:
    """A prediction's first rows."""
    model, units = run.model, run.outputs.shape[1]
    if model.task == "anomaly" and run.strangeness is not None:
        return _alarms_table(run.strangeness.tolist(), most)
    names = model.classes[-units:] or model.outputs.names or [f"y{i + 1}" for i in range(units)]
    header = ["row", *names]
    rows = [[str(i), *(f"{v:.4g}" for v in row)] for i, row in enumerate(run.outputs[:most], 1)]
    if run.classes is not None:
        header[1:] = ["class", *(f"score {name}" for name in names)]
        for row, name in zip(rows, run.classes, strict=False):
            row.insert(1, str(name))
    more = len(run.outputs) - len(rows)
    notes = [f"{more} more rows: --json gives them all."] * bool(more)
    if (familiar := run.familiar) is not None and not familiar.all():
        for row, known in zip(rows, familiar, strict=False):
            row[1] += " (?)" * (not known)
        count = f"{len(familiar) - familiar.sum():,} of {len(familiar):,}"
        notes.append(f"(?) marks a sample unlike any that its class was learned from: {count}.")
    return Table("Outputs", header, rows, notes)
