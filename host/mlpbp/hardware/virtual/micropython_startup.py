# mypy: ignore-errors
"""Runs on the virtual MicroPython board, not on CPython, after each reset."""

import builtins
import gc
import os
import sys
import time

import _board
import uctypes

CTRL_C, ENTER, RUB_OUT = 3, 13, (8, 127)

_stat, _ilistdir = os.stat, os.ilistdir


def stat(path: str) -> tuple[int, ...]:
    """As on a board, it gives a plain tuple, and "" is the current folder."""
    return tuple(_stat(path or "."))


def ilistdir(folder: str = "") -> object:
    """As on a board, each entry ends with its size."""
    for name, kind, inode in _ilistdir(folder or "."):
        yield name, kind, inode, _stat((folder or ".") + "/" + name)[6] if kind == 0x8000 else 0


def sleep_us(microseconds: float) -> None:
    """The build's own is a busy loop that Ctrl-C cannot break."""
    while microseconds > 0:
        start = time.ticks_us()
        _board.nap(min(microseconds / 1000, 1000))
        microseconds -= time.ticks_diff(time.ticks_us(), start)


def read_line(prompt: str = "") -> str:
    """The build's own `input` waits for the end of its input, which never comes."""
    line = bytearray()
    print(prompt, end="")
    while (key := _board.key()) != ENTER:
        if key == CTRL_C:
            raise KeyboardInterrupt
        if key in RUB_OUT:
            print("\b \b" if line else "", end="")
            line = line[:-1]
        elif key >= 32:
            line.append(key)
            sys.stdout.write(line[-1:])
    print()
    return line.decode()


builtins.input = read_line
os.stat, os.ilistdir = stat, ilistdir
# The build's ticks_us steps by 1 ms. So its ticks_ms is fed microseconds, and takes that name.
time.ticks_us = time.ticks_ms
time.ticks_ms = lambda: time.time_ns() // 1_000_000 % 2**30
time.sleep_us = sleep_us
time.sleep_ms = lambda milliseconds: sleep_us(milliseconds * 1000)
time.sleep = lambda seconds: sleep_us(seconds * 1_000_000)
sys.modules["uos"], sys.modules["utime"] = os, time

_roots = bytearray(2 * 65536)  # see micropython_heap.mjs
_reserve = [None] * 65536
_board.start_collecting(uctypes.addressof(_roots), gc.collect, gc.threshold, _reserve.clear)
