"""NumPy's .npz files."""

import io
import math
import zipfile
import zlib
from dataclasses import replace

import numpy as np

from mlpbp.data.cells.workbook import is_workbook
from mlpbp.data.dataset import Dataset
from mlpbp.data.limits import check_size
from mlpbp.data.names import listed
from mlpbp.errors import InputError
from mlpbp.network.model import Array

# What people call the readings and the labels. numpy.savez(file, x, y) gives the last pair.
_X = ("x", "x_train", "inputs", "features", "data", "arr_0")
_Y = ("y", "y_train", "labels", "label", "targets", "target", "outputs", "arr_1")


def is_npz(content: bytes, name: str) -> bool:
    named = name.lower().endswith(".npz")
    return (named or content.startswith(b"PK\3\4")) and not is_workbook(content, name)


def read_npz(content: bytes, name: str) -> Dataset:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return _dataset(archive, name)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, ValueError, EOFError, RuntimeError, OSError) as error:
        raise InputError(f"{name} is damaged ({error}). Save it again with numpy.savez.") from None


def _dataset(archive: zipfile.ZipFile, name: str) -> Dataset:
    members = {m[:-4].lower(): m for m in archive.namelist() if m.endswith(".npy")}
    if not members:
        raise InputError(f"{name} is an archive, not a table. Save it as CSV, or name it .zip.")
    check_size(name, size=sum(member.file_size for member in archive.infolist()))

    def first(*keys: str) -> Array | None:
        member = next((members[key] for key in keys if key in members), None)
        return None if member is None else _array(archive, member, name)

    x = first(*_X, *(members if len(members) == 1 else ()))
    if x is None:
        raise InputError(
            f"{name} holds {listed(members)}, but no x. Use numpy.savez(file, x=..., y=...)."
        )
    data = Dataset(x, first(*_Y), name=name)
    if (x_test := first("x_test")) is not None:
        data = replace(data, test=Dataset(x_test, first("y_test"), name=f"{name} (test)"))
    return data


def _array(archive: zipfile.ZipFile, member: str, name: str) -> Array:
    """Check what the header promises before unpacking anything."""
    npy = np.lib.format
    with archive.open(member) as file:
        old = npy.read_magic(file) == (1, 0)
        shape, _, kind = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(file)
    if kind.hasobject:
        raise InputError(
            f"{name}: {member} holds Python objects, which are not safe to load. "
            "Save it with .astype(float), or .astype(str) for class names."
        )
    rows, columns = math.prod(shape[:1]), math.prod(shape[1:])
    check_size(name, rows, columns, rows * columns * kind.itemsize)
    with archive.open(member) as file:
        return npy.read_array(file, allow_pickle=False)
