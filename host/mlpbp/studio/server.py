"""The web server: the page's files, one socket for each tab, uploads and downloads."""

import asyncio
import contextlib
import os
from collections.abc import Awaitable, Callable
from pathlib import Path
from urllib.parse import quote, unquote

from aiohttp import BodyPartReader, WSMsgType, web

from mlpbp.errors import InputError, MlpbpError
from mlpbp.studio import uploads
from mlpbp.studio.messages import Message, for_page
from mlpbp.studio.tab import Tab
from mlpbp.studio.workbench import Workbench

PAGE = Path(__file__).parent / "page"
MOST_UPLOADED = 100_000_000  # bytes at once
BEHIND = 50  # messages, after which a slow tab goes without live readings

_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}
_BENCH = web.AppKey("bench", Workbench)

Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]


async def serve(folder: Path, port: int, ready: Callable[[str], object]) -> None:
    """Until it is cancelled."""
    app = web.Application(middlewares=[_guard])
    app[_BENCH] = Workbench(folder)
    app.router.add_get("/socket", _socket)
    app.router.add_post("/upload", _upload)
    app.router.add_get("/download", _download)
    app.router.add_get(r"/{name:(\w+\.\w+)?}", _file)
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=0.2)
    await runner.setup()
    try:
        try:
            await web.TCPSite(runner, "127.0.0.1", port).start()
        except OSError as error:
            cause = os.strerror(error.errno or 0)
            raise InputError(f"Cannot serve on port {port}: {cause}. Leave out --port.") from None
        ready(f"http://127.0.0.1:{runner.addresses[0][1]}/")
        await asyncio.Event().wait()
    finally:
        await runner.cleanup()


@web.middleware
async def _guard(request: web.Request, handler: Handler) -> web.StreamResponse:
    """Any site that the user visits could send requests here, so only our own page's count."""
    _, port = request.get_extra_info("sockname")
    ours = [name if port == 80 else f"{name}:{port}" for name in ("127.0.0.1", "localhost")]
    headers, own = request.headers, f"http://{request.host}"
    foreign = headers.get("Sec-Fetch-Site", "none") not in ("none", "same-origin")
    if (
        headers.get("Host") not in ours
        or headers.get("Origin", own) != own
        or (foreign and request.path != "/")
    ):
        return web.Response(status=403, text="The studio answers only its own page.")
    try:
        return await handler(request)
    except MlpbpError as error:
        return web.Response(status=400, text=for_page(str(error)), headers=_HEADERS)


async def _file(request: web.Request) -> web.Response:
    path = PAGE / (request.match_info["name"] or "index.html")
    if path.suffix not in _TYPES or not os.path.isfile(path):
        raise web.HTTPNotFound
    kind = _TYPES[path.suffix]
    return web.Response(
        body=path.read_bytes(), content_type=kind, charset="utf-8", headers=_HEADERS
    )


async def _socket(request: web.Request) -> web.WebSocketResponse:
    socket, loop = web.WebSocketResponse(compress=False), asyncio.get_running_loop()
    await socket.prepare(request)
    waiting: asyncio.Queue[Message] = asyncio.Queue()

    def send(message: Message) -> None:
        """From any thread."""
        if message["type"] != "rows" or waiting.qsize() < BEHIND:
            with contextlib.suppress(RuntimeError):  # the studio is closing
                loop.call_soon_threadsafe(waiting.put_nowait, message)

    async def deliver() -> None:
        with contextlib.suppress(ConnectionError):
            while True:
                await socket.send_json(await waiting.get())

    tab, delivering = Tab(request.app[_BENCH], send), asyncio.create_task(deliver())
    try:
        async for message in socket:
            if message.type == WSMsgType.TEXT:
                tab.receive(message.data)
            elif message.type == WSMsgType.BINARY:
                tab.hear(message.data)
    finally:
        tab.close()
        delivering.cancel()
    return socket


async def _upload(request: web.Request) -> web.Response:
    if request.content_type != "multipart/form-data":
        raise InputError("An upload must be a form with files. Drop them on the page.")
    bench, size = request.app[_BENCH], 0
    with bench.shelf.scratch() as folder:
        try:
            async for part in await request.multipart():
                if isinstance(part, BodyPartReader):
                    with uploads.place(folder, _name_of(part)).open("wb") as file:
                        while chunk := await part.read_chunk(1 << 16):
                            if (size := size + len(chunk)) > MOST_UPLOADED:
                                raise InputError(
                                    f"The studio takes at most {MOST_UPLOADED:,} bytes at once. "
                                    "Drop fewer files."
                                )
                            file.write(chunk)
        except MlpbpError:
            raise
        except (ValueError, OSError) as error:
            raise InputError(f"The upload failed: {error}. Try again.") from None
        notes = await asyncio.to_thread(uploads.take_in, bench, folder)
    bench.changed()
    return web.Response(text=" ".join(notes), headers=_HEADERS)


def _name_of(part: BodyPartReader) -> str:
    """The page quotes it, since browsers differ in what else they do to a name."""
    return unquote(part.filename or "")


async def _download(request: web.Request) -> web.Response:
    to, format = request.query.get("to", ""), request.query.get("format", "q16")
    archive, notes = await asyncio.to_thread(request.app[_BENCH].exported, to, format)
    headers = _HEADERS | {"Notes": quote(notes)}
    return web.Response(body=archive, content_type="application/zip", headers=headers)
