"""WAV files, and the sound in Edge Impulse's JSON and CBOR, as recordings of levels in bands."""

import io
import struct
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from mlpbp.data.cells.recordings import Recording
from mlpbp.data.dataset import Dataset
from mlpbp.data.files.listing import File
from mlpbp.data.names import some
from mlpbp.data.progress import tracked
from mlpbp.data.tables.number_table import NumberTable
from mlpbp.data.tables.table import Table, Tables
from mlpbp.errors import InputError
from mlpbp.network.model import Array
from mlpbp.signal import sound

MAX_HOURS = 3
LOWEST_RATE, HIGHEST_RATE = 4000, 768_000  # samples a second

_HEAD_BYTES = 4096
_FRAMES_AT_ONCE = 1 << 16  # of a file, so that a long one is never whole in memory as floats
_ROWS_AT_ONCE = 4096  # of many short files, whose levels are much quicker to compute together
_UNKNOWN_LENGTH = 0x7FFF0000  # or more, in the header of a file that was written to a pipe


def are_sound(files: Sequence[File]) -> bool:
    """Whether these are WAV files. They cannot be mixed with others."""
    sounds = [file for file in files if file.is_sound]
    others = [file for file in files if not file.is_sound]
    if sounds and others:
        raise InputError(
            f"{sounds[0].name} is sound, but {some([file.name for file in others], 3)} is not. "
            "Keep the WAV files in a folder of their own."
        )
    return bool(sounds)


def tables_of(name: str, files: Sequence[File], notes: tuple[str, ...]) -> Tables:
    """A table of levels for each file, or for each labelled part of one."""
    if sum(map(_stated_seconds, files)) > MAX_HOURS * 3600:
        raise InputError(
            f"{name} is over the limit of {MAX_HOURS} hours of sound. Use a part of it."
        )
    names, labels, origins = [], [], []

    def steps() -> Iterator[Array]:
        for file in tracked("Opening files", files):
            samples, rate = _read(file)
            for start, end, label in file.spans or [(0, None, file.label)]:
                shown = f"{file.name} (from sample {start + 1})" if file.spans else file.name
                first = start * sound.SAMPLES_A_SECOND // rate
                last = None if end is None else end * sound.SAMPLES_A_SECOND // rate
                names.append(shown)
                labels.append(label)
                origins.append(file)
                yield _checked_steps(samples[first:last], shown)

    levels = list(_levels_of_each(steps()))
    tables: list[Table] = [
        NumberTable(Recording(shown, sound.NAMES, rows, sound.PACE))
        for shown, rows in zip(names, levels, strict=True)
    ]
    return Tables(name, tables, labels, origins, True, notes)


def as_levels(recording: Recording) -> Recording:
    """Edge Impulse's JSON and CBOR hold sound as a sensor named audio. Others stay as they are."""
    rate = 1 / recording.pace
    if recording.names != ("audio",) or not LOWEST_RATE <= rate <= HIGHEST_RATE:
        return recording
    samples = _converted([recording.values / 32768], round(rate), recording.name)
    levels = sound.levels(_checked_steps(samples, recording.name))
    return replace(recording, names=sound.NAMES, values=levels.astype(float), pace=sound.PACE)


def of_samples(samples: Array) -> Dataset:
    """From an array at 8,000 a second: whole numbers of up to 16 bits, or floats of any size."""
    if samples.dtype.kind not in "iuf":
        raise InputError("The samples are not numbers. Give an array of them, or a WAV file.")
    in_counts = samples.dtype.kind != "f" or np.abs(samples).max(initial=0) > 1
    frames = samples.reshape(-1, 1) / (32768 if in_counts else 1)
    converted = _converted([frames], sound.SAMPLES_A_SECOND, "The array")
    levels = sound.levels(_checked_steps(converted, "The array"))
    return Dataset(levels, None, sound.NAMES, name="sound")


class Meter:
    """Measures live sound, which comes a block at a time, at any rate."""

    def __init__(self, samples_a_second: float) -> None:
        import soxr

        self._resampler = soxr.ResampleStream(samples_a_second, sound.SAMPLES_A_SECOND, 1)
        self._waiting = np.zeros(0, np.int16)  # the previous sample, and those of the next row

    def add(self, samples: Array) -> Array:
        """Takes samples of 16 bits, and gives the rows of levels that they complete."""
        samples = np.rint(self._resampler.resample_chunk(samples.astype(np.float32)))
        samples = samples.clip(-32768, 32767).astype(np.int16)
        earlier = self._waiting if len(self._waiting) else samples[:1]
        samples = np.concatenate([earlier, samples])
        steps = sound.steps_of(samples[1:], previous=samples[:1])
        self._waiting = samples[steps.size :]
        return sound.levels(steps)


