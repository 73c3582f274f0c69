# mypy: disable-error-code="attr-defined, import-not-found, no-any-return"
"""The finest clock that the firmware has.

`since(now())` is in microseconds, and STEP_US is the least that the clock can tell.
"""

import time

if hasattr(time, "ticks_us"):  # MicroPython
    STEP_US = 1
    now = time.ticks_us

    def since(start: int) -> int:
        return time.ticks_diff(now(), start)

else:
    try:  # CircuitPython with long integers
        time.monotonic_ns()
        STEP_US = 31
        now = time.monotonic_ns

        def since(start: int) -> int:
            return (now() - start + 500) // 1000

    except (AttributeError, NotImplementedError):
        import supervisor

        STEP_US = 1000
        now = supervisor.ticks_ms

        def since(start: int) -> int:
            return (now() - start & 0x1FFFFFFF) * 1000  # it wraps at 2**29
