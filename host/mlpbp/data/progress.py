"""How far a long step has come, such as reading many files, for whoever wants to show it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")
Show = Callable[
    [str, int, int], object
]  # the step, how many of its parts are done, and of how many

MANY = 100  # fewer files take no time

_show: ContextVar[Show | None] = ContextVar("show", default=None)


@contextmanager
def shown_by(show: Show) -> Iterator[None]:
    token = _show.set(show)
    try:
        yield
    finally:
        _show.reset(token)


def report(step: str, done: int, total: int) -> None:
    if show := _show.get():
        show(step, done, total)


def tracked(step: str, files: Sequence[T]) -> Iterator[T]:
    for done, file in enumerate(files, 1):
        yield file
        if len(files) >= MANY:
            report(step, done, len(files))
