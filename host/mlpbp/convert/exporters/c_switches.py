"""Which way the switches in the templates of C go, for a model in a format."""

from mlpbp.convert.exporters import c_lines
from mlpbp.convert.exporters.fidelity import unbounded
from mlpbp.convert.exporters.footprint import is_sound, judges, learns, stays_in_flash
from mlpbp.network.model import SOFTMAX_RATE, Model, computed, steady_rate
from mlpbp.signal.window import Window


def switches(model: Model, format: str, listen: bool) -> dict[str, bool]:
    return {
        "F32": format == "f32",
        "Q16": format == "q16",
        "INT8": format == "int8",
        "IN_FLASH": stays_in_flash(model, format, listen),
        "SHOWS_OUTPUTS": not listen,
        **_signal(model),
        **_inputs(model, format),
        **_outputs(model, format),
        **_lessons(model, format),
    }


def _signal(model: Model) -> dict[str, bool]:
    window = model.window or Window(1)
    has_trigger = bool(window.trigger and model.classes)
    return {
        "WINDOW": bool(model.window),
        "RECORDINGS": window.whole,
        "SOUND": is_sound(model) and bool(model.classes),
        "TRIGGER": has_trigger,
        "SLIDING": bool(window.sliding),
        "PAUSES": has_trigger or bool(window.sliding and model.classes),
        "SILENT": window.silent is not None,
    }


def _inputs(model: Model, format: str) -> dict[str, bool]:
    window = model.window
    return {
        "WORDS": bool(model.words),
        "UNBOUNDED": unbounded(model, format),
        # The kinds of reading that model_predict is offered for, and that reach the scaling as such
        "OFFERS_FLOATS": True,
        "OFFERS_WHOLE": not window,
        "TAKES_FLOATS": True,
        "TAKES_WHOLE": not window and not unbounded(model, format),
        "FLOAT_SCALING": format == "f32" and model.inputs.scale is not None,
        "MIRRORS": format != "f32" and bool(c_lines.falling(model.inputs)),
    }


def _outputs(model: Model, format: str) -> dict[str, bool]:
    scaled = model.outputs.scale is not None
    needs_floats = format == "f32" or scaled or unbounded(model, format)
    library_has_softmax = format != "int8" and computed(model)[-1].activation == "softmax"
    return {
        "CLASSIFIES": bool(model.classes),
        "ANOMALY": model.task == "anomaly",
        "FAMILIAR": judges(model),
        "SOFTMAX": model.softmax and not library_has_softmax,
        "SCALES_OUTPUTS": scaled,
        "DECIDES": bool(model.classes) and not needs_floats,
        "BY_LOGITS": library_has_softmax,
    }


def _lessons(model: Model, format: str) -> dict[str, bool]:
    steady = learns(model, format) and bool(highest_rate(model))
    clips = format == "f32" and bool(model.rate)  # q16 holds no more than ±8 anyway
    return {
        "LEARNS": learns(model, format),
        "STEADY": steady,
        "TEMPERS": steady and model.inputs.scale is None,
        "LOGITS": gives_logits(model),
        "OUTPUT_LINES": format == "q16" and not model.classes,
        "MIRRORS_OUTPUTS": format != "f32" and bool(c_lines.falling(model.outputs)),
        "CLIPS_INPUTS": clips and model.inputs.scale is not None,
        "CLIPS_OUTPUTS": clips and model.outputs.scale is not None,
    }


def gives_logits(model: Model) -> bool:
    """An imported classifier without a softmax, which learns through one all the same."""
    return model.cross_entropy and not model.softmax and model.layers[-1].activation == "linear"


def highest_rate(model: Model) -> float | None:
    return steady_rate(model) or (SOFTMAX_RATE if model.softmax else None)
