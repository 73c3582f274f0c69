"""Which runs a comparison makes, and how long it lets the emulated ones be."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from mlpbp.hardware import virtual
from mlpbp.targets import CHIPS, VIRTUAL, check_format, kind_of
from mlpbp.training.job import Job

STEP_WEIGHTS = 20  # a step's own work is like that of so many more weights
EPOCH_SAMPLES = 30  # and an epoch's, with its report, like that of so many more samples
MOST_SECONDS, SHORT_SECONDS = 45, 8  # a default run that would pass the first is cut to the second


@dataclass
class Plan:
    jobs: dict[str, dict[str, Job]] = field(default_factory=dict)  # by target, then by format
    notes: list[str] = field(default_factory=list)


def formats(targets: Sequence[str], format: str | None) -> dict[str, list[str]]:
    """What to run on each target. Without a `format` that is f32, and on a chip q16 as well."""
    if not targets:
        check_format("cpython", format or "f32")
        targets = ["cpython", *VIRTUAL] if format in (None, "f32") else ["cpython", *CHIPS]
    else:
        for target in targets:
            check_format(target, format or "f32")
    if format:
        return {target: [format] for target in targets}
    return {target: ["f32", "q16"] if kind_of(target).clock else ["f32"] for target in targets}


def in_full(job: Job, wanted: dict[str, list[str]]) -> Plan:
    return Plan({target: dict.fromkeys(names, job) for target, names in wanted.items()})


def within_reason(job: Job, wanted: dict[str, list[str]]) -> Plan:
    """For the runs that nobody asked for by name."""
    plan, epochs = Plan(), job.settings.epochs
    if (virtual.PICO / "FAILED").exists():
        del wanted["pico"]
        plan.notes.append("The virtual Pico was not built. `mlpbp board pico` says why.")
    weights = STEP_WEIGHTS + sum(layer.weights.size for layer in job.model.layers)
    samples = EPOCH_SAMPLES + len(job.training_set[0])
    for target, names in wanted.items():
        for format in names:
            epoch = kind_of(target).effort.get(format, 0) * weights * samples / 1e6
            if epoch * max(epochs, 1) <= MOST_SECONDS:
                plan.jobs.setdefault(target, {})[format] = job
                continue
            fate = "is left out"
            fewer = round(SHORT_SECONDS / epoch)
            if fewer:
                fate = f"is cut to {fewer} of {epochs} epochs"
                shorter = replace(job, settings=replace(job.settings, epochs=fewer))
                plan.jobs.setdefault(target, {})[format] = shorter
            plan.notes.append(
                f"{target} {format} {fate}, as it is slow to emulate. "
                f"--target {target} runs it in full."
            )
    return plan
