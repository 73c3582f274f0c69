# mypy: disable-error-code="attr-defined, import-not-found, no-any-return"
"""The finest clock that the firmware has.

`between(now(), start)` and `since(start)` are in microseconds, and step by STEP_US.
"""

import time

if hasattr(time, "ticks_us"):  # MicroPython
    STEP_US = 1
    now, between = time.ticks_us, time.ticks_diff
else:
    try:  # CircuitPython with long integers
        time.monotonic_ns()
        STEP_US = 31
        now = time.monotonic_ns

        def between(stop: int, start: int) -> int:
            return (stop - start + 500) // 1000

    except (AttributeError, NotImplementedError):
        import supervisor

        STEP_US = 1000
        now = supervisor.ticks_ms

        def between(stop: int, start: int) -> int:
            return (stop - start & 0x1FFFFFFF) * 1000  # it wraps at 2**29


def since(start: int) -> int:
    return between(now(), start)
