"""From WAV files to a model of sound, and that model's answers to streams."""

import json

import numpy as np
import pytest
import soundfile
from scipy.signal import lfilter
from sounds import KNOWN, RATE, from_a_converter, hum, made_up, three_sounds, write_takes

import mlpbp
from mlpbp.data.sound import Meter
from mlpbp.signal import sound


def rows_of(samples, gated=True):
    gain = sound.Gain(gated)
    return np.array([gain.add(row) for row in sound.levels(sound.steps_of(samples)).tolist()])


def heard(model, samples):
    return [answer.name for answer in mlpbp.listen(model, samples)]


def test_the_levels_are_those_of_resonators_in_floats():
    steps = sound.steps_of(from_a_converter(KNOWN))
    exact = []
    for a, b in zip(sound.A, sound.B, strict=True):
        exact.append(np.log2(np.abs(lfilter([1], [1, -a / 64, b / 64], steps)).sum(axis=1)))
    errors = sound.levels(steps) / sound.OCTAVE - np.transpose(exact)
    assert np.abs(errors - np.median(errors)).max() < 0.15  # octaves, or 0.9 dB


@pytest.mark.parametrize("band", range(8))
def test_a_tone_is_loudest_in_its_own_band(band):
    tone = 1000 * np.sin(2 * np.pi * sound.CENTRES[band] * np.arange(1280) / RATE)
    assert (rows_of(tone, gated=False).argmax(axis=1) == band).all()


def test_loudness_and_offset_do_not_change_the_rows():
    samples = from_a_converter(KNOWN)
    rows = rows_of(samples)
    assert 0.1 < rows.any(axis=1).mean() < 0.6
    assert (rows_of((samples - 512) * 64) == rows).all()
    assert np.abs(rows_of((samples - 700) * 23) - rows).mean() < 1


def test_a_noise_that_lasts_becomes_the_background():
    noise = np.random.default_rng(0).normal(512, 20, 3 * RATE)
    samples = np.concatenate([np.full(3500, 512), noise])
    sounding = rows_of(samples).any(axis=1)
    assert sounding[40:120].all() and not sounding[-40:].any()


def test_a_meter_gives_the_same_levels_in_blocks_of_any_length():
    samples, meter = from_a_converter(["clap"]), Meter(RATE)
    rows = [meter.add(block) for block in np.split(samples, [0, 1, 128, 129, 700, 3333])]
    assert (np.vstack(rows) == sound.levels(sound.steps_of(samples))).all()


def test_twelve_takes_each_are_named_in_files_and_from_a_converter(tmp_path):
    run = three_sounds()
    assert run.live.right > 0.9 and run.live.extra < 0.1
    assert mlpbp.predict(run.model, write_takes(tmp_path / "others", seed=5)).accuracy >= 0.95
    names = [*KNOWN] * 10
    soundfile.write(tmp_path / "stream.wav", from_a_converter(names), RATE)
    answers = heard(run.model, tmp_path / "stream.wav")
    assert len(answers) == len(names) and np.mean(np.array(answers) == names) >= 0.95


def test_another_sound_is_none_of_these_and_noise_is_not_answered():
    assert heard(three_sounds().model, from_a_converter(["buzz"] * 4)) == [None] * 4
    noise = np.random.default_rng(0).normal(512, 3, 20 * RATE).astype(np.int16)
    assert heard(three_sounds().model, noise) == []


def test_a_faint_breath_before_a_word_is_no_part_of_it():
    random = np.random.default_rng(0)
    breath = random.normal(size=2000) * np.geomspace(1, 30, 2000)
    whistle = 20000 * made_up("whistle", random)
    samples = [
        mlpbp.predict(three_sounds().model, np.concatenate([before, whistle])).data
        for before in (breath, np.zeros(2000))
    ]
    assert samples[0].cuts.lengths == samples[1].cuts.lengths


def test_a_model_of_sound_is_saved_as_version_4_and_can_go_on_learning(tmp_path):
    three_sounds().model.save(tmp_path / "model.json")
    document = json.loads((tmp_path / "model.json").read_text())
    assert document["version"] == 4 and document["window"]["sound"]
    takes = write_takes(tmp_path / "more", takes=3, seed=6)
    run = mlpbp.train(takes, model=tmp_path / "model.json", epochs=2)
    assert run.accuracy == 1 and run.model.window == three_sounds().model.window


def test_a_long_recording_gives_a_sample_for_each_sound(tmp_path):
    for name in KNOWN:
        soundfile.write(tmp_path / f"{name}.wav", from_a_converter([name] * 8), RATE)
    samples = mlpbp.load_data(tmp_path)
    assert samples.window.trigger and samples.y.tolist() == np.repeat(KNOWN, 8).tolist()


def test_the_pause_within_a_double_knock_does_not_end_it(tmp_path):
    random = np.random.default_rng(0)
    for take in range(4):
        knock = np.pad(made_up("knock", random)[:800], (0, 2000))
        for name, wave in (("once", knock), ("twice", np.tile(knock, 2))):
            wave = np.pad(wave, (1500, 0)) / 2 + random.normal(0, 0.001, len(wave) + 1500)
            soundfile.write(tmp_path / f"{name}.{take}.wav", wave, RATE)
    samples = mlpbp.load_data(tmp_path)
    assert len(samples.x) == 8 and samples.cuts.lengths[samples.y == "twice"].min() > 22


def test_hums_are_states_which_are_answered_while_they_last(tmp_path):
    random, folder = np.random.default_rng(0), tmp_path / "hums"
    folder.mkdir()
    for name, pitch in (("slow", 300), ("fast", 700)):
        soundfile.write(folder / f"{name}.wav", hum(pitch, 6, random), RATE)
    model = mlpbp.train(folder, epochs=10).model
    stream = 512 + 200 * np.concatenate([hum(700, 3.072, random), hum(300, 3.072, random)])
    assert heard(model, stream.astype(np.int16)) == ["fast"] * 3 + ["slow"] * 3


def test_a_class_of_noise_is_never_answered(tmp_path):
    folder, random = write_takes(tmp_path / "takes", takes=5), np.random.default_rng(0)
    (folder / "noise").mkdir()
    for take in range(5):
        soundfile.write(folder / f"noise/{take}.wav", random.normal(0, 0.1, RATE), RATE)
    model = mlpbp.train(folder, epochs=10).model
    stream = from_a_converter(["whistle"])
    burst = random.normal(512, 100, RATE).astype(np.int16)
    assert heard(model, np.concatenate([stream, burst, stream])) == ["whistle"] * 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"window": 1}, "only 16 ms"),
        ({"movements": "clap"}, "all classes but --rest"),
        ({"rest": "hush"}, "no class 'hush'"),
    ],
)
def test_options_that_do_not_suit_sound_are_refused(tmp_path, options, message):
    with pytest.raises(mlpbp.InputError, match=message):
        mlpbp.train(write_takes(tmp_path, takes=2), **options)
