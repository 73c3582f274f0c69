"""Making a model from what its file holds."""

import gc
import sys

from umlp import choice, rates
from umlp.model import Model

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from umlp.model_file import Contents


def load(
    path: str,
    *,
    format: "str | None" = None,
    seed: int = 1,
    ulab: "bool | None" = None,
    timed: bool = False,
) -> Model:
    """Read a model file. `seed` sets the order of the samples in further training.

    A q16 file runs in q16 where it can, unless `format` or `ulab` asks for floats.
    """
    layers, inputs, outputs, facts = _read(path)
    gc.collect()
    widths = [len(layers[0][1][0]) - 1] + [len(rows) for _, rows in layers]
    activations = [activation for activation, _ in layers]
    activations[-1] = _last_activation(activations[-1], widths[-1], facts)
    if format is None:
        wants_q16 = facts.get("format") == "q16" and ulab is None
        format = "q16" if wants_q16 and choice.runs_q16(widths) else "f32"
    if format == "q16":
        facts["format"] = format
    may_use_ulab = ulab is None or ulab
    options: Any = {"format": format, "seed": seed, "ulab": may_use_ulab, "timed": timed}
    model = Model(widths, activations[:-1], activations[-1], **options)

    model.classes, model.inputs, model.outputs = facts.pop("classes"), inputs, outputs
    model._facts, model._saved = facts, True
    has_softmax = activations[-1] == "softmax" or model._gains_softmax()
    model._steady = facts.get("steady_rate", rates.SOFTMAX_RATE if has_softmax else 0.0)
    for k, (_, rows) in enumerate(layers, 1):
        for unit, row in enumerate(rows):
            model._network.set_row(k, unit, list(row))
    model._feed = type(model._feed)(model._network, inputs)
    model._familiar = facts.get("familiar_inputs")
    if "words" in facts:
        from umlp.words import Words

        model._words = Words(facts["words"], inputs.names)
    if "window" in facts:
        model.window = _window(facts["window"], widths[0])
    return model


def _read(path: str) -> "Contents":
    """The code that reads is in memory only meanwhile, since the network needs its room."""
    gc.collect()  # or the compiler would work between the litter, and find no long stretch free
    from umlp.model_reader import read

    contents = read(path)
    for name in ("model_reader", "json_reader", "window_reader"):
        sys.modules.pop("umlp." + name, None)
        setattr(sys.modules["umlp"], name, None)
    return contents


def _last_activation(stored: str, units: int, facts: "dict[str, Any]") -> str:
    """A file holds a softmax as another activation and a flag, which this takes out of `facts`."""
    flag, stand_in = ("softmax", "linear") if units > 1 else ("cross_entropy", "sigmoid")
    if facts[flag] and stored == stand_in:
        facts[flag] = False
        return "softmax"
    return stored


def _window(entry: "dict[str, Any]", inputs: int) -> "Any":
    if "sliding" in entry:
        from umlp.sliding import SlidingWindow

        return SlidingWindow(entry, inputs)
    from umlp.window import Window

    return Window(entry, inputs)
