"""How soon the studio's page appears, and whether it keeps up with a sensor in steady memory."""

import argparse
import socket
import sys
import tempfile
import threading
import time
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests/support"))

from studio_pilot import chromium, studio  # type: ignore[import-not-found]

RATE = 200  # rows a second

# Each row's last column counts the rows, so the page's own plot tells how far behind it is.
WATCH = """() => {
  const fillText = CanvasRenderingContext2D.prototype.fillText;
  CanvasRenderingContext2D.prototype.fillText = function (text, ...rest) {
    if (this.canvas.id === "live") window.latest = +text;
    fillText.call(this, text, ...rest);
  };
}"""


class Sensor(threading.Thread):
    sent = 0

    def __init__(self) -> None:
        super().__init__(daemon=True)
        self.server = socket.create_server(("127.0.0.1", 0))

    def run(self) -> None:
        link, began, random = self.server.accept()[0], time.monotonic(), np.random.default_rng(0)
        while True:
            time.sleep(max(0, began + self.sent / RATE - time.monotonic()))
            swing = np.sin(self.sent / 9) * 500 * (self.sent % 600 < 100)
            cells = [*(swing + random.normal(0, 3, 6)).astype(int), self.sent % 10_000]
            try:
                link.sendall(f"{','.join(map(str, cells))}\n".encode())
            except ConnectionError:  # the studio has ended
                return
            self.sent += 1


def main(minutes: int) -> None:
    sensor = Sensor()
    sensor.start()
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        page, began = browser.new_page(), time.monotonic()
        with studio(folder) as (address, server):
            page.goto(address)
            page.locator("#network rect").first.wait_for()
            print(f"From the command to the drawn page: {time.monotonic() - began:.2f} s")
            page.evaluate(WATCH)
            page.get_by_role("link", name="Sensor").click()
            page.get_by_label("A board").check()
            page.get_by_label("Port").fill(f"socket://127.0.0.1:{sensor.server.getsockname()[1]}")
            page.get_by_role("button", name="Connect").click()
            tools = page.context.new_cdp_session(page)
            for minute in range(1, minutes + 1):
                page.wait_for_timeout(60_000)
                behind = (sensor.sent - page.evaluate("latest") + 5000) % 10_000 - 5000
                tools.send("HeapProfiler.collectGarbage")
                heap = tools.send("Runtime.getHeapUsage")["usedSize"] / 1e6
                pages = int(Path(f"/proc/{server.pid}/statm").read_text().split()[1])
                print(
                    f"{minute} min: {sensor.sent:,} rows, plot {behind / RATE:.2f} s behind, "
                    f"page {heap:.1f} MB, server {pages * 4096 / 1e6:.0f} MB",
                    flush=True,
                )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=int, default=60)
    main(parser.parse_args().minutes)
