"""The figures in docs/movements.md. Every model is in q16, and is scored through `listen`.

python benchmarks/movements.py                      the exercises that come with seglearn
python benchmarks/movements.py --letters FOLDER     data/ of federico-terzi/gesture-keyboard
python benchmarks/movements.py --arms FOLDER        Data/ of andreas-bulling/ActRecTut
python benchmarks/movements.py --mixed FOLDER       the same, as two movements and two states
python benchmarks/movements.py RECORDINGS ...       any others, by the last quarter of each class
"""

import argparse
import tempfile
import time
from itertools import combinations, pairwise, product
from pathlib import Path
from string import ascii_lowercase
from typing import Any

import numpy as np
import streams
from scipy.io import loadmat
from seglearn.datasets import load_watch
from streams import Span, Take

import mlpbp
from mlpbp.network.model import Array

CHOICES = 20  # of the 120 ways to hold out three people
ARM_MOVEMENTS_LEARNED = 165


def trained(takes: list[Take], **options: Any) -> Any:
    with tempfile.TemporaryDirectory() as scratch:
        return train(streams.write(Path(scratch) / "takes", takes), **options)


def train(data: Path, **options: Any) -> Any:
    began = time.process_time()
    run = mlpbp.train(data, format="q16", **options)
    window, live = run.model.window, run.live
    assert window and live
    way = "sliding" if window.sliding else "trigger" if window.trigger else "windows"
    print(
        f"  [{run.model.shape}, {way}, {time.process_time() - began:.1f} s of processor time; "
        f"train says live {live.right:.1%}, {live.extra:.2f} extra]",
        flush=True,
    )
    return run


def exercises(choices: int) -> None:
    """Ten people do seven shoulder exercises, with a watch that reads six axes at 50 Hz."""
    watch, scores = load_watch(), []
    takes = [(watch["y_labels"][y], rows) for y, rows in zip(watch["y"], watch["X"], strict=True)]
    trios = list(combinations(sorted(set(watch["subject"])), 3))
    for held in np.random.default_rng(0).permutation(trios)[:choices].tolist():
        out = np.isin(watch["subject"], held)
        with tempfile.TemporaryDirectory() as scratch:
            others = [takes[i] for i in np.flatnonzero(out)]
            test = streams.write(Path(scratch) / "others", others)
            run = trained([takes[i] for i in np.flatnonzero(~out)], test=test, window=100)
        named = [a.name == name for name, rows in others for a in mlpbp.listen(run.model, rows)]
        scores.append((run.accuracy, np.mean(named)))
        print(f"Without people {held}: {run.accuracy:.1%} right, {np.mean(named):.1%} named")
    right, named_too = np.transpose(scores)
    print(f"Right: mean {right.mean():.1%}, from {right.min():.1%} to {right.max():.1%}")
    print(f"Right and familiar: mean {named_too.mean():.1%}")


def read_letters(folder: Path, batches: str) -> list[Take]:
    takes = []
    for letter in ascii_lowercase:
        files = folder.glob(f"{letter}_sample_{batches}_*.txt")
        for file in sorted(files, key=lambda file: (int(file.stem.split("_")[-1]), file.name)):
            lines = file.read_text().splitlines()
            rows = [line.split()[1:7] for line in lines if line.startswith("START")]
            takes.append((letter, np.array(rows, float)))
    return takes


def letters(folder: Path) -> None:
    """Batch 0 is learned. The batches whose names begin with t were recorded apart from it."""
    learned, later = read_letters(folder, "0"), read_letters(folder, "t*")
    model = trained(learned).model
    for degrees in (0, 10, 20):
        score = streams.score(model, *streams.with_rest(later, degrees))
        print(f"26 letters, {len(later)} of other batches turned by up to {degrees}°: {score}")
    for nine in ("abcdefghi", "jklmnopqr", "rstuvwxyz"):
        model = trained(first_takes(learned, nine, 15)).model
        known = streams.score(model, *streams.with_rest([t for t in later if t[0] in nine], 10))
        other = streams.score(model, *streams.with_rest([t for t in later if t[0] not in nine], 10))
        print(f"{nine} from 15 takes each: {known}; {other.refused:.0%} of the others refused")
    print("Twenty letters of 15 takes:")
    trained(first_takes(learned, ascii_lowercase[:20], 15))


def first_takes(takes: list[Take], classes: str, count: int) -> list[Take]:
    return [take for name in classes for take in [t for t in takes if t[0] == name][:count]]


