"""Passes over headers and files, which use the threads or the cluster of the run that they are made in."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

T = TypeVar("T")
Span = tuple[int, int]
Mapper = Callable[[Callable[[int, int], Any], Sequence[Span]], Iterator[Any]]

SHORT = 2
"""A pass of so few spans is not worth sending anywhere."""

_mapper: ContextVar[Mapper | None] = ContextVar("mapper", default=None)


def spans(count: int, size: int) -> list[Span]:
    return [(start, min(start + size, count)) for start in range(0, count, size)]


def over(task: Callable[[int, int], T], parts: Sequence[Span]) -> Iterator[T]:
    """`task(start, stop)` for each span, in order. The task must be pure, and must pickle."""
    mapper = _mapper.get()
    return mapper(task, parts) if mapper and len(parts) > SHORT else (task(*span) for span in parts)


def elsewhere(function: Callable[..., T], *arguments: Any) -> T:
    """One call, made as a pass is, so that the process that starts a run on a cluster is spared it."""
    mapper = _mapper.get()
    results: list[T] = list(mapper(lambda *_: function(*arguments), [(0, 1)])) if mapper else [function(*arguments)]
    return results[0]


@contextmanager
def using(mapper: Mapper) -> Iterator[None]:
    """For the passes that this thread starts meanwhile."""
    token = _mapper.set(mapper)
    try:
        yield
    finally:
        _mapper.reset(token)
