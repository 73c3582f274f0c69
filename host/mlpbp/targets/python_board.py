"""What a board's firmware can do, and the part of umlp that is sent into its memory to suit."""

import contextlib
import re
import time
from typing import Any

from mlpbp.errors import InputError
from mlpbp.targets.device_source import literal, statements
from mlpbp.targets.raw_repl import Raised, RawRepl, WasReset

LIBRARY = ("umlp/prng.py", "umlp/clock.py", "umlp/stopwatch.py", "umlp/network.py")
SESSION = ("remote/heap.py", "remote/session.py")
COMPUTERS = ("webassembly", "linux", "darwin", "win32")  # what sys.platform is when not on a board


class PythonBoard(RawRepl):
    """`facts` are those of device/remote/firmware.py, with `host_timed` and `virtual`."""

    def restart(self) -> None:
        self.back_end, self._in_step = "", False
        super().restart()
        for source in statements("umlp/back_ends.py", "remote/firmware.py"):
            self.run(source)
        self.facts: dict[str, Any] = self.value("describe()")
        self.facts["host_timed"] = self.facts["platform"] in COMPUTERS
        self.facts["virtual"] = self.facts["host_timed"] or "virtual" in self.facts["machine"]

    def call(self, expression: str, data: bytes = b"") -> bytes:
        self._in_step = False  # if this call fails, the next session starts afresh
        reply = super().call(expression, data)
        self._in_step = True
        return reply

    def value(self, expression: str) -> Any:
        return literal(self.call(expression).decode())

    def seconds_per_sum(self) -> float:
        """For a product and a sum in plain Python, by our clock: an emulator's own may be slow."""
        start = time.monotonic()
        self.call("sum(i * 0.5 for i in range(500))")
        return (time.monotonic() - start) / 500

    def start_session(self, back_end: str, *arguments: object) -> None:
        """Make the board's `session`, with a network of the back end "List", "Ulab" or "Q16"."""
        if self._in_step:
            with contextlib.suppress(WasReset):  # between two runs, that loses nothing
                self.run("session = None")  # to free the previous network
        if not self._in_step or self.back_end not in ("", back_end):  # one at a time, for memory
            self.restart()
        try:
            if not self.back_end:
                self.back_end = "incomplete"
                for source in self._library(back_end):
                    self.run(source)
                self.back_end = back_end
            session = "Q16Session" if back_end == "Q16" else "Session"
            self.run(f"session = {session}({back_end}Network{arguments})")
        except Raised as error:
            if reason := re.fullmatch(r"ValueError\('(q16 .*)',?\)", error.exception):
                raise InputError(f"On {self.port}, {reason[1]}.") from None
            raise

    def _library(self, back_end: str) -> tuple[str, ...]:
        if back_end != "Q16":
            name = "umlp/with_ulab.py" if back_end == "Ulab" else "umlp/with_lists.py"
            return statements(*LIBRARY, name, *SESSION)
        engine = self.value("q16_engine()")
        heavy = "umlp/q16_thumb.py" if engine == "assembly" else "umlp/q16_heavy.py"
        names = "umlp/q16_light.py", heavy, "umlp/with_q16.py", *SESSION, "remote/session_q16.py"
        no_casts = "ptr16 = ptr32 = lambda buffer: buffer"  # viper itself does not look these up
        return no_casts, *statements(*LIBRARY, *names, plain=engine == "plain")