def _stated_seconds(file: File) -> float:
    """From its size and its header alone, so that too much is refused before any is read."""
    _, found, rest = file.read(_HEAD_BYTES).partition(b"fmt ")
    bytes_a_second = int.from_bytes(rest[12:16], "little") if found else 0
    return file.size / bytes_a_second if bytes_a_second >= LOWEST_RATE // 4 else 0


def _read(file: File) -> tuple[Array, int]:
    """Its samples as the stage takes them, and how many a second the file itself has."""
    import soundfile

    content = file.content()
    if not content:
        raise InputError(f"{file.name} is empty. Record it again, or remove it.")
    if _is_cut(content):
        raise InputError(f"{file.name} is cut short. Copy it again, or remove it.")
    try:
        with soundfile.SoundFile(io.BytesIO(content)) as opened:
            rate = opened.samplerate
            if not LOWEST_RATE <= rate <= HIGHEST_RATE:
                raise InputError(
                    f"{file.name} has {rate:,} samples a second. Sound needs {LOWEST_RATE:,} to "
                    f"{HIGHEST_RATE:,}; save a slower signal as CSV."
                )
            blocks = opened.blocks(_FRAMES_AT_ONCE, frames=opened.frames, always_2d=True)
            return _converted(blocks, rate, file.name), rate
    except soundfile.LibsndfileError as error:
        raise InputError(
            f"{file.name} is damaged, or is no WAV file ({error.error_string.rstrip('.')}). "
            "Save it again as WAV, or remove it."
        ) from None


def _is_cut(content: bytes) -> bool:
    """Whether the samples end before their header says. libsndfile lets that pass in silence."""
    place = 12
    while content.startswith(b"RIFF") and place + 8 <= len(content):
        kind, length = struct.unpack_from("<4sI", content, place)
        place += 8 + length
        if kind == b"data":
            return place > len(content) and length < _UNKNOWN_LENGTH
        place += length % 2
    return False


def _converted(blocks: Iterable[Array], rate: int, name: str) -> Array:
    """From frames x channels of -1 to 1, to one channel of 16 bits at the stage's rate."""
    import soxr

    resampler = None
    if rate != sound.SAMPLES_A_SECOND:
        resampler = soxr.ResampleStream(rate, sound.SAMPLES_A_SECOND, 1, "float32")
    parts, offset = [np.zeros(0, np.float32)], None
    for block in blocks:
        if not (np.abs(block) < 1e30).all():
            raise InputError(
                f"{name} has samples that are no numbers. Save it again, or remove it."
            )
        mono = block.mean(axis=1)
        if offset is None:  # a resampler would take it for a click at the start
            offset = mono[0] if resampler and len(mono) else 0.0
        mono = (mono - offset).astype(np.float32)
        parts.append(resampler.resample_chunk(mono) if resampler else mono)
    if resampler:
        parts.append(resampler.resample_chunk(parts[0], last=True))
    samples = np.concatenate(parts)
    samples *= 32768 / max(1, samples.max(initial=0), -samples.min(initial=0))  # floats may pass 1
    return np.rint(samples, out=samples).clip(-32768, 32767, out=samples).astype(np.int16)


def _checked_steps(samples: Array, name: str) -> Array:
    if not len(samples):
        raise InputError(f"{name} is empty. Record it again, or remove it.")
    steps = sound.steps_of(samples)
    if len(steps) < 2:
        raise InputError(
            f"{name} is shorter than {2000 * sound.PACE:.0f} ms. Record it again, or remove it."
        )
    if not steps.any():
        raise InputError(
            f"{name} is silent. Check the microphone and record it again, or remove it."
        )
    return steps


def _levels_of_each(recordings: Iterable[Array]) -> Iterator[Array]:
    waiting: list[Array] = []
    rows = 0
    for steps in recordings:
        waiting.append(steps)
        rows += len(steps)
        if rows >= _ROWS_AT_ONCE:
            yield from _levels_together(waiting)
            waiting, rows = [], 0
    if waiting:
        yield from _levels_together(waiting)


def _levels_together(recordings: list[Array]) -> list[Array]:
    ends = np.cumsum([len(steps) for steps in recordings])
    return np.split(sound.levels(np.concatenate(recordings)).astype(float), ends[:-1])
