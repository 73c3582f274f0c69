"""Networks that were trained elsewhere. Each source's package is imported only when it is used."""

from mlpbp.importers.onnx_file import from_onnx
from mlpbp.importers.scikit_learn import from_sklearn

__all__ = ["from_onnx", "from_sklearn"]