def read_arms(folder: Path, person: int, sensor: int = 1) -> tuple[Array, Array, list[Span]]:
    """One unbroken recording of eleven arm movements, its labels, and its movements. 1 is rest."""
    recording = loadmat(folder / f"subject{person}_gesture/data.mat")
    rows = recording["data"][:, 5 * sensor - 5 : 5 * sensor].astype(float)
    labels = recording["labels"].ravel()
    edges = [0, *np.flatnonzero(np.diff(labels)) + 1, len(labels)]
    return rows, labels, [(str(labels[a]), a, b) for a, b in pairwise(edges) if labels[a] != 1]


def arms(folder: Path) -> None:
    """The first movements are learned, and the rest of the recording is listened to as it is."""
    for sensor, person in product((1, 2), (1, 2)):
        who = f"Sensor {sensor}, person {person}"
        rows, labels, spans = read_arms(folder, person, sensor)
        learned, later = spans[:ARM_MOVEMENTS_LEARNED], spans[ARM_MOVEMENTS_LEARNED:]
        cut = learned[-1][2]
        later = [(name, start - cut, end - cut) for name, start, end in later]
        model = trained([(name, rows[start:end]) for name, start, end in learned]).model
        print(f"{who}, from cut takes: {streams.score(model, rows[cut:], later, 32)}")
        with tempfile.TemporaryDirectory() as scratch:
            log, table = Path(scratch) / "log.csv", np.column_stack([rows, labels])[:cut]
            np.savetxt(log, table, "%g", ",", header="a,b,c,d,e,label", comments="")
            model = train(log, window="auto", kind="movements").model
        print(f"{who}, from the log: {streams.score(model, rows[cut:], later, 32)}")


def mixed(folder: Path) -> None:
    """Two movements, and two states: rest, and stirring that goes on. All are one person's."""
    for person in (1, 2):
        rows, _, spans = read_arms(folder, person)
        learned, later = [], []
        for name, label in (("drink", "3"), ("forehand", "10"), ("stir", "8")):
            own = [rows[start:end] for its, start, end in spans if its == label]
            if name == "stir":  # without its beginning and its end
                own = [take[len(take) // 4 : -len(take) // 4] for take in own]
            learned += [(name, take) for take in own[:15]]
            later += [(name, take) for take in own[15:]]
        pauses = [rows[a[2] : b[1]] for a, b in pairwise(spans) if 20 <= b[1] - a[2] <= 60]
        still = [np.vstack(pauses[i : i + 4]) for i in range(0, len(pauses) - 4, 4)]
        learned += [("still", take) for take in still[:15]]
        model = trained(learned, movements=["drink", "forehand"]).model
        parts: list[Array] = []
        movements: list[Span] = []
        states: list[Span] = []
        for turn, number in enumerate(np.random.default_rng(0).permutation(len(later))):
            name, take = later[number]
            pause = still[15 + turn % (len(still) - 15)]
            for its, part in (("still", pause), (name, take)):
                if its in ("still", "stir"):
                    part = np.pad(part, ((0, 1000), (0, 0)), "reflect")
                start = sum(map(len, parts))
                parts.append(part)
                (states if its in ("still", "stir") else movements).append(
                    (its, start, start + len(part))
                )
        stream = np.vstack(parts)
        score, lasting = (
            streams.score(model, stream, movements),
            streams.time_right(model, stream, states),
        )
        print(f"Person {person}: movements {score}; states right for {lasting:.1%} of their time")


def later_recordings(source: str) -> None:
    data = mlpbp.load_data(source, window="whole")
    assert data.cuts and data.y is not None
    takes, learned, later = list(data.cuts), [], []
    for number, name in enumerate(np.unique(data.y)):
        own = [(f"class {number}", takes[i]) for i in np.flatnonzero(data.y == name)]
        learned += own[: len(own) * 3 // 4]
        later += own[len(own) * 3 // 4 :]
    with tempfile.TemporaryDirectory() as scratch:
        run = trained(learned, test=streams.write(Path(scratch) / "later", later), window="whole")
    print(f"{source}: {run.accuracy:.1%} right, {run.familiar.mean():.0%} familiar")
    if run.model.window.trigger:
        print(f"  in a stream: {streams.score(run.model, *streams.with_rest(later))}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recordings", nargs="*")
    parser.add_argument("--choices", type=int, default=CHOICES)
    parts = {"letters": letters, "arms": arms, "mixed": mixed}
    for part in parts:
        parser.add_argument(f"--{part}", type=Path)
    given = vars(parser.parse_args())
    for part, measure in parts.items():
        if given[part]:
            measure(given[part])
    for source in given["recordings"]:
        later_recordings(source)
    if not given["recordings"] and not any(given[part] for part in parts):
        exercises(given["choices"])
