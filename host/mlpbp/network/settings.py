"""The shape of a network and how it is trained."""

import math
import struct
from dataclasses import dataclass
from numbers import Integral, Real

from mlpbp.errors import InputError

ACTIVATIONS = ("sigmoid", "tanh", "relu", "linear")
OUTPUT_ACTIVATIONS = (*ACTIVATIONS, "softmax")  # stored models hold the position
FORMATS = ("f32", "q16", "int8")
EXPORTS = ("c", "arduino", "micropython")
MOST_DECAY = 0.9


@dataclass(frozen=True)
class Settings:
    hidden: tuple[int, ...] = (16,)
    activation: str | tuple[str, ...] = "sigmoid"  # one for all hidden layers, or one each
    output_activation: str = "sigmoid"
    epochs: int = 100
    rate: float = 0.5
    momentum: float = 0.0
    batch: int = 1  # samples per update; 0 is all of them
    seed: int = 1
    target_mse: float = 0.0  # stop after the first epoch whose MSE is below this
    falling: bool = False  # whether the rate falls, epoch by epoch
    decay: float = 0.0  # the share that each weight loses before an epoch; it falls with the rate

    def __post_init__(self) -> None:
        for units in self.hidden:
            _require_whole("hidden", units, 1, 65535)
        _require_whole("epochs", self.epochs, 0, 10**8)
        _require_whole("batch", self.batch, 0, 10**8)
        _require_whole("seed", self.seed, 0, 65535)
        if not (_is_number(self.rate) and 0 < self.rate <= 1e6):
            raise InputError(f"rate must be above 0 and at most 1e6, not {self.rate}. Try 0.5.")
        if not (_is_number(self.momentum) and 0 <= self.momentum < 1):
            raise InputError(f"momentum must be from 0 to below 1, not {self.momentum}. Try 0.9.")
        if not (_is_number(self.decay) and 0 <= self.decay <= MOST_DECAY):
            raise InputError(f"decay must be from 0 to {MOST_DECAY}, not {self.decay}. Try 0.02.")
        if not (_is_number(self.target_mse) and 0 <= self.target_mse <= 1e6):
            raise InputError(f"target MSE must be from 0 to 1e6, not {self.target_mse}. Try 0.001.")
        if len(self.activations) != len(self.hidden) + 1:
            raise InputError(
                f"{len(self.activations) - 1} activations do not suit {len(self.hidden)} hidden "
                "layers. Give one for all of them, or one for each."
            )
        for name in self.activations[:-1]:
            require_choice("activation", name, ACTIVATIONS)
        require_choice("activation", self.output_activation, OUTPUT_ACTIVATIONS)

    @property
    def activations(self) -> tuple[str, ...]:
        """One per layer, the output layer last."""
        if isinstance(self.activation, str):
            hidden = [self.activation for _ in self.hidden]
        else:
            hidden = list(self.activation)
        return (*hidden, self.output_activation)

    def batch_size(self, samples: int) -> int:
        return min(self.batch or samples, samples)

    def share(self, epoch: int) -> int:
        """How many 256ths of the rate apply in an epoch, counted from 0."""
        return 256 - 256 * epoch // self.epochs if self.falling else 256

    def shrinking(self, epoch: int) -> int:
        """How many 65536ths of itself a weight loses before an epoch, as a chip works it out."""
        (decay,) = struct.unpack("f", struct.pack("f", self.decay))
        return int(decay * 65536) * self.share(epoch) >> 8


def require_choice(what: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"Unknown {what} {value!r}. Choose from {', '.join(choices)}.")


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and math.isfinite(value)


def _require_whole(name: str, value: object, low: int, high: int) -> None:
    if not (isinstance(value, Integral) and low <= int(value) <= high):
        raise InputError(f"{name} must be a whole number from {low} to {high}, not {value!r}.")
