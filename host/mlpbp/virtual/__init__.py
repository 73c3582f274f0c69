"""Emulated boards, each behind a real serial endpoint."""

from mlpbp.virtual.board import Board


def micropython(*, socket: bool = False) -> Board:
    """MicroPython with ulab, compiled to WebAssembly."""
    return Board("micropython.mjs", reset_on_open=False, socket=socket)
