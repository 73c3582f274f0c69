"""How well sound is learned with no options, and what hearing it costs on the chips.

The digits are the folder `recordings` of the repository Jakobovski/free-spoken-digit-dataset. The
real claps, knocks and coughs are the folder A2/21524 of Sharwin24/Machine-Learning-and-Sensing.
"""

import argparse
import resource
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import soundfile
import soxr

import mlpbp
from mlpbp.cli.terminal import show
from mlpbp.network.model import Array, Model
from mlpbp.pages.table import Table

sys.path.append(str(Path(__file__).parents[1] / "tests/support"))
import sound_chips  # type: ignore[import-not-found]
import sounds  # type: ignore[import-not-found]
from timed_calls import timed  # type: ignore[import-not-found]

RATE = 8000
FORMAT = "q16"  # which `train` suggests for the digits on an Uno

Take = tuple[str, Array]  # a class, and samples of 16 bits
Rows = Iterator[list[str]]


def digit_takes(folder: Path, pattern: str) -> list[Take]:
    return [(f.name[0], soundfile.read(f, dtype="int16")[0]) for f in sorted(folder.glob(pattern))]


def written(folder: Path, takes: list[Take]) -> Path:
    shutil.rmtree(folder, ignore_errors=True)
    for number, (name, samples) in enumerate(takes):
        (folder / name).mkdir(parents=True, exist_ok=True)
        soundfile.write(folder / name / f"{number}.wav", samples, RATE)
    return folder


