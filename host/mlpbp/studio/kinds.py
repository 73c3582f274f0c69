"""Which classes happen once and which last, as far as the user has said."""

import json
import threading
from pathlib import Path

from mlpbp.files import write_atomically

ONCE, LASTS = "once", "lasts"


class Kinds:
    """They are kept in a file. Training guesses the kind of any class that it lacks."""

    def __init__(self, file: Path) -> None:
        self._file, self._lock = file, threading.Lock()

    def said(self) -> dict[str, str]:
        try:
            return dict(json.loads(self._file.read_text("utf-8")))
        except (OSError, ValueError, TypeError):
            return {}

    def say(self, name: str, kind: str) -> None:
        with self._lock:
            said = self.said()
            if kind in (ONCE, LASTS) and said.get(name) != kind:
                self._write(said | {name: kind})

    def rename(self, old: str, new: str) -> None:
        with self._lock:
            said = self.said()
            if old in said:
                said.setdefault(new, said.pop(old))
                self._write(said)

    def _write(self, said: dict[str, str]) -> None:
        self._file.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(self._file, json.dumps(said))
