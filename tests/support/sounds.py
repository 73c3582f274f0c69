"""Made-up sounds at 8,000 samples a second, and WAV files of them."""

from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import soundfile

import mlpbp

RATE = 8000
KNOWN = ("clap", "knock", "whistle")


def made_up(name, random):
    """One take, whose peak is 1. No two are alike."""
    t = np.arange(int(RATE * random.uniform(0.25, 0.45))) / RATE
    noise = random.normal(size=len(t))
    if name == "clap":
        wave = np.convolve(noise, [1, 0.5, -0.7], "same") * np.exp(-t / random.uniform(0.02, 0.04))
    elif name == "knock":
        wave = np.sin(2 * np.pi * random.uniform(200, 350) * t) + 0.05 * noise
        wave *= np.exp(-t / random.uniform(0.03, 0.06))
    elif name == "whistle":
        pitch = random.uniform(1300, 1700) + random.uniform(-300, 300) * t
        wave = (np.sin(2 * np.pi * pitch * t) + 0.01 * noise) * np.hanning(len(t)) ** 0.5
    else:  # a buzz, which rises in pitch
        wave = np.sign(np.sin(2 * np.pi * (500 + 4000 * t) * t)) * (t % 0.1 < 0.07)
    return wave / np.abs(wave).max()


def hum(pitch, seconds, random):
    """A machine that runs steadily."""
    t = np.arange(int(RATE * seconds)) / RATE
    wave = np.sin(2 * np.pi * pitch * t) + 0.3 * np.sin(4 * np.pi * pitch * t)
    return 0.5 * (wave + random.normal(0, 0.05, len(t)))


def write_takes(folder, takes=12, seed=0):
    """A folder for each class, of 16-bit files with a little background around each sound."""
    random = np.random.default_rng(seed)
    for name in KNOWN:
        (folder / name).mkdir(parents=True)
        for take in range(takes):
            wave = np.pad(made_up(name, random), (1000, 1500)) * random.uniform(0.1, 0.8)
            wave += random.normal(0, 0.0005, len(wave))
            soundfile.write(folder / name / f"{take}.wav", wave, RATE, "PCM_16")
    return folder


@cache
def three_sounds():
    """The run that learns them from twelve takes each."""
    with TemporaryDirectory() as folder:
        return mlpbp.train(write_takes(Path(folder)))


def from_a_converter(names, seed=1):
    """The sounds in one stream, as analogRead would give it: 10 bits, an offset, and noise."""
    random = np.random.default_rng(seed)
    parts = [np.zeros(2500)]
    for name in names:
        parts += [made_up(name, random) * random.uniform(150, 400), np.zeros(3000)]
    wave = np.concatenate(parts)
    return np.rint(512 + wave + random.normal(0, 1.5, len(wave))).astype(np.int16)


def hard_cases():
    """Samples that reach the stage's corners, one after another."""
    random, t = np.random.default_rng(2), np.arange(384)
    parts = [np.full(300, 512), random.integers(512, 514, 1500), from_a_converter(["knock"])[2000:]]
    for pitch in (277, 460, 2000, 3414):  # steps of 255 in tune with a resonator fill its 16 bits
        parts.append(512 + np.cumsum(255 * np.sign(np.sin(2 * np.pi * pitch * t / RATE))))
    parts.append(random.normal(512, 50, 13500))  # with the above, it becomes the background
    parts.append(random.normal(size=512) * np.geomspace(0.3, 8000, 512))
    parts += [np.where(t % 2, 32767, -32768), random.integers(-32768, 32768, 384)]
    return np.concatenate(parts).astype(np.int16)
