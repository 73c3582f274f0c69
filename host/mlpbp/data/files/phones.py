"""A phone logger's export: a folder or a .zip with a file for each sensor, which is one recording.

phyphox keeps facts about the phone in meta/, and Sensor Logger in Metadata.csv.
"""

import os
import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from pathlib import PurePosixPath

from mlpbp.data.files.listing import File, files_in_zip
from mlpbp.data.limits import MAX_BYTES
from mlpbp.data.names import key, listed
from mlpbp.errors import InputError

_SENSOR = re.compile(r"(linear ?|total ?)?accel(erometer|eration)?|gyro(scope)?|magnetometer")
_NO_SENSOR = ("metadata", "annotation", "tags")


def with_exports(files: list[File]) -> list[File]:
    """With each export, zipped or not, as one file that is named like its folder."""
    by_folder = defaultdict(list)
    for file in _unzipped(files):
        folder = file.path.parent
        by_folder[folder.parent if folder.name == "meta" else folder].append(file)
    found = []
    for folder, held in by_folder.items():
        sensors = _sensors(folder, held)
        found += [_export(folder, sensors)] if sensors else held
    return found


def with_common_sensors(files: list[File]) -> tuple[list[File], tuple[str, ...]]:
    """Without the sensors that some exports lack. An export of one sensor is a plain table."""
    each = [{sensor.path.stem for sensor in file.sensors} for file in files if file.sensors]
    if not each:
        return files, ()
    common = set.intersection(*each)
    if not common:
        names = listed([file.name for file in files if file.sensors], 3)
        raise InputError(f"{names} have no sensor in common. Record them all in the same way.")
    kept = []
    for file in files:
        sensors = tuple(sensor for sensor in file.sensors if sensor.path.stem in common)
        if len(sensors) == 1:
            only = sensors[0]
            kept.append(replace(file, name=only.name, size=only.size, read=only.read, sensors=()))
        else:
            kept.append(replace(file, sensors=sensors))
    if rare := sorted(set.union(*each) - common):
        return kept, (f"Left out the sensor {listed(rare)}: not in every recording.",)
    return kept, ()


def _sensors(folder: PurePosixPath, held: list[File]) -> list[File]:
    """The sensors' files, if this folder is an export."""
    tables = [f for f in held if f.path.parent == folder and f.path.suffix.lower() == ".csv"]
    stems = [file.path.stem.lower() for file in tables]
    well_known = sum(bool(_SENSOR.fullmatch(stem)) for stem in stems)
    from_phyphox = any(file.path.parts[-2:] == ("meta", "device.csv") for file in held)
    if not (from_phyphox or well_known > 1 or (well_known and "metadata" in stems)):
        return []
    sensors = [file for file in tables if key(file.path.stem) not in _NO_SENSOR]
    return sorted(sensors, key=lambda file: file.path)


def _export(folder: PurePosixPath, sensors: list[File]) -> File:
    first = sensors[0]
    name = os.path.dirname(first.name) or "."
    return replace(
        first,
        name=name,
        path=folder.parent / f"{folder.name or first.folder}.csv",
        folder=os.path.basename(os.path.dirname(os.path.abspath(name))),
        size=sum(sensor.size for sensor in sensors),
        sensors=tuple(sensors),
    )


def _unzipped(files: list[File]) -> list[File]:
    """With the files of each archive that is an export, in place of that archive."""
    archives = [file for file in files if file.path.suffix.lower() == ".zip"]
    if not archives or sum(archive.size for archive in archives) > MAX_BYTES:
        return files
    found = [file for file in files if file.path.suffix.lower() != ".zip"]
    unpacked = {folder for file in found for folder in file.path.parents}
    for archive in archives:
        folder, held = archive.path.with_suffix(""), []
        if folder not in unpacked:
            with suppress(InputError):  # then it is passed over, with a note
                held = files_in_zip(archive)[0]
        inner = min((file.path.parent for file in held), default=folder)  # it may wrap its files
        if _sensors(inner, held):
            within = [file for file in held if file.path.is_relative_to(inner)]
            found += [replace(f, path=folder / f.path.relative_to(inner)) for f in within]
        else:
            found.append(archive)
    return found
