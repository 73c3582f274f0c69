"""How far the reading of many files has come, for whoever wants to show it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")
Show = Callable[[str, int, int], object]  # the step, how many files are done, and of how many

MANY = 100  # fewer files take no time

_show: ContextVar[Show | None] = ContextVar("show", default=None)


@contextmanager
def shown_by(show: Show) -> Iterator[None]:
    token = _show.set(show)
    try:
        yield
    finally:
        _show.reset(token)


def tracked(step: str, files: Sequence[T]) -> Iterator[T]:
    for done, file in enumerate(files, 1):
        yield file
        if len(files) >= MANY and (show := _show.get()):
            show(step, done, len(files))
