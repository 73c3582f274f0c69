"""The one interface through which experiments reach a network, wherever it runs."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import ExitStack
from typing import TypeVar

from mlpbp.network.model import Array, Layer, Model
from mlpbp.network.settings import Settings
from mlpbp.network.times import Times

T = TypeVar("T", bound="Target")


class Target(ABC):
    """A place where a network runs. Arrays are scaled real numbers, one row per sample."""

    name: str
    engine: str | None = None  # what does the arithmetic, if this computer does
    virtual = False
    host_timed = False  # whether its times are this computer's, not a microcontroller's
    port: str | None = None
    bytes_used = 0  # of a board's memory, after the latest `load`
    notes: tuple[str, ...] = ()  # what the user should know about the latest `load`

    def __init__(self) -> None:
        self.resources = ExitStack()  # the port, and a virtual board's emulator

    @abstractmethod
    def load(self, model: Model, format: str, settings: Settings | None = None) -> None:
        """Take the `computed` layers, and zero the times. Only with `settings` can it train."""

    @abstractmethod
    def train(self, x: Array, d: Array) -> Iterator[list[float]]:
        """Train as the settings say, yielding about once a second the MSE of the epochs done.

        The list is empty in the middle of a long epoch. `layers` may be called after any yield.
        """

    @abstractmethod
    def predict(self, x: Array) -> Array:
        """The last layer's values."""

    @abstractmethod
    def layers(self) -> list[Layer]:
        """The weights as they are now."""

    @abstractmethod
    def times(self) -> Times:
        """Each module's total since `load`, without serial traffic."""

    def close(self) -> None:
        self.resources.close()

    def __enter__(self: T) -> T:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
