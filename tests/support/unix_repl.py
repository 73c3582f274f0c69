"""Runs on a unix port of MicroPython or CircuitPython, and gives it a board's raw REPL.

CircuitPython's unix port keeps MicroPython's `time` and `math`, so here it gets a board's instead.
The argument "small" makes any interpreter pose as one of the smallest CircuitPython boards.
"""

import math
import sys
import time

SMALL = "small" in sys.argv
CIRCUITPYTHON = SMALL or sys.implementation.name == "circuitpython"
SOFT_RESET = 3  # this exit status asks for a new process: only that frees the whole heap
BANNER = "raw REPL; CTRL-B to exit\n>"
UART = open(0, "rb")  # noqa: SIM115
BORN = time.ticks_ms()


def provide(name, **members):
    sys.modules[name] = type(name, (), members)


def monotonic_ns():
    try:
        if not SMALL:
            return time.time_ns() // 30518 * 30518
    except OverflowError:
        pass
    raise NotImplementedError("No long integer support")


def ticks_ms():
    """It wraps after a second, where a board's takes a minute."""
    return time.ticks_diff(time.ticks_ms(), BORN) - 1000 & 0x1FFFFFFF


if CIRCUITPYTHON:
    provide("time", monotonic_ns=monotonic_ns)
    provide("supervisor", ticks_ms=ticks_ms)
    functions = "exp", "floor", "frexp", "ldexp", "sqrt"
    provide("math", **{name: getattr(math, name) for name in functions})
if SMALL:
    provide("binascii")
    firmware = type("firmware", (), {"name": "circuitpython", "version": (0, 0, 0)})
    provide(
        "sys", implementation=firmware, path=sys.path, modules=sys.modules, platform=sys.platform
    )


def say(*values, end="\n"):
    sys.stdout.write((" ".join(map(str, values)) + end).replace("\n", "\r\n"))


def run(source, names):
    try:
        exec(str(source, "utf-8"), names)
    except Exception as error:
        return "Traceback (most recent call last):\n" + repr(error) + "\n"
    return ""


def serve():
    names, line = {"print": say}, bytearray()
    while byte := UART.read(1):
        if byte == b"\x01":
            say("R\0" if line == b"\x05A" else BANNER, end="")
        elif byte == b"\x04" and line:
            say("OK", end="")
            say("\x04" + run(line, names) + "\x04>", end="")
        elif byte == b"\x04":
            reboot = "Soft-Neustart" if CIRCUITPYTHON else "soft reboot"
            say("OK\n" + reboot + "\n" + BANNER, end="")
            raise SystemExit(SOFT_RESET)
        elif byte not in b"\x02\x03":
            line.append(byte[0])
            continue
        line = bytearray()


serve()
