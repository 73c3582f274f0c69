"""What the user should know of a job: how its model listens, and what was odd in its data."""

from mlpbp.data.names import listed, quoted
from mlpbp.signal.features import families
from mlpbp.training.job import Job
from mlpbp.training.scaling import wild
from mlpbp.training.signals.kinds import Wishes
from mlpbp.training.starting import constant_columns

FAR_BELOW = 0.15  # from the estimate to the live score


def on_listening(job: Job, wishes: Wishes) -> tuple[str, ...]:
    window = job.model.window
    assert window
    notes = []
    if not window.sliding:
        notes.append(f"The features tell each column's {' and '.join(families(window.features))}.")
    if job.model.classes:
        notes.append(_on_kinds(job, guessed=not wishes.kind and wishes.movements is None))
    if constant := constant_columns(job.data):
        names = [window.names[i] if window.names else f"column {i + 1}" for i in constant]
        notes.append(f"The model ignores {listed(names)}, which never changed in the recordings.")
    estimate = job.estimate.scores.accuracy if job.estimate else None
    if job.live and estimate and job.live.right - job.live.extra < estimate - FAR_BELOW:
        notes.append(
            "Warning: in a stream this model does far worse than on cut recordings. Record more "
            "of each class, at other angles and speeds, and leave a clear pause between movements."
        )
    return tuple(notes)


def _on_kinds(job: Job, guessed: bool) -> str:
    window, classes = job.model.window, job.model.classes
    assert window
    movements = [name for number, name in enumerate(classes) if window.is_movement(number)]
    silent = None if window.silent is None else classes[window.silent]
    states = [name for name in classes if name not in movements and name != silent]
    if not movements:
        said = f"These are taken for states that last, so it answers every {window.rows} rows."
        advice = "--kind movements answers once for each movement instead."
    elif window.sliding and states:
        said = (
            f"It answers once for each of the movements {listed(movements)}, and every "
            f"{window.sliding.block} rows for the states {listed(states)}."
        )
        advice = "--movements names the classes that happen once."
    else:
        when = "as it ends, with no need for a pause" if window.sliding else "after its pause"
        said = f"These are taken for movements, so it answers once for each, {when}."
        advice = "--kind states or --movements says otherwise."
    if silent is not None:
        said += f" The class {quoted(silent)} stands for rest, and is never answered."
    return f"{said} {advice}" if guessed else said


def on_wild_readings(job: Job) -> tuple[str, ...]:
    if not job.model.rate:
        return ()
    count = 0
    for values, columns in ((job.data.x, job.model.inputs), (job.data.y, job.model.outputs)):
        if values is not None and columns.scale is not None:
            count += int(wild(values).sum())
    if not count:
        return ()
    return (
        f"Values far outside the rest of their column ({count:,} of them) are moved closer "
        "for learning. The paper's recipe, as with --rate 0.5, takes them as they are.",
    )