def in_a_stream(takes: list[Take], noise: float, levelled: bool = True) -> tuple[Array, Array]:
    """As from analogRead, 0.5 to 1 s apart, and where each take begins.

    If `levelled`, their peaks are from 100 to 400 counts. Otherwise they only lose six bits.
    """
    random = np.random.default_rng(1)
    parts = [np.zeros(RATE // 2)]
    for _, samples in takes:
        gain = random.uniform(100, 400) / np.abs(samples / 1).max() if levelled else 1 / 64
        parts.append(np.pad(samples * gain, (0, int(random.integers(RATE // 2, RATE)))))
    stream = 512 + np.concatenate(parts)
    stream = np.rint(stream + random.normal(0, noise, len(stream))).clip(0, 1023)
    return stream.astype(np.int16), np.cumsum([len(part) for part in parts])[:-1]


def live(work: Path, model: Model, takes: list[Take], noise: float, levelled: bool = True) -> Array:
    """Through exported C: the share of takes that are named, and the other names for each."""
    takes = [takes[i] for i in np.random.default_rng(0).permutation(len(takes))]
    stream, starts = in_a_stream(takes, noise, levelled)
    shutil.rmtree(work / "c", ignore_errors=True)
    named, answers = set(), 0
    for place, name in sound_chips.in_c(work / "c", model, FORMAT, stream):
        take = np.searchsorted(starts, place) - 1
        answers += name != "none of these"
        if take >= 0 and name == takes[take][0]:
            named.add(take)
    return np.array([len(named), answers - len(named)]) / len(takes)


def scores(work: Path, learned: list[Take], others: list[Take]) -> tuple[Model, Array]:
    model = mlpbp.train(written(work / "learned", learned)).model
    cut = mlpbp.predict(model, written(work / "others", others)).accuracy
    return model, np.array([cut, *live(work, model, others, noise=2)])


def row(name: str, figures: Array) -> list[str]:
    *cut, named, extra = figures
    return [name, f"{cut[0]:.1%}" if cut else "", f"{named:.1%}", f"{extra:.2f}"]


def new_speakers(work: Path, folder: Path) -> Rows:
    speakers = sorted({file.name.split("_")[1] for file in folder.glob("*.wav")})
    takes = {speaker: digit_takes(folder, f"?_{speaker}_*.wav") for speaker in speakers}
    found = []
    for new in speakers:
        learned = [take for speaker in speakers if speaker != new for take in takes[speaker]]
        found.append(scores(work, learned, takes[new])[1])
    yield row("A new speaker, the mean of six", np.mean(found, axis=0))
    yield row("  the worst of them", min(found, key=lambda figures: figures[0]))


def made_up(count: int, seed: int) -> list[Take]:
    random = np.random.default_rng(seed)
    takes = []
    for name in sounds.KNOWN * count:
        wave = np.pad(sounds.made_up(name, random), 1200) * random.uniform(3000, 25000)
        takes.append((name, np.rint(wave + random.normal(0, 15, len(wave))).astype(np.int16)))
    return takes


def real(folder: Path, room: str, numbers: range, each: int) -> list[Take]:
    """From each long recording, 0.3 s around a few of its steepest rises."""
    takes = []
    for name in ("clap", "knock", "cough"):
        for number in numbers:
            wave, rate = soundfile.read(folder / f"{name}_{room}_{number}.wav", always_2d=True)
            wave = soxr.resample(wave.mean(axis=1), rate, RATE)[RATE:]
            size = np.abs(wave[: len(wave) // 160 * 160]).reshape(-1, 160).mean(axis=1)
            rises = size[2:-15] - size[:-17]
            for _ in range(each):
                top = int(rises.argmax())
                rises[max(0, top - 40) : top + 40] = 0
                take = wave[top * 160 : top * 160 + 2400]
                takes.append((name, np.rint(take * 32767).clip(-32768, 32767).astype(np.int16)))
    return takes


def costs(work: Path, model: Model, takes: list[Take]) -> Rows:
    """On the chips, with a word about every second."""
    stream = in_a_stream(takes[::30], noise=2)[0]
    blocks = stream[128 * 20 : 128 * 140].reshape(-1, 128)  # as many as an AVR's array holds
    mlpbp.export(model, "c", work / "mega", FORMAT, listen=True)
    cycles, _ = timed("mega", work / "mega", "result[0] = model_hear(row, 128);", blocks)
    yield ["model_hear on the Mega, cycles a sample", f"{cycles.mean() / 128:,.0f}"]
    yield ["  in the 128 samples that bring an answer", f"{cycles.max() / 128:,.0f}"]
    said = [a.name or "none of these" for a in sound_chips.expected(model, stream, FORMAT)]
    uno = sound_chips.on_an_avr(work / "Ear", model, FORMAT, "uno", stream)
    assert uno.lines == ["Listening.", *said], uno.lines
    yield ["The sketch on an Uno, bytes of SRAM to spare", str(uno.spare)]
    lines, busy = sound_chips.on_a_pico(work / "ear", model, FORMAT, stream)
    assert lines == ["Listening.", *said], lines
    yield ["main.py on the Pico, share of its time", f"{busy:.0%}"]


def an_hour(work: Path, takes: list[Take]) -> Rows:
    """The digits again and again, as files of 44,100 samples a second."""
    seconds, number = 0.0, 0
    while seconds < 3600:
        name, samples = takes[number % len(takes)]
        (work / "hour" / name).mkdir(parents=True, exist_ok=True)
        quick = soxr.resample(samples, RATE, 44100)
        soundfile.write(work / "hour" / name / f"{number}.wav", quick, 44100)
        seconds, number = seconds + len(samples) / RATE, number + 1
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = sys.executable, "-m", "mlpbp", "train", str(work / "hour")
    subprocess.run(command, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    spent = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    yield [f"Training on an hour, in {number:,} files: CPU seconds", f"{spent:.0f}"]
    yield ["  its most memory, MB", f"{after.ru_maxrss / 1000:.0f}"]


def measure(work: Path, given: argparse.Namespace) -> Iterator[Table]:
    rows = [
        row("Made-up claps, knocks and whistles", scores(work, made_up(12, 0), made_up(50, 1))[1])
    ]
    if given.claps:
        learned = real(given.claps, "small", range(4), 3)
        for name, room, numbers in (
            ("Real claps, knocks and coughs", "small", range(4, 10)),
            ("  in another room", "large", range(10)),
        ):
            rows.append(row(name, scores(work, learned, real(given.claps, room, numbers, 5))[1]))
    hour: list[list[str]] = []
    if given.digits:
        test = digit_takes(given.digits, "*_[0-4].wav")
        learned = digit_takes(given.digits, "*_[5-9].wav")
        learned += digit_takes(given.digits, "*_[1-9][0-9].wav")
        if given.hour:  # first, so that the most memory of any child is its own
            hour += an_hour(work, learned)
        model, figures = scores(work, learned, test)
        rows.append(row("Spoken digits, the set's own test files", figures))
        rows.append(row("  with noise of 5 counts", live(work, model, test, noise=5)))
        rows.append(row("  as quiet as recorded, noise of 1", live(work, model, test, 1, False)))
        if given.speakers:
            rows += new_speakers(work, given.digits)
    yield Table("Sound that was not learned from", ["", "cut files", "live", "extra"], rows)
    if given.digits:
        yield Table(f"The ten digits in {FORMAT}", ["", ""], [*costs(work, model, test), *hour])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--digits", type=Path, help="the folder of the spoken digits")
    parser.add_argument("--claps", type=Path, help="the folder of the real claps")
    parser.add_argument("--speakers", action="store_true", help="hold out each speaker in turn")
    parser.add_argument("--hour", action="store_true", help="train on an hour of sound")
    with TemporaryDirectory() as folder:
        for table in measure(Path(folder), parser.parse_args()):
            show(table)
