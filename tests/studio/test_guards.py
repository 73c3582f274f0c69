"""The server answers only its own page, and stays within its folder."""

import asyncio
from contextlib import asynccontextmanager

import aiohttp
import pytest

import mlpbp
from mlpbp.data.takes import Tag
from mlpbp.studio import server
from mlpbp.studio.shelf import Shelf, as_csv


@asynccontextmanager
async def client(folder):
    ready = asyncio.Future()
    serving = asyncio.create_task(server.serve(folder, 0, ready.set_result))
    async with aiohttp.ClientSession(await ready) as session:
        yield session
    serving.cancel()


def test_another_host_or_origin_is_refused(tmp_path):
    async def statuses():
        async with client(tmp_path) as session:
            foreign = {"Host": "other.test"}, {"Origin": "http://other.test"}, {"Origin": "null"}
            foreign += ({"Sec-Fetch-Site": "cross-site"},)
            for headers in foreign:
                for path in ("/main.js", "/socket", "/download"):
                    assert (await session.get(path, headers=headers)).status == 403
                assert (await session.post("/upload", headers=headers)).status == 403
            paths = "/", "/main.js", "/..%2fserver.py", "/server.py", "/download?to=c"
            return [(await session.get(path)).status for path in paths]

    assert asyncio.run(statuses()) == [200, 200, 404, 404, 400]


def test_names_ports_and_messages_stay_within_bounds(tmp_path, monkeypatch):
    monkeypatch.setattr(server, "MOST_UPLOADED", 1000)
    (tmp_path / "outside.csv").write_text("1,2\n")
    spy = f"spy://loop://?file={tmp_path}/spied"

    async def upload(session, name, content):
        form = aiohttp.FormData(quote_fields=False)
        form.add_field("file", content, filename=name)
        return await (await session.post("/upload", data=form)).text()

    async def attempts():
        async with client(tmp_path / "takes") as session, session.ws_connect("/socket") as link:
            for message, cause in (
                ({"type": "delete", "file": "../outside.csv"}, "no take"),
                ({"type": "record", "name": "../up", "seconds": 0}, "cannot be a class"),
                ({"type": "source", "port": spy, "baud": 9600}, "not a serial port"),
                ({"type": "train"}, "no takes yet"),
                ({"type": "look"}, "Reload"),
                ([], "Reload"),
            ):
                await link.send_json(message)
                while (reply := await link.receive_json())["type"] != "error":
                    pass
                assert cause in reply["text"]
            assert "at most 1,000 bytes" in await upload(session, "a.csv", b"1,2\n" * 300)
            assert "Added 1 take" in await upload(session, "../../up.csv", b"1.5,2.5\n3.5,4.1\n")

    asyncio.run(attempts())
    files = [str(path.relative_to(tmp_path)) for path in tmp_path.rglob("*") if path.is_file()]
    assert sorted(files) == ["outside.csv", "takes/up.1.csv"]


@pytest.mark.parametrize(
    "names",
    [
        ("gesture 1", "gesture 2"),
        ("1", "2"),
        ("пунш", "挥手"),
        ("👍", "👎", "#1"),
        ("notes", "take 2", "a (2)"),
    ],
)
def test_a_class_keeps_its_name_through_its_files(tmp_path, names):
    shelf = Shelf(tmp_path)
    for name in names * 2:
        shelf.add(name, as_csv(("x", "y"), [(1.5, 2), (3, 4.5)]), Tag(0.02, whole=True))
    data = mlpbp.load_data(tmp_path)
    assert sorted(data.y) == sorted(names * 2) and data.window.pace == 0.02
