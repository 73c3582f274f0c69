"""Each file's class. Its folder or its own name gives that, and the other may give its group."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from mlpbp.data.files import naming
from mlpbp.data.files.listing import File
from mlpbp.data.names import Notes, key, quoted

# Folders that divide a data set, and name no class.
TRAINING, TESTING = {"training", "train"}, {"testing", "test"}
PARTS = {*TRAINING, *TESTING, "validation", "valid", "val", "post-processing"}

_SPOKEN = re.compile(r"([^_]+)_([^_]+)_\d+")  # 7_anna_32: the word, the speaker and the take
_BY_FOLDER = (
    "The folders are taken as the classes, and hold files of the same names. If those name people "
    "or days, add --group file. If the folders do, add --group folder."
)
_BY_NAME = "The files' names are taken as the classes. If the folders are, add --group file."


def with_classes(
    files: list[File], known: Sequence[str], group: object
) -> tuple[list[File], Notes]:
    """`known` are a model's classes. `group` may say that the "folder" or the "file" names none."""
    if spoken := _spoken(files, known):
        first = spoken[0]
        note = f"Each name begins with its class: {first.path.name} is {quoted(first.label)}."
        return spoken, () if known else (f"{note} --group file holds out by the name's middle.",)
    several = len({key(file.label or file.folder) for file in files} - PARTS) > 1
    named, notes = {}, []
    for nested in (True, False):
        alike = [file for file in files if not file.label and file.nested == nested]
        if not alike:
            continue
        folders, stems = [file.folder for file in alike], [file.inner_name for file in alike]
        names = naming.classes_of(stems, known)
        crossed = _share_names(folders, stems)
        if known:
            fits = naming.are_known(folders, known)
            by_folder = nested if fits == naming.are_known(names, known) else fits
        elif several and group in ("folder", "file"):
            by_folder = group == "file"
        elif crossed and naming.name_groups(folders) != naming.name_groups(stems):
            by_folder = naming.name_groups(stems)  # monday/wave.csv, or wave/monday.csv
        elif nested and crossed:
            by_folder = not all(map(naming.is_recorded, stems))  # anna/wave.1.csv, or wave/anna.csv
            notes.append(_BY_FOLDER if by_folder else _BY_NAME)
        else:
            by_folder = nested or _are_takes(stems, names, several)
        classes = folders if by_folder else names
        for file, label, name in zip(alike, classes, names, strict=True):
            inner_name = file.inner_name if naming.name_groups([file.inner_name]) else name
            named[file.name] = replace(file, label=label, inner_name=inner_name)
        if not known and not by_folder:
            notes += naming.on_merged(stems, names)
    return [named.get(file.name, file) for file in files], tuple(notes)


def _spoken(files: list[File], known: Sequence[str]) -> list[File]:
    """With their classes, if all are sounds in which several speakers each say several words."""
    found = []
    for file in files:
        match = file.is_sound and _SPOKEN.fullmatch(file.inner_name)
        if not match or file.label or file.nested:
            return []
        found.append(replace(file, label=match[1], inner_name=match[2]))
    pairs = {(file.label, file.inner_name) for file in found}
    words, speakers = (Counter(names) for names in zip(*pairs, strict=True))
    if known:
        return found if naming.are_known(list(words), known) else []
    return found if min(*words.values(), *speakers.values()) > 1 else []


def _share_names(folders: list[str], stems: list[str]) -> bool:
    """Whether several names, not counting bare numbers, are each in several folders."""
    places = set()
    for folder, stem in zip(folders, stems, strict=True):
        if not stem.isdigit():
            places.add((key(naming.bare(stem)), folder))
    counts = Counter(name for name, _ in places)
    return sum(count > 1 for count in counts.values()) > 1


def _are_takes(stems: list[str], names: list[str], several_folders: bool) -> bool:
    """Whether the names only count, as in wave/take1.csv and tap/take1.csv, or normal/0001.csv."""
    if several_folders:
        return all(map(str.isdigit, names)) or len({key(naming.bare(s)) for s in stems}) < 2
    return all(map(str.isdigit, stems)) and naming.count_takes(stems)
