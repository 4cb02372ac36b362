"""Tells the solvers how many times work like the present will be done. Zero means that it is not known."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

REPEATS: ContextVar[float] = ContextVar("repeats", default=0)


@contextmanager
def repeated(times: float) -> Iterator[None]:
    token = REPEATS.set(times)
    try:
        yield
    finally:
        REPEATS.reset(token)
