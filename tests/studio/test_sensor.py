"""The sensor view, end to end, in a real Chromium."""

import re
import shutil
import socket
import subprocess
import threading
import time
import zipfile
from pathlib import Path

import numpy as np
import pytest
import signals
from playwright.sync_api import expect
from studio_pilot import add_class, draw, record, start_recording, studio

import mlpbp
from mlpbp.data.takes import Tag

FILES = Path(__file__).parents[1] / "fixtures/movements"


class Board(threading.Thread):
    """It prints what it is given, and otherwise that it lies still, 50 rows a second."""

    def __init__(self, page):
        super().__init__(daemon=True)
        self.rows, self.silent, self.plugged = [], False, True
        with socket.create_server(("127.0.0.1", 0)) as server:
            page.get_by_label("A board").check()
            page.get_by_label("Port").fill(f"socket://127.0.0.1:{server.getsockname()[1]}")
            page.get_by_role("button", name="Connect").click()
            self.cable = server.accept()[0]
        self.start()
        expect(page.locator("#pace")).to_contain_text("rows a second")

    def run(self):
        random, due = np.random.default_rng(0), time.monotonic()
        with self.cable:
            while self.plugged:
                due += 0.02
                time.sleep(max(0, due - time.monotonic()))
                x, y, z = self.rows.pop(0) if self.rows else signals.movement("still", random, 1)[0]
                if not self.silent:
                    try:
                        self.cable.sendall(f"x:{x:.3f},y:{y:.3f},z:{z:.3f}\n".encode())
                    except ConnectionError:
                        return


def walking(rows, seed):
    random = np.random.default_rng(seed)
    angle = np.arange(rows) * random.uniform(0.22, 0.28)
    sway = np.column_stack([0 * angle, 0.3 * np.cos(angle), 0.5 * np.sin(angle)])
    return signals.REST + sway + random.normal(0, 0.02, sway.shape)


def write_walks(folder):
    for take in range(3):
        path = folder / f"walk.{take}.csv"
        np.savetxt(path, walking(250, take), "%.3f", ",", header="x,y,z", comments="")


def train(page):
    page.get_by_role("button", name="Train").click()
    expect(page.locator("#train")).to_be_enabled()
    assert not re.search(r"--[a-z]|mlpbp ", page.locator("#model-card").inner_text())


def answers(page):
    """A list that gathers each answer that the server sends."""
    heard = []

    def note(frame):
        if '"type": "answer"' in frame:
            heard.append(re.search(r'"class": "?(\w+)', frame)[1])

    page.on("websocket", lambda link: link.on("framereceived", note))
    page.reload()
    return heard


def heading(page, name):
    return page.locator("h3", has_text=name)


def test_gestures_on_the_pad_are_learned_tried_and_downloaded(visit, tmp_path):
    with studio(folder := tmp_path / "takes") as (address, _):
        page = visit(address + "#sensor")
        heard = answers(page)
        for name in ("circle", "swipe"):
            record(page, name, 4)
        train(page)
        expect(page.locator("#score")).to_contain_text("right live")
        expect(page.locator("#costs table")).to_contain_text(" ms")
        page.wait_for_timeout(500)
        draw(page, "swipe", hold=900)
        expect(page.locator("#answer.faded")).to_contain_text(re.compile("swipe|None"))
        assert len(heard) == 1
        for kind, file in (
            ("Arduino sketch", "gestures.ino"),
            ("MicroPython", "main.py"),
            ("C", ""),
        ):
            with page.expect_download() as download:
                page.get_by_role("button", name=kind, exact=True).click()
            zipfile.ZipFile(download.value.path()).extractall(unpacked := tmp_path / kind)
            assert (unpacked / "gestures" / file).exists()

        board = Board(page)
        page.get_by_role("button", name="Record circle").click()
        expect(page.get_by_role("alert")).to_contain_text("the takes so far have the columns")
        board.plugged = False
    subprocess.run(["make", "-s", "-C", unpacked / "gestures"], check=True)
    mlpbp.train(folder, window="auto").model.save(tmp_path / "again.json")
    assert (tmp_path / "again.json").read_text() == (unpacked / "gestures.json").read_text()


def test_movements_and_a_state_are_heard_together_and_after_a_restart(visit, tmp_path):
    signals.write_movements(tmp_path, ("left", "shake"))
    write_walks(tmp_path)
    with studio(tmp_path) as (address, server):
        page = visit(address + "#sensor")
        train(page)
        expect(page.get_by_label("Kind of walk")).to_have_value("lasts")
        expect(page.get_by_label("Kind of shake")).to_have_value("once")
        expect(page.locator("#costs table")).to_be_visible()
        server.kill()
        expect(page.get_by_role("alert")).to_contain_text("has stopped")
    with studio(tmp_path) as (address, _):
        page = visit(address + "#sensor")
        heard = answers(page)
        expect(page.locator("#score")).to_contain_text("right live")
        expect(page.locator("#stale")).to_be_hidden()
        expect(page.locator("#answer")).to_contain_text("another sensor")
        board = Board(page)
        board.rows += [*signals.stream(["shake"]), *walking(150, 9)]
        expect(page.locator("#answer.faded span")).to_contain_text(re.compile("walk|None"))
        assert heard[0] == "shake" and heard.count("shake") == 1 and heard.count("walk") > 3
        board.plugged = False


