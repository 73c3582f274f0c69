"""Dense TensorFlow Lite (LiteRT) networks, in floats or quantised."""

import re
import struct
from collections.abc import Sequence
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from mlpbp.convert.importers import c_array
from mlpbp.convert.importers.scalers import Numbers, Scaling
from mlpbp.data import Source
from mlpbp.errors import InputError
from mlpbp.network.model import Model

MAX_BYTES = 100_000_000

_MARK = b"TFL3"  # a file's bytes 4 to 7
_DAMAGE = (struct.error, LookupError, TypeError, ValueError, AttributeError, OverflowError)


def is_tflite(path: str | Path) -> bool:
    with suppress(OSError), open(path, "rb") as file:
        if file.read(8)[4:] == _MARK:
            return True
    return Path(path).suffix.lower() in (".tflite", *c_array.SUFFIXES)


def from_tflite(
    path: str | Path,
    *,
    inputs: Sequence[str] = (),
    classes: Sequence[str] = (),
    subtract: Numbers | None = None,
    divide: Numbers | None = None,
    scale_from: Source | None = None,
    scaler: str | None = None,
) -> Model:
    """The network in a .tflite file, or in its C array, as a model in floats.

    `inputs` names its columns, and `classes` its outputs. If it learned from scaled readings, give
    what to `subtract` from each and then `divide` it by. Or give the readings to `scale_from`, and
    the `scaler`: "standard", which is the default, or "minmax".
    """
    if not find_spec("tflite"):
        raise InputError("Importing needs the tflite package. Install it: pip install tflite")
    from mlpbp.convert.importers.tflite_graph import Graph
    from mlpbp.convert.importers.tflite_operators import follow

    content = _content(path)
    try:
        with np.errstate(all="ignore"):  # weights that are not finite are refused at the end
            chain = follow(Graph(content, str(path)))
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"{path} is damaged or cut short ({error}). Convert it again.") from None
    inputs = Scaling(subtract, divide, scale_from, scaler).apply(chain, inputs)
    with np.errstate(all="ignore"):
        return chain.model(inputs, classes)


def refuse_other_kinds(path: str | Path) -> None:
    """Name a network that was saved for the library that trained it, and say how to convert it."""
    try:
        with open(path, "rb") as file:
            head = file.read(1000)
    except OSError:
        return
    is_zip = head.startswith(b"PK\3\4")
    if head.startswith(b"\x89HDF") or (is_zip and re.search(rb"metadata\.json|config\.json", head)):
        raise InputError(
            f"{path} is a Keras file, which is not read. Load it in Keras, and save it with "
            "model.export('model.onnx', format='onnx') or tf.lite.TFLiteConverter."
        )
    if (is_zip and b"data.pkl" in head) or re.match(rb"\x80[\2-\5]", head):
        raise InputError(
            f"{path} is a pickle, as PyTorch and joblib save, which is not safe to load. Load it "
            "yourself, and use torch.onnx.export, or mlpbp.from_sklearn for scikit-learn."
        )


def _content(path: str | Path) -> bytes:
    try:
        if Path(path).stat().st_size > MAX_BYTES:
            raise InputError(f"{path} is over the limit of {MAX_BYTES:,} bytes. Use a smaller one.")
        content = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if content[4:8] == _MARK:
        return content
    refuse_other_kinds(path)
    networks = {array for array in c_array.arrays_in(content) if array[4:8] == _MARK}
    if len(networks) == 1:
        return networks.pop()
    if networks:
        raise InputError(f"{path} holds {len(networks)} networks. Put one in a file of its own.")
    if Path(path).suffix.lower() in c_array.SUFFIXES:
        raise InputError(
            f"{path} has no whole array of a TensorFlow Lite model's bytes. If it only declares "
            "one, give the .cpp or .cc file that holds the numbers."
        )
    raise InputError(
        f"{path} is damaged or is not a TensorFlow Lite file. Write one with "
        "tf.lite.TFLiteConverter."
    )
