"""Dense TensorFlow Lite (LiteRT) networks, in floats or quantised."""

import struct
from collections.abc import Sequence
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from mlpbp.errors import InputError
from mlpbp.network.model import Model

MAX_BYTES = 100_000_000

_MARK = b"TFL3"  # a file's bytes 4 to 7
_DAMAGE = (struct.error, LookupError, TypeError, ValueError, AttributeError, OverflowError)


def is_tflite(path: str | Path) -> bool:
    with suppress(OSError), open(path, "rb") as file:
        if file.read(8)[4:] == _MARK:
            return True
    return Path(path).suffix.lower() == ".tflite"


def from_tflite(
    path: str | Path, *, inputs: Sequence[str] = (), classes: Sequence[str] = ()
) -> Model:
    """The network in a .tflite file as a model. A quantised one takes and gives real values.

    `inputs` names its columns, and `classes` its outputs.
    """
    if not find_spec("tflite"):
        raise InputError("Importing needs the tflite package. Install it: pip install tflite")
    from mlpbp.convert.importers.tflite_graph import Graph
    from mlpbp.convert.importers.tflite_operators import follow

    content = _content(path)
    try:
        with np.errstate(all="ignore"):  # weights that are not finite are refused at the end
            return follow(Graph(content, str(path))).model(inputs, classes)
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"{path} is damaged or cut short ({error}). Convert it again.") from None


def _content(path: str | Path) -> bytes:
    try:
        if Path(path).stat().st_size > MAX_BYTES:
            raise InputError(f"{path} is over the limit of {MAX_BYTES:,} bytes. Use a smaller one.")
        content = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if content[4:8] != _MARK:
        raise InputError(
            f"{path} is damaged or is not a TensorFlow Lite file. Write one with "
            "tf.lite.TFLiteConverter."
        )
    return content