def test_silence_and_a_pulled_cable_are_shown_and_spoil_no_take(visit, tmp_path):
    with studio(tmp_path) as (address, _):
        page, second = visit(address + "#sensor"), visit(address + "#sensor")
        board = Board(page)
        board.silent = True
        expect(page.locator("#pace")).to_contain_text("stopped printing")
        page.wait_for_timeout(1500)
        board.silent = False
        expect(page.locator("#pace")).to_contain_text("rows a second")
        add_class(page, "left")
        start_recording(page, "left")
        expect(page.locator("#cue")).to_contain_text("Move now")
        board.rows += [*signals.stream(["left"])]
        expect(heading(second, "left")).to_contain_text("1 take")
        assert Tag.of(tmp_path / "left.1.csv").pace == pytest.approx(0.02, rel=0.25)

        page.get_by_label("Record what").select_option("30")
        expect(page.locator("#cue")).not_to_contain_text("left")
        start_recording(page, "left")
        expect(page.locator("#cue")).to_contain_text("Keep it up")
        board.plugged = False
        expect(page.get_by_role("alert")).to_contain_text("unplugged. The take under way was cut")
        assert [path.name for path in tmp_path.glob("[!.]*")] == ["left.1.csv"]


def test_classes_are_renamed_and_removed_and_a_double_click_counts_once(visit, tmp_path):
    signals.write_movements(tmp_path, takes=4)
    with studio(tmp_path) as (address, _):
        page = visit(address + "#sensor")
        page.get_by_role("button", name="Delete left.0.csv").hover()
        for click in (1, 2):
            page.mouse.down(click_count=click)
            page.mouse.up(click_count=click)
            expect(heading(page, "left")).to_contain_text("3 takes")
        page.get_by_role("button", name="Rename right").click()
        page.get_by_label("New name").fill("👉")
        page.keyboard.press("Enter")
        expect(heading(page, "👉")).to_contain_text("4 takes")
        page.get_by_role("button", name="Remove shake").click()
        expect(page.locator("#classes h3")).to_have_count(2)
        add_class(page, "../up")
        expect(page.get_by_role("alert")).to_contain_text("cannot be a class")
    assert set(mlpbp.load_data(tmp_path).y) == {"left", "👉"}
    with studio(tmp_path) as (address, _):
        page = visit(address + "#sensor")
        page.get_by_role("button", name="Undo deleting 4 takes").click()
        expect(heading(page, "shake")).to_contain_text("4 takes")
        expect(heading(page, "left")).to_contain_text("3 takes")


def test_a_dropped_folder_becomes_takes_and_a_mislabelled_one_is_marked(visit, tmp_path):
    moves = shutil.copytree(FILES / "hand_timed", tmp_path / "moves")
    first, others = (moves / "left.csv").read_text().split("\n\n", 1)
    (wrong := tmp_path / "lift.csv").write_text(first + "\n")
    (moves / "left.csv").write_text(first.split("\n")[0] + "\n" + others)
    archive = shutil.make_archive(tmp_path / "moves", "zip", moves)
    (broken := tmp_path / "<b>x.zip").write_bytes(Path(archive).read_bytes()[:500])
    with studio(tmp_path / "takes") as (address, _):
        page = visit(address + "#sensor")
        tools, data = page.context.new_cdp_session(page), {"items": [], "files": [str(moves)]}
        for kind in ("dragEnter", "dragOver", "drop"):
            event = {"type": kind, "x": 500, "y": 300, "data": data | {"dragOperationsMask": 1}}
            tools.send("Input.dispatchDragEvent", event)
        expect(page.get_by_role("alert")).to_contain_text("Added 23 takes")
        for file, said in ((broken, "<b>x.zip"), (archive, "Left out 23"), (wrong, "Added 1 take")):
            page.locator("#files").set_input_files(file)
            expect(page.get_by_role("alert")).to_contain_text(said)
        train(page)
        expect(page.locator(".missed[title='lift.9.csv']")).to_contain_text("✗ left")


def test_one_class_teaches_what_is_normal(visit, tmp_path):
    write_walks(tmp_path)
    with studio(tmp_path) as (address, _):
        page = visit(address + "#sensor")
        train(page)
        expect(page.locator("#score")).to_contain_text("raise no alarm")
        board, meter = Board(page), page.get_by_label("Strangeness")
        expect(page.locator("#answer.alarm")).to_contain_text("Not normal")
        assert float(meter.get_attribute("value")) > 1
        board.rows += [*walking(3000, 1)]
        expect(page.locator("#answer span")).to_have_text("normal")
        expect(page.locator("#answer")).to_contain_text("strangeness 0.")
        board.plugged = False
