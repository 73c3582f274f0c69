"""The microphone, with Chromium's fake one playing a file of claps and whistles in turn."""

import numpy as np
import pytest
import soundfile
import sounds
from playwright.sync_api import expect
from studio_pilot import add_class, chromium, start_recording, studio

from mlpbp.signal import sound

# The brightest pixel's red, in the live picture of the bands.
BRIGHTEST = """() => {
  const { width, height } = live;
  const pixels = live.getContext("2d").getImageData(width / 2, 0, width / 2, height).data;
  return pixels.reduce((most, value, i) => (i % 4 ? most : Math.max(most, value)), 0);
}"""


@pytest.fixture(scope="module")
def played(tmp_path_factory):
    return tmp_path_factory.mktemp("microphone") / "room.wav"


@pytest.fixture(scope="module")
def browser(played):
    fake = "--use-fake-device-for-media-stream", "--use-fake-ui-for-media-stream"
    with chromium(*fake, f"--use-file-for-fake-audio-capture={played}") as opened:
        yield opened


def test_sounds_are_shown_recorded_learned_and_named(visit, played, tmp_path):
    def play(name, seed):
        """The fake microphone reads its file when it is opened."""
        page.get_by_label("A board").check()
        samples = (sounds.from_a_converter([name] * 12, seed) - 512) * 40
        soundfile.write(played, samples.astype(np.int16), sounds.RATE)
        page.get_by_label("Microphone").check()
        expect(page.locator("#pace")).to_contain_text("each band")

    with studio(tmp_path) as (address, _):
        page = visit(address + "#sensor")
        for name in ("clap", "whistle"):
            add_class(page, name)
            play(name, seed=1)
            start_recording(page, name)
            page.get_by_role("img", name=f"{name}.5.csv").wait_for(timeout=60_000)
            page.wait_for_function(f"() => ({BRIGHTEST})() > 150")
        page.get_by_role("button", name="Train").click()
        expect(page.locator("#score")).to_contain_text("right live")
        for name in ("clap", "whistle"):
            play(name, seed=2)
            expect(page.locator("#answer span")).to_have_text(name)
        with page.expect_download():
            page.get_by_role("button", name="Arduino sketch").click()
    assert (tmp_path / "clap.1.csv").read_text().startswith(",".join(sound.NAMES))
