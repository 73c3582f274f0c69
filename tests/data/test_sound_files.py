"""WAV files of every usual kind give the same levels, and a faulty one is named."""

import json
import wave

import numpy as np
import pytest
import soundfile
from sounds import RATE, write_takes

import mlpbp
from mlpbp.data.loading import read_unchecked
from mlpbp.signal import sound


def chord(rate):
    """Half a second of eight tones, which can be written at any rate."""
    t = np.arange(rate // 2) / rate
    return sum(np.sin(2 * np.pi * (centre + 30) * t) for centre in sound.CENTRES) / 10


def levels_in(path):
    rows = read_unchecked(path)
    assert rows.input_names == sound.NAMES
    return rows.x


def assert_is_the_chord(levels, louder=0):
    exact = sound.levels(sound.steps_of(np.rint(chord(RATE) * 32768)))
    assert levels.shape == exact.shape
    assert np.abs(levels - exact - louder)[1:-1].max() < 8  # 1.5 dB


@pytest.mark.parametrize(
    ("rate", "depth", "channels", "kind"),
    [
        (8000, "PCM_U8", 1, "WAV"),
        (8000, "ULAW", 1, "WAV"),
        (11025, "PCM_16", 1, "WAV"),
        (16000, "PCM_32", 2, "WAV"),
        (44100, "PCM_16", 2, "WAV"),
        (48000, "PCM_24", 6, "WAVEX"),
        (96000, "FLOAT", 1, "RF64"),
    ],
)
def test_any_rate_depth_and_number_of_channels(tmp_path, rate, depth, channels, kind):
    frames = np.tile(chord(rate)[:, None] + 0.1, channels)
    soundfile.write(tmp_path / "a.WAV", frames, rate, depth, format=kind)
    assert_is_the_chord(levels_in(tmp_path / "a.WAV"))


def test_a_file_at_the_stages_own_rate_keeps_its_bits_even_with_no_length(tmp_path):
    samples = np.random.default_rng(0).integers(-32768, 32768, 1000).astype("<i2")
    with wave.open(str(tmp_path / "a.wav"), "wb") as file:
        file.setparams((1, 2, RATE, 0, "NONE", ""))
        file.writeframes(samples.tobytes())
    content = (tmp_path / "a.wav").read_bytes()
    (tmp_path / "piped.wav").write_bytes(content[:40] + b"\xff" * 4 + content[44:])
    for name in ("a.wav", "piped.wav"):
        assert (levels_in(tmp_path / name) == sound.levels(sound.steps_of(samples))).all()


def test_edge_impulses_export_of_wav_files(tmp_path):
    files = []
    for part, label in (("training", "yes"), ("training", "no"), ("testing", "no")):
        (tmp_path / part).mkdir(exist_ok=True)
        path = f"{part}/sample.{len(files)}fa91c07.s1.wav"
        soundfile.write(tmp_path / path, chord(16000), 16000)
        files.append({"path": path, "category": part, "label": {"type": "label", "label": label}})
    spans = [{"startIndex": 0, "endIndex": 3999, "label": "a"}]
    spans.append({"startIndex": 4000, "endIndex": 7999, "label": "b"})
    files[0]["label"] = {"type": "multi-label", "labels": spans}
    (tmp_path / "info.labels").write_text(json.dumps({"version": 1, "files": files}))
    rows = read_unchecked(tmp_path)
    assert rows.y.tolist() == ["a"] * 15 + ["b"] * 15 + ["no"] * 31
    assert_is_the_chord(rows.test.x)


def test_edge_impulses_json_of_audio(tmp_path):
    values = np.rint(chord(16000) * 32768).tolist()
    sensors = [{"name": "audio", "units": "wav"}]
    payload = {"interval_ms": 0.0625, "sensors": sensors, "values": values}
    (tmp_path / "yes.1.json").write_text(json.dumps({"protected": {}, "payload": payload}))
    assert_is_the_chord(levels_in(tmp_path))


FAULTS = {
    "is empty": lambda path: path.write_bytes(b""),
    "is empty\\.": lambda path: soundfile.write(path, np.zeros(0), RATE),
    "is cut short": lambda path: path.write_bytes(path.read_bytes()[:3000]),
    "is damaged": lambda path: path.write_bytes(path.read_bytes()[:30]),
    "is damaged, or is no WAV": lambda path: path.write_text("1,2,3\n"),
    "is silent": lambda path: soundfile.write(path, np.full(16000, 0.25), 16000),
    "is shorter than 32 ms": lambda path: soundfile.write(path, chord(RATE)[:200], RATE),
    "has 100 samples a second": lambda path: soundfile.write(path, chord(RATE), 100),
    "has samples that are no": lambda path: soundfile.write(path, [np.nan] * 999, RATE, "FLOAT"),
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_faulty_file_is_named(tmp_path, message):
    FAULTS[message](write_takes(tmp_path, takes=2) / "knock/1.wav")
    with pytest.raises(mlpbp.InputError, match=f"knock/1.wav {message}"):
        mlpbp.load_data(tmp_path)


def test_too_much_sound_is_refused_from_the_headers_alone(tmp_path):
    for name in "ab":
        soundfile.write(tmp_path / f"{name}.wav", chord(RATE), RATE)
        with open(tmp_path / f"{name}.wav", "r+b") as file:
            file.truncate(2 * RATE * 6000)  # a sparse file, of 100 minutes
    with pytest.raises(mlpbp.InputError, match="limit of 3 hours"):
        mlpbp.load_data(tmp_path)


def test_a_damaged_header_is_read_or_refused(tmp_path):
    random, path = np.random.default_rng(0), tmp_path / "a.wav"
    soundfile.write(path, chord(16000)[:2000], 16000)
    content, refused = path.read_bytes(), 0
    for _ in range(200):
        changed = bytearray(content)
        changed[random.integers(44)] = random.choice([0, 1, 255, random.integers(256)])
        path.write_bytes(changed)
        try:
            assert np.isfinite(levels_in(path)).all()
        except mlpbp.InputError as error:
            refused += "a.wav" in str(error)
    assert 50 < refused < 200
