"""Which templates make up a model's C files, and which way the switches inside them go."""

from collections.abc import Mapping

from mlpbp.convert.exporters import c_lines
from mlpbp.convert.exporters.fidelity import unbounded
from mlpbp.convert.exporters.footprint import judges
from mlpbp.network.model import SOFTMAX_RATE, Model, computed, steady_rate
from mlpbp.signal.features import BANDS, PARTS

WHOLE = " for whole numbers"  # after a part's name: the part once more, with int16_t readings
_MANY_CLASSES = 15  # from so many, q16's softmax may give a lower logit the winner's score


def parts(on: Mapping[str, bool]) -> dict[str, list[str]]:
    """Each file's templates, in order."""
    learns, classifies, whole = on["LEARNS"], on["CLASSIFIES"], on["WHOLE_CALLS"]
    window, trigger = on["WINDOW"], on["TRIGGER"]
    files = {
        "model.h": {"model.h": True},
        "model.c": {
            "model/head.c": True,
            "model/network.c": learns,
            "model/network_int8.c": not learns,
            "model/inputs.c": True,
            "model/scaled.c": on["F32"] and (on["SCALES_INPUTS"] or on["SCALES_TARGETS"]),
            "model/words.c": on["WORDS"],
            "model/words.c" + WHOLE: on["WORDS"] and on["TAKES_WHOLE"],
            "model/take_in.c": True,
            "model/take_in.c" + WHOLE: on["TAKES_WHOLE"],
            "model/outputs.c": True,
            "model/softmax.c": on["HAS_SOFTMAX"],
            "model/overflow.c": on["UNBOUNDED"],
            "model/predict.c": True,
            "model/predict.c" + WHOLE: on["TAKES_WHOLE"],
            "model/predict_as_floats.c": whole and not on["TAKES_WHOLE"],
            "model/choose.c": classifies,
            "model/decide.c": on["DECIDES"],
            "model/classify.c": classifies,
            "model/classify.c" + WHOLE: classifies and whole,
            "model/familiar.c": on["FAMILIAR"],
            "model/all_familiar.c": classifies and not on["FAMILIAR"],
            "model/listen.c": classifies,
            "model/lessons.c": learns,
            "model/clip.c": on["CLIPS_INPUTS"] or on["CLIPS_OUTPUTS"],
            "model/temper.c": on["TEMPERS"],
            "model/aim.c": learns and on["SOFTMAX"],
            "model/learn.c": learns,
            "model/learn_class.c": learns and classifies,
            "model/learn_values.c": learns and not classifies,
        },
        "model_data.h": {
            "data/head.h": True,
            "data/scaling.h": on["FLOAT_SCALING"] or on["SCALES_OUTPUTS"],
            "data/lines.h": not on["F32"],
            "data/output_lines.h": on["Q16"] and not classifies,
            "data/familiar.h": on["FAMILIAR"],
            "data/weights.h": learns,
            "data/block.h": not learns,
        },
        "model_window.c": {
            "window/head.c": window,
            "window/bands.c": on["BANDS"],
            "window/parts.c": on["PARTS"],
            "window/length.c": window,
            "window/floats.c": window,
            "window/whole.c": window,
            "window/rows.c": window,
            "window/add.c": window,
            "window/listen.c": window and classifies and not trigger,
            "window/listen.c" + WHOLE: window and classifies and not trigger,
            "window/trigger.c": trigger,
            "window/watch.c": trigger,
            "window/watch.c" + WHOLE: trigger,
        },
        "model_window_avr.S": {
            "window/floats_avr.S": window,
            "window/whole_avr.S": window,
            "window/bands_avr.S": on["BANDS"],
        },
    }
    chosen = {file: [part for part in own if own[part]] for file, own in files.items()}
    return {file: own for file, own in chosen.items() if own}


def switches(model: Model, format: str) -> dict[str, bool]:
    learns, floats, loose = format != "int8", format == "f32", unbounded(model, format)
    classifies, units = bool(model.classes), model.layers[-1].units
    inputs, outputs = model.inputs.scale is not None, model.outputs.scale is not None
    steady, clips = learns and bool(highest_rate(model)), floats and bool(model.rate)
    in_library = learns and computed(model)[-1].activation == "softmax"
    softmax = model.softmax and not in_library
    window = model.window
    return {
        "F32": floats,
        "Q16": format == "q16",
        "INT8": not learns,
        "LEARNS": learns,
        "UNBOUNDED": loose,
        # What goes in
        "WINDOW": bool(window),
        "RECORDINGS": bool(window and window.whole),
        "BANDS": bool(window and BANDS[0] in window.features),
        "PARTS": bool(window and PARTS[0] in window.features),
        "TRIGGER": bool(window and window.trigger and classifies),
        "WORDS": bool(model.words),
        "WHOLE_CALLS": not model.window,
        "TAKES_WHOLE": not model.window and not loose,  # without making floats of them first
        "SCALES_INPUTS": inputs,
        "FLOAT_SCALING": floats and inputs,
        "MIRRORS": not floats and bool(c_lines.falling(model.inputs)),
        # What comes out
        "CLASSIFIES": classifies,
        "FAMILIAR": judges(model),
        "ONE_OUTPUT": units == 1,
        "SOFTMAX": softmax,  # one that the library does not compute
        "HAS_SOFTMAX": softmax or (model.softmax and loose),
        "SCALES_OUTPUTS": outputs,
        "DECIDES": classifies and not (floats or loose or outputs),
        "BY_LOGITS": in_library,
        "MANY_CLASSES": units >= _MANY_CLASSES,
        # Learning
        "STEADY": steady,
        "TEMPERS": steady and not inputs,
        "RIVALS": model.softmax or gives_logits(model),
        "LOGITS": gives_logits(model),
        "SCALES_TARGETS": outputs and not classifies,
        "MIRRORS_OUTPUTS": not floats and bool(c_lines.falling(model.outputs)),
        "CLIPS_INPUTS": clips and inputs,  # q16 holds no more than ±8 anyway
        "CLIPS_OUTPUTS": clips and outputs,
    }


def gives_logits(model: Model) -> bool:
    """An imported classifier without a softmax, which learns through one all the same."""
    return model.cross_entropy and not model.softmax and model.layers[-1].activation == "linear"


def highest_rate(model: Model) -> float | None:
    return steady_rate(model) or (SOFTMAX_RATE if model.softmax else None)
