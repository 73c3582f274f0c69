"""The real `mlpbp studio` command, and a hand that draws on its pad."""

import math
import shutil
import subprocess
import sys
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

expect.set_options(timeout=60_000)

STROKES = {
    "circle": lambda t: (math.sin(2 * math.pi * t), 1 - math.cos(2 * math.pi * t)),
    "swipe": lambda t: (2 * t, 0.1 * math.sin(math.pi * t)),
    "zigzag": lambda t: (-2 * t, 0.6 * math.sin(6 * math.pi * t)),
    "flick": lambda t: (0, -3 * t),
}


@contextmanager
def studio(folder, port=0):
    """Gives the address and the process."""
    command = sys.executable, "-m", "mlpbp", "studio", folder, "--no-browser", "--port", str(port)
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout.readline().strip(), process
        finally:
            process.terminate()


@contextmanager
def chromium(*options):
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    assert program, "Chromium is missing. Run scripts/system-packages."
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--disable-gpu", *options])


def draw(page, name, size=1.0, hold=0):
    """`hold` is how many milliseconds the pointer then stays still, before it lets go."""
    box = page.locator("#pad").bounding_box()
    unit = size * box["width"] / 7
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] * 0.4
    page.mouse.move(x, y)
    page.mouse.down()
    for step in range(1, 21):
        across, down = STROKES[name](step / 20)
        page.mouse.move(x + unit * across, y + unit * down)
        page.wait_for_timeout(8)
    page.wait_for_timeout(hold)
    page.mouse.up()


def add_class(page, name):
    page.get_by_label("New class").fill(name)
    page.keyboard.press("Enter")


def start_recording(page, name):
    page.get_by_role("button", name=f"Record {name}", exact=True).click()
    expect(page.locator("#cue")).to_contain_text(f"{name}:")


def record(page, name, takes):
    add_class(page, name)
    start_recording(page, name)
    for take in range(takes):
        expect(page.locator("#cue")).to_contain_text(f"{name}: Move now")
        draw(page, name, 0.85 + 0.3 * (take * 0.618 % 1))
        page.get_by_role("img", name=f"{name}.{take + 1}.csv").wait_for()
