"""What a model listens with, as the templates need it: its trigger, its classes, its pace."""

from mlpbp.convert.exporters.c_text import lines, number, string
from mlpbp.convert.exporters.rows import typical_row
from mlpbp.network import q16
from mlpbp.network.int8 import Int8Network
from mlpbp.network.model import Model
from mlpbp.signal.familiarity import Familiar
from mlpbp.signal.features import families
from mlpbp.signal.sliding import Cutter, Sliding
from mlpbp.signal.trigger import Trigger
from mlpbp.signal.window import Window

_SIGNAL_PACE, _TABLE_PACE = 0.02, 0.5  # seconds, for a model that has no pace of its own


def values(model: Model, format: str) -> dict[str, object]:
    found = _pace(model) | {"sensor_lines": _sensor_lines(model)}
    if model.window:
        found |= _window(model.window)
    if model.window and model.window.trigger:
        found |= _trigger(model.window.trigger)
    if model.window and model.window.sliding:
        found |= _sliding(model.window.sliding, len(model.classes))
    if model.familiar:
        found |= _usual(model.familiar)
        found["judged"] = "cluster" if model.task == "anomaly" else "index"
    if model.familiar and format == "int8":
        found |= _byte_in_q16(model)
    return found


def pace_notes(model: Model) -> tuple[str, ...]:
    note = (
        f"The model does not know the pace of its recordings, so the sketch reads "
        f"{1 / _SIGNAL_PACE:g} rows a second. If they had another pace, change PACE in the sketch."
    )
    if model.window and not model.window.pace and not model.window.sound:
        return (note,)
    return ()


def _pace(model: Model) -> dict[str, object]:
    own = model.window.pace if model.window else None
    seconds = own or (_SIGNAL_PACE if model.window else _TABLE_PACE)
    clock, ticks = ("micros", 1e6) if seconds < 1000 else ("millis", 1e3)  # micros soon wraps
    origin = "as in the recordings" if own else "change it to suit your readings"
    return {
        "clock": clock,
        "pace": min(max(round(seconds * ticks), 1), 2**31 - 1),
        "too_late": round(0.1 * ticks),
        "pace_remark": f"{clock}econds from row to row; {origin}",
    }


def _sensor_lines(model: Model) -> str:
    row, names = typical_row(model)
    if len(row) > 16:
        return f"    for (int i = 0; i < {len(row)}; i++)\n        row[i] = 0;"
    statements = []
    for i, value in enumerate(row):
        remark = f" // {string(names[i])}" if names else ""
        statements.append(f"    row[{i}] = {value:.7g};{remark}")
    return "\n".join(statements)


def _window(window: Window) -> dict[str, object]:
    """For windows that lie end to end. A trigger or a sliding window replaces some of this."""
    return _families(families(window.features)) | {
        "gatherer": "features",
        "answer_is_due": "a window is complete",
        "silent": window.silent,
        "gated": "true" if window.trigger else "false",
    }


def _families(names: list[str]) -> dict[str, object]:
    """A family has the same name in the C library."""
    return {
        "families": ", ".join(f"&mlpbp_{name}" for name in names),
        "family_sums": "\n".join(f"    mlpbp_{name}_sums {name};" for name in names),
    }


def _trigger(trigger: Trigger) -> dict[str, object]:
    return {
        "thresholds": lines(map(number, trigger.thresholds)),
        "thresholds_whole": lines(str(min(int(t), 65535)) for t in trigger.thresholds),
        "grace": trigger.grace,
        "patience": trigger.patience,
        "fewest": trigger.fewest,
        "longest": min(trigger.longest, 65534),  # the chip counts one row beyond it
        "pause": trigger.patience,
        "answer_is_due": "a movement has ended",
        "and_is_movement": "",
    }


def _sliding(settings: Sliding, classes: int) -> dict[str, object]:
    is_movement = ["true" if index in settings.movements else "false" for index in range(classes)]
    return _families(["size"]) | {
        "gatherer": "sliding",
        "block_rows": settings.block,
        "agree": settings.agree,
        "is_movement": lines(is_movement),
        "pause": Cutter(settings).pause,
        "answer_is_due": "a movement or a state has been recognised",
        "and_is_movement": " && is_movement[sliding.latest]",
    }


def _usual(familiar: Familiar) -> dict[str, object]:
    return {
        "usual_means": "\n".join(lines(map(str, row)) for row in familiar.means),
        "usual_weights": "\n".join(lines(map(str, row)) for row in familiar.weights),
        "usual_limits": lines(map(str, familiar.limits)),
    }


def _byte_in_q16(model: Model) -> dict[str, object]:
    """A byte's step as a whole number and a shift, so that 255 steps fit 31 bits."""
    step = min(Int8Network(model).step * q16.ONE, 32767)
    shift = min(16, 23 - int(step).bit_length())
    return {"byte_step": round(step * 2**shift), "byte_shift": shift}
