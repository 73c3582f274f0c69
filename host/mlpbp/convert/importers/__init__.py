"""Networks that were trained elsewhere. Each source's package is imported only when it is used."""

from mlpbp.convert.importers.onnx_file import from_onnx
from mlpbp.convert.importers.scikit_learn import from_sklearn
from mlpbp.convert.importers.tflite_file import from_tflite

__all__ = ["from_onnx", "from_sklearn", "from_tflite"]
