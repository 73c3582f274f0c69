"""What a model listens with, as the templates need it: its trigger, its classes, its pace."""

from mlpbp.convert.exporters.c_text import lines, number, string
from mlpbp.convert.exporters.rows import typical_row
from mlpbp.network import q16
from mlpbp.network.int8 import Int8Network
from mlpbp.network.model import Model
from mlpbp.signal.familiarity import Familiar
from mlpbp.signal.features import families
from mlpbp.signal.trigger import Trigger
from mlpbp.signal.window import Window

_SIGNAL_PACE, _TABLE_PACE = 0.02, 0.5  # seconds, for a model that has no pace of its own


def values(model: Model, format: str) -> dict[str, object]:
    found = _pace(model) | {"sensor_lines": _sensor_lines(model)}
    if model.window:
        found |= _families(model.window)
    if model.window and model.window.trigger:
        found |= _trigger(model.window.trigger)
    if model.familiar:
        found |= _usual(model.familiar) | (_byte_in_q16(model) if format == "int8" else {})
    return found


def pace_notes(model: Model) -> tuple[str, ...]:
    note = (
        f"The model does not know the pace of its recordings, so the sketch reads "
        f"{1 / _SIGNAL_PACE:g} rows a second. If they had another pace, change PACE in the sketch."
    )
    return (note,) * bool(model.window and not model.window.pace)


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
    remarks = [f" // {string(name)}" for name in names] or [""] * len(row)
    return "\n".join(f"    row[{i}] = {value:.7g};{remarks[i]}" for i, value in enumerate(row))


def _families(window: Window) -> dict[str, object]:
    """A family has the same name in the C library."""
    names = families(window.features)
    return {
        "families": ", ".join(f"&mlpbp_{name}" for name in names),
        "family_sums": "\n".join(f"    mlpbp_{name}_sums {name};" for name in names),
    }


def _trigger(trigger: Trigger) -> dict[str, object]:
    return vars(trigger) | {
        "thresholds": lines(map(number, trigger.thresholds)),
        "thresholds_whole": lines(str(min(int(t), 65535)) for t in trigger.thresholds),
        "longest": min(trigger.longest, 65534),  # the chip counts one row beyond it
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
