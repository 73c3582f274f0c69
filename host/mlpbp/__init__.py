"""One multilayer perceptron with backpropagation, on CPython, MicroPython and the ATmega2560.

The names below are the public API (docs/python.md); everything in the submodules may change.
Each is imported when first used, so that `mlpbp --help` does not wait for NumPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

_HOMES = {
    "BoardError": "errors",
    "Dataset": "data",
    "InputError": "errors",
    "Layer": "model",
    "MlpbpError": "errors",
    "Model": "model",
    "boards": "ports",
    "compare": "comparison",
    "connect": "targets",
    "export": "exporters",
    "flash": "flashing",
    "from_onnx": "importers",
    "from_sklearn": "importers",
    "install": "installation",
    "load_data": "data",
    "load_from_eeprom": "eeprom",
    "paper": "reproduction",
    "predict": "runs",
    "quantize": "calibration",
    "robot": "robots.trial",
    "save_to_eeprom": "eeprom",
    "train": "runs",
    "virtual_board": "virtual",
}
__all__ = list(_HOMES)

if TYPE_CHECKING:
    from mlpbp.calibration import quantize as quantize
    from mlpbp.comparison import compare as compare
    from mlpbp.data import Dataset as Dataset
    from mlpbp.data import load_data as load_data
    from mlpbp.eeprom import load_from_eeprom as load_from_eeprom
    from mlpbp.eeprom import save_to_eeprom as save_to_eeprom
    from mlpbp.errors import BoardError as BoardError
    from mlpbp.errors import InputError as InputError
    from mlpbp.errors import MlpbpError as MlpbpError
    from mlpbp.exporters import export as export
    from mlpbp.flashing import flash as flash
    from mlpbp.importers import from_onnx as from_onnx
    from mlpbp.importers import from_sklearn as from_sklearn
    from mlpbp.installation import install as install
    from mlpbp.model import Layer as Layer
    from mlpbp.model import Model as Model
    from mlpbp.ports import boards as boards
    from mlpbp.reproduction import paper as paper
    from mlpbp.robots.trial import robot as robot
    from mlpbp.runs import predict as predict
    from mlpbp.runs import train as train
    from mlpbp.targets import connect as connect
    from mlpbp.virtual import virtual_board as virtual_board


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'mlpbp' has no attribute {name!r}")
    return getattr(import_module(f"mlpbp.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
