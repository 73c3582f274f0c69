"""Finished devices that hear give the host's answers, with sound fed to their converters."""

import numpy as np
import pytest
import sound_chips
from sounds import KNOWN, from_a_converter, three_sounds

SOUNDS = ["knock", "buzz"]  # few, since an emulated second takes several real ones
LINES = ["knock", "none of these"]


@pytest.mark.parametrize("format", ["f32", "q16", "int8"])
def test_c_hears_blocks_of_any_length(tmp_path, format):
    model, samples = three_sounds().model, from_a_converter([*KNOWN, "buzz"] * 3)
    answers = sound_chips.expected(model, samples, format)
    places, names = zip(*sound_chips.in_c(tmp_path, model, format, samples), strict=True)
    assert list(names) == [answer.name or "none of these" for answer in answers]
    assert np.abs(np.array(places) - [128 * answer.row for answer in answers]).max() <= 100


@pytest.mark.parametrize(("board", "format"), [("uno", "q16"), ("mega", "f32")])
def test_an_avr_keeps_its_pace_and_loses_no_sample(tmp_path, board, format):
    samples = from_a_converter(SOUNDS)
    session = sound_chips.on_an_avr(tmp_path / "Ear", three_sounds().model, format, board, samples)
    assert session.lines == ["Listening.", *LINES]
    assert 1800 < session.gaps[0] <= session.gaps[1] < 2200  # cycles
    assert session.spare >= 400


def test_a_pico_keeps_up_with_half_its_time_to_spare(tmp_path):
    samples = from_a_converter(SOUNDS)
    lines, busy = sound_chips.on_a_pico(tmp_path / "ear", three_sounds().model, "q16", samples)
    assert lines == ["Listening.", *LINES]
    assert busy < 0.5
