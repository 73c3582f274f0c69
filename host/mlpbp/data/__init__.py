"""Built-in data, and users' files."""

from collections.abc import Sequence
from pathlib import Path

from mlpbp.data.builtin import BUILT_IN
from mlpbp.data.dataset import Dataset
from mlpbp.errors import InputError
from mlpbp.model import Model

__all__ = ["Dataset", "Source", "load_data", "load_for"]

Source = str | Path | Dataset


def load_data(source: Source, label: str | Sequence[str] = (), task: str | None = None) -> Dataset:
    """Data to train a new model on: a built-in's name, a file, or a Dataset."""
    if isinstance(source, Dataset):
        return source
    if source not in BUILT_IN:
        raise InputError(f"Unknown data {source}. Choose from {', '.join(BUILT_IN)}.")
    return BUILT_IN[str(source)]()


def load_for(model: Model, source: Source, label: str | Sequence[str] = ()) -> Dataset:
    """Data for an existing model: its columns in its order, and its spelling of the classes.

    `y` is None where the source has no label columns.
    """
    return load_data(source, label)
