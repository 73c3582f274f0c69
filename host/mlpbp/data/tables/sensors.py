"""Joins the files of a phone's sensors by time, as each has times of its own."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mlpbp.data.cells import text
from mlpbp.data.cells.forms import lines_of
from mlpbp.data.cells.recordings import Recording
from mlpbp.data.files.listing import File
from mlpbp.data.names import key, listed
from mlpbp.data.tables.text_table import TextTable
from mlpbp.data.takes import paces_of
from mlpbp.errors import InputError
from mlpbp.network.model import Array

_SLOW = 10  # a sensor is slow if another has this many rows for each of its own


class _Sensor(NamedTuple):
    names: list[str]
    times: Array  # in seconds, rising
    values: Array


def joined_by_time(export: File, known: Sequence[str]) -> Recording:
    """A row for each reading of the fastest sensor, with the others' values at that time.

    `known` are names of columns that are wanted. They keep a sensor that would be left out.
    """
    contents = {file.path.stem: file.content() for file in export.sensors}
    chosen, notes = _chosen(contents, known)
    sensors = [_read(f, contents[f.path.stem]) for f in export.sensors if f.path.stem in chosen]
    start = max(sensor.times[0] for sensor in sensors)
    end = min(sensor.times[-1] for sensor in sensors)
    times = max((sensor.times for sensor in sensors), key=len)
    times = times[(times >= start) & (times <= end)]
    if not len(times):
        raise InputError(
            f"{export.name}: {listed(chosen)} were not recorded at the same time, so they cannot "
            "be joined. Keep each recording in a folder of its own."
        )
    names, columns = ["time (s)"], [times]
    for sensor in sensors:
        names += sensor.names
        columns += [np.interp(times, sensor.times, column) for column in sensor.values.T]
    pace = paces_of(times, np.zeros(len(times), int))[0]
    return Recording(export.name, tuple(names), np.column_stack(columns), pace, notes=notes)


def _chosen(contents: dict[str, bytes], known: Sequence[str]) -> tuple[list[str], tuple[str, ...]]:
    """Not slow sensors such as GPS, which tell where and when, and not what was done there."""
    lengths = {name: text.count_lines(content) for name, content in contents.items()}
    chosen, left_out = [], []
    for name, length in lengths.items():
        wanted = any(f"{key(column)} ".startswith(f"{key(name)} ") for column in known)
        slow = length * _SLOW < max(lengths.values())
        twin = name.endswith("Uncalibrated") and name.removesuffix("Uncalibrated") in lengths
        if wanted or not (slow or twin):
            chosen.append(name)
        else:
            left_out.append(name)
    notes = [f"The sensors {listed(chosen)} are joined by time."]
    if left_out:
        notes.append(
            f"Left out {listed(left_out)}: much slower than those, or the same uncalibrated. "
            "--inputs chooses sensors by these names."
        )
    return chosen, tuple(notes)


def _read(file: File, content: bytes) -> _Sensor:
    table = TextTable(lines_of(content, file.name, ()), ())
    columns = [i for i in range(table.width) if i not in (*table.text, *table.clocks)]
    values = table.read(columns, [])[0]
    table.finish()
    order = np.argsort(table.times, kind="stable")[: np.count_nonzero(~np.isnan(table.times))]
    if not len(order):
        raise InputError(
            f"{file.name} has no column of times in a known unit, such as 'time (s)', so it "
            "cannot be joined to the other sensors. Add one, or remove the file."
        )
    titles = table.names or [str(i + 1) for i in range(table.width)]
    names = [f"{file.path.stem} {titles[i]}" for i in columns]
    return _Sensor(names, table.times[order], values[order])
