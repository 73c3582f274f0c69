"""Redraw the pictures in docs/: python benchmarks/picture.py"""

import sys
import tempfile
from pathlib import Path

import mlpbp
from mlpbp.experiments.paper import plots

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests/support"))

from studio_pilot import chromium, draw, record, studio  # type: ignore[import-not-found]  # noqa: E402


def photograph_the_studio(folder: str) -> None:
    with chromium() as browser, studio(folder) as (address, _):
        page = browser.new_page(viewport={"width": 1366, "height": 720})
        page.goto(address)
        page.get_by_role("button", name="Spiral").click()
        page.get_by_role("button", name="Learn").click()
        page.locator("#stop:disabled").wait_for(timeout=120_000)
        page.screenshot(path=ROOT / "docs/studio.png")
        page.get_by_role("link", name="Sensor").click()
        for name in ("circle", "swipe", "zigzag"):
            record(page, name, 8)
        page.get_by_role("button", name="Train").click()
        page.locator("#costs table").wait_for()
        draw(page, "circle")
        page.locator("#answer", has_text="sure").wait_for()
        page.locator("#folder").evaluate("line => line.remove()")  # it names this computer's folder
        page.screenshot(path=ROOT / "docs/sensor.png", animations="disabled")


if __name__ == "__main__":
    figure = plots.epoch_times(mlpbp.paper().times, host_timed=False)
    figure.savefig(ROOT / "docs/paper.png", dpi=110)
    with tempfile.TemporaryDirectory() as scratch:
        photograph_the_studio(scratch)
