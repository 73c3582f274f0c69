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
    names, classes = [activation for activation, _ in layers], facts.pop("classes")
    key, stored = ("softmax", "linear") if widths[-1] > 1 else ("cross_entropy", "sigmoid")
    if facts[key] and names[-1] == stored:
        facts[key], names[-1] = False, "softmax"
    if format is None:
        fixed = facts.get("format") == "q16" and ulab is None and choice.runs_q16(widths)
        format = "q16" if fixed else "f32"
    options: Any = {"format": format, "seed": seed, "ulab": ulab is None or ulab, "timed": timed}
    model = Model(widths, names[:-1], names[-1], **options)
    model.classes = classes
    if format == "q16":
        facts["format"] = format
    model.inputs, model.outputs, model._facts, model._saved = inputs, outputs, facts, True
    softmax = names[-1] == "softmax" or model._gains_softmax()
    model._steady = facts.get("steady_rate", rates.SOFTMAX_RATE if softmax else 0.0)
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
    from umlp.model_reader import read

    contents = read(path)
    for name in ("model_reader", "json_reader", "window_reader"):
        sys.modules.pop("umlp." + name, None)
        setattr(sys.modules["umlp"], name, None)
    return contents


def _window(entry: "dict[str, Any]", inputs: int) -> "Any":
    if "sliding" in entry:
        from umlp.sliding import SlidingWindow

        return SlidingWindow(entry, inputs)
    from umlp.window import Window

    return Window(entry, inputs)
