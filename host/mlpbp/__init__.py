"""One multilayer perceptron with backpropagation, on CPython, MicroPython and the ATmega2560.

The names below are the public API (docs/spec/python.md); everything in the submodules may change.
Each is imported when first used, so that `mlpbp --help` does not wait for NumPy.
"""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

_HOMES = {
    "BoardError": "errors",
    "Dataset": "data",
    "InputError": "errors",
    "Layer": "network.model",
    "MlpbpError": "errors",
    "Model": "network.model",
    "boards": "hardware.ports",
    "compare": "training.comparison",
    "connect": "hardware.connection",
    "export": "convert.exporters",
    "flash": "hardware.flashing",
    "from_onnx": "convert.importers",
    "from_sklearn": "convert.importers",
    "from_tflite": "convert.importers",
    "install": "hardware.installation",
    "listen": "recording.listening",
    "load_data": "training.samples",
    "load_from_eeprom": "hardware.eeprom",
    "paper": "experiments.paper.reproduction",
    "predict": "training.running",
    "quantize": "training.calibration",
    "record": "recording.recording",
    "robot": "experiments.robot.driving",
    "save_to_eeprom": "hardware.eeprom",
    "train": "training.running",
    "virtual_board": "hardware.virtual",
}
__all__ = list(_HOMES)

# These need scikit-learn, which `from mlpbp import *` must not.
_HOMES |= {"Classifier": "training.estimators", "Regressor": "training.estimators"}

if TYPE_CHECKING:
    from mlpbp.convert.exporters import export as export
    from mlpbp.convert.importers import from_onnx as from_onnx
    from mlpbp.convert.importers import from_sklearn as from_sklearn
    from mlpbp.convert.importers import from_tflite as from_tflite
    from mlpbp.data import Dataset as Dataset
    from mlpbp.errors import BoardError as BoardError
    from mlpbp.errors import InputError as InputError
    from mlpbp.errors import MlpbpError as MlpbpError
    from mlpbp.experiments.paper.reproduction import paper as paper
    from mlpbp.experiments.robot.driving import robot as robot
    from mlpbp.hardware.connection import connect as connect
    from mlpbp.hardware.eeprom import load_from_eeprom as load_from_eeprom
    from mlpbp.hardware.eeprom import save_to_eeprom as save_to_eeprom
    from mlpbp.hardware.flashing import flash as flash
    from mlpbp.hardware.installation import install as install
    from mlpbp.hardware.ports import boards as boards
    from mlpbp.hardware.virtual import virtual_board as virtual_board
    from mlpbp.network.model import Layer as Layer
    from mlpbp.network.model import Model as Model
    from mlpbp.recording.listening import listen as listen
    from mlpbp.recording.recording import record as record
    from mlpbp.training.calibration import quantize as quantize
    from mlpbp.training.comparison import compare as compare
    from mlpbp.training.estimators import Classifier as Classifier
    from mlpbp.training.estimators import Regressor as Regressor
    from mlpbp.training.running import predict as predict
    from mlpbp.training.running import train as train
    from mlpbp.training.samples import load_data as load_data


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'mlpbp' has no attribute {name!r}")
    return getattr(import_module(f"mlpbp.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(_HOMES) if find_spec("sklearn") else __all__
