"""studio."""

import contextlib
from pathlib import Path

import click


@click.command()
@click.argument("folder", default="takes")
@click.option("--no-browser", is_flag=True, help="Only print the page's address.")
@click.option("--port", type=click.IntRange(0, 65535), default=0, help="Default: any that is free.")
def studio(folder: str, no_browser: bool, port: int) -> None:
    """Watch a chip learn, and teach it a gesture, in the browser. It needs no board.

    FOLDER keeps your takes as ordinary files, which `mlpbp train FOLDER` reads. Default: takes.

    \b
    Example:
      mlpbp studio gestures
    """
    import asyncio
    import webbrowser

    from mlpbp.studio.server import serve

    def ready(address: str) -> None:
        print(address, flush=True)
        click.echo(f"Takes are kept in {Path(folder).resolve()}. Ctrl-C ends the studio.", err=True)
        if not no_browser:
            asyncio.get_running_loop().run_in_executor(None, webbrowser.open, address)

    with contextlib.suppress(KeyboardInterrupt):
        asyncio.run(serve(Path(folder), port, ready))
