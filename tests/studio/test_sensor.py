"""The sensor view, end to end, in a real Chromium."""

import shutil
import socket
import subprocess
import zipfile
from pathlib import Path

import signals
from playwright.sync_api import expect
from studio_pilot import draw, record, studio

import mlpbp

FILES = Path(__file__).parents[1] / "fixtures/movements"


def test_gestures_on_the_pad_are_learned_tried_and_downloaded(visit, tmp_path):
    with studio(folder := tmp_path / "takes") as (address, _):
        page = visit(address + "#sensor")
        for name in ("circle", "swipe"):
            record(page, name, 5)
        page.get_by_role("button", name="Train").click()
        expect(page.locator("#score")).to_contain_text("had not learned from")
        expect(page.locator("#costs table")).to_contain_text(" ms")
        draw(page, "flick")
        expect(page.locator("#answer")).to_contain_text("None of these")
        for kind, file in (
            ("Arduino sketch", "gestures.ino"),
            ("MicroPython", "main.py"),
            ("C", ""),
        ):
            with page.expect_download() as download:
                page.get_by_role("button", name=kind, exact=True).click()
            zipfile.ZipFile(download.value.path()).extractall(unpacked := tmp_path / kind)
            assert (unpacked / "gestures" / file).exists()
    subprocess.run(["make", "-s", "-C", unpacked / "gestures"], check=True)
    mlpbp.train(folder).model.save(tmp_path / "again.json")
    assert (tmp_path / "again.json").read_text() == (unpacked / "gestures.json").read_text()


def test_a_board_is_heard_and_neither_cable_nor_tab_nor_server_loses_a_take(visit, tmp_path):
    def lines(names):
        return "".join(f"x:{x},y:{y},z:{z}\n" for x, y, z in signals.stream(names)).encode()

    signals.write_movements(tmp_path)
    with socket.create_server(("127.0.0.1", 0)) as board, studio(tmp_path) as (address, server):
        page, second = visit(address + "#sensor"), visit(address + "#sensor")
        page.get_by_label("A board").check()
        page.get_by_label("Port").fill(f"socket://127.0.0.1:{board.getsockname()[1]}")
        page.get_by_role("button", name="Connect").click()
        cable = board.accept()[0]
        page.get_by_role("button", name="Train").click()
        expect(second.locator("#score")).to_contain_text("%")
        cable.sendall(lines(["still", "shake"]))
        expect(page.locator("#answer")).to_contain_text("shake")
        page.get_by_role("button", name="Record left").click()
        while not page.locator("#cue").inner_text():
            cable.sendall(lines([]))
        cable.sendall(lines(["left"] * 2))
        expect(second.locator("h3", has_text="left")).to_contain_text("14 takes")
        cable.close()
        expect(page.get_by_role("alert")).to_contain_text("was unplugged")

        second.get_by_role("button", name="Delete left.13.csv").click()
        expect(page.locator("h3", has_text="left")).to_contain_text("13 takes")
        server.kill()
        expect(page.get_by_role("alert")).to_contain_text("has stopped")
    with studio(tmp_path) as (address, _):
        page = visit(address + "#sensor")
        page.get_by_role("button", name="Undo deleting left.13.csv").click()
        expect(page.locator("h3", has_text="left")).to_contain_text("14 takes")


def test_dropped_files_become_takes_and_a_mislabelled_one_is_marked(visit, tmp_path):
    archive = shutil.make_archive(tmp_path / "moves", "zip", FILES / "hand_timed")
    shutil.copy(FILES / "hand_timed/left.csv", wrong := tmp_path / "lift.csv")
    wrong.write_text(wrong.read_text().split("\n\n")[0] + "\n")
    (broken := tmp_path / "<b>x.zip").write_bytes(Path(archive).read_bytes()[:500])
    with studio(tmp_path / "takes") as (address, _):
        page = visit(address + "#sensor")
        for file, said in ((broken, "<b>x.zip"), (archive, "Added 24 takes"), (wrong, "1 take")):
            page.locator("#files").set_input_files(file)
            expect(page.get_by_role("alert")).to_contain_text(said)
        page.get_by_role("button", name="Train").click()
        expect(page.locator(".missed[title='lift.9.csv']")).to_contain_text("✗ left")
        page.get_by_label("New class").fill("../up")
        page.keyboard.press("Enter")
        expect(page.get_by_role("alert")).to_contain_text("cannot be a class")
