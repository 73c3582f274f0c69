"""The tables of a training run, a prediction or a comparison."""

from collections.abc import Sequence

from mlpbp.network.model import computed
from mlpbp.network.settings import Settings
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
    task = "anomalies" if model.task == "anomaly" else model.task
    if task == "classification":
        task += f", {len(model.classes)} classes"
    activations = ", ".join(layer.activation for layer in computed(model))
    lines = [
        f"{run.data.name}: {len(run.data.x)} samples, {task}; {model.shape} ({activations})",
        f"inputs: {_inputs(run)}",
    ]
    if settings and (roles := _other_roles(run)):
        lines.append(roles)
    if settings and model.task != "anomaly":
        lines.append(_settings(settings, len(run.data.x)))
    return "\n".join(lines)


def _inputs(run: Record) -> str:
    window = run.model.window
    if not window:
        return _few(run.inputs)
    if window.sound and window.pace:
        kind = "single sounds of about" if window.trigger else "windows of"
        return f"sound in {len(run.inputs)} bands, in {kind} {window.rows * window.pace:.1f} s"
    kind = "whole recordings of about" if window.whole else "windows of"
    text = f"{_few(run.inputs)}, in {kind} {window.rows} rows"
    return f"{text}, read {spoken(window.pace)}" if window.pace else text


def _other_roles(run: Record) -> str:
    """What became of the columns that are no inputs."""
    found = []
    for role in ("label", "group", "clock", "counter", "ignored"):
        columns = [name for name, its_role in run.data.roles.items() if its_role == role]
        if columns:
            found.append(f"{role}: {_few(columns)}")
    return "; ".join(found)


def _settings(settings: Settings, samples: int) -> str:
    rate = f"{settings.rate:g} and falling" if settings.falling else f"{settings.rate:g}"
    text = f"rate {rate}, momentum {settings.momentum:g}, batch {settings.batch_size(samples)}"
    text += f", seed {settings.seed}"
    return f"{text}, decay {settings.decay:g}" if settings.decay else text


def _few(names: list[str]) -> str:
    return ", ".join(names if len(names) <= 20 else [*names[:4], "...", names[-1]])


def heading(run: Placed) -> str:
    return _starred(run.label.replace(" ", "\n", 1), run)


def _starred(label: str, run: Placed) -> str:
    return f"{label}*" if run.host_timed else label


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
    if run.model.task == "anomaly" and run.settings:  # no epoch has run
        times = False
    total = "epoch" if run.settings else "sample"
    rows = _alarm_scores(run) if run.model.task == "anomaly" else _scores(run)
    notes = []
    if run.live:
        notes.append(LIVE)
    elif run.estimate is not None:
        notes.append(ESTIMATE)
    if times:
        rows += [[f"{name}, µs", f"{us:,.1f}"] for name, us in run.us.items()]
        if run.cycles:
            rows.append([f"{total}, cycles", f"{run.cycles[total]:,.0f}"])
        notes += [f"Times are means per {total}.", *clock_notes([run])]
    header = ["", heading(run) if times else run.format]
    return Table(describe(run), header, rows, [*notes, *run.notes])


def _scores(run: Record) -> list[list[str]]:
    """The one that flatters least comes first."""
    rows = []
    window = run.model.window
    if run.live:
        rows.append(["live, named rightly", f"{run.live.right:.1%}"])
        if window and (window.trigger or window.sliding):
            rows.append(["live, extra answers for each", f"{run.live.extra:.2f}"])
    kind, spec, score = _score(run)
    if run.estimate is not None:
        rows.append([f"estimate of {kind}", format(run.estimate, spec)])
    if run.held_out:
        kind = f"held-out {kind}"
    elif run.estimate is not None:
        kind = f"training {kind}"
    if score is not None:
        rows.append([kind, format(score, spec)])
    if run.settings:
        rows.append(["epochs", str(len(run.curve))])
    if run.mse is not None:
        rows.append(["MSE", f"{run.mse:.3g}"])
    return rows


def _alarm_scores(run: Record) -> list[list[str]]:
    if run.estimate is None:
        return []
    return [["estimate of false alarms", f"{1 - run.estimate:.1%}"]]


def classes_table(run: Record) -> list[Table]:
    """Each class's most honest score, the weakest first. There is none without labels."""
    found = []
    for name, answers in (run.confusion or {}).items():
        total = sum(answers.values())
        if total:
            wrong = [other for other in sorted(answers) if answers[other] and other != name]
            wrong.sort(key=lambda other: -answers[other])
            mistakes = ", ".join(f"{other} ({answers[other]:,})" for other in wrong[:3])
            found.append((answers[name] / total, name, f"{total:,}", mistakes))
    if not found:
        return []
    found.sort(key=lambda entry: entry[0])
    rows = [[name, count, f"{share:.1%}", mistakes] for share, name, count, mistakes in found]
    title = "Each class" if run.estimate is None else "Each class, by the estimate"
    return [Table(title, ["class", "samples", "right", "mistaken for"], rows)]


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
    scored = kind
    if first.held_out:
        scored = f"held-out\n{kind}"
    elif first.estimate is not None:
        scored = f"training\n{kind}"
    header = ["", scored, "µs per\nepoch", "x CPython", "x fastest\nchip"]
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
    return _starred(run.label if mixed else run.label.removesuffix(" (virtual)"), run)


def _ratio(us: float, unit: float) -> str:
    if not unit:
        return "-"
    ratio = us / unit
    decimals = 0 if ratio >= 10 else 1 if ratio >= 1 else 2
    return f"{ratio:,.{decimals}f}"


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
    notes = [f"{more} more rows: --json gives them all."] if more else []
    if (familiar := run.familiar) is not None and not familiar.all():
        for row, known in zip(rows, familiar, strict=False):
            if not known:
                row[1] += " (?)"
        count = f"{len(familiar) - familiar.sum():,} of {len(familiar):,}"
        notes.append(f"(?) marks a sample unlike any that its class was learned from: {count}.")
    return Table("Outputs", header, rows, notes)
