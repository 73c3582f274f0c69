"""Dense ONNX networks, as PyTorch, Keras and skl2onnx write them."""

from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from mlpbp.convert.importers.scalers import Numbers, Scaling
from mlpbp.convert.importers.tflite_file import MAX_BYTES, refuse_other_kinds
from mlpbp.data import Source
from mlpbp.errors import InputError
from mlpbp.network.model import Model


def from_onnx(
    path: str | Path,
    *,
    inputs: Sequence[str] = (),
    classes: Sequence[str] = (),
    subtract: Numbers | None = None,
    divide: Numbers | None = None,
    scale_from: Source | None = None,
    scaler: str | None = None,
) -> Model:
    """The network in an ONNX file as a model.

    `inputs` names its columns, and `classes` its outputs, where the file does not. The other
    arguments give the scaling that it learned with, as for `from_tflite`.
    """
    refuse_other_kinds(path)
    if not find_spec("onnx"):
        raise InputError("Importing needs the onnx package. Install it: pip install onnx")
    if Path(path).is_file() and Path(path).stat().st_size > MAX_BYTES:
        raise InputError(f"{path} is over the limit of {MAX_BYTES:,} bytes. Use a smaller one.")
    from mlpbp.convert.importers.onnx_graph import Graph, read
    from mlpbp.convert.importers.onnx_operators import follow

    try:
        graph = Graph(read(path), str(path))
        chain = follow(graph)
    except InputError:
        raise
    except (LookupError, TypeError, ValueError) as error:  # a tensor or a name that makes no sense
        raise InputError(f"{path} is damaged ({error!r}). Export it again.") from None
    own_names = graph.names if chain.layers and len(graph.names) == chain.layers[0].inputs else ()
    numbers = range(max(chain.width, 2)) if graph.choices else ()
    inputs = Scaling(subtract, divide, scale_from, scaler).apply(chain, inputs or own_names)
    return chain.model(inputs, classes or graph.classes or numbers)
