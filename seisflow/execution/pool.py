"""Where blocks are computed."""

import ctypes
import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import Protocol, TypeVar

from ..errors import SeisflowError
from ..passes import Span

T = TypeVar("T")

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # from malloc.h


class WorkerLost(SeisflowError):
    """The cluster failed, not the step, so the finished blocks are worth keeping."""


class Pool(Protocol):
    def map(self, task: Callable[[int, int], T], spans: Sequence[Span]) -> Generator[T, None, None]:
        """`task(start, stop)` for each span, in order. No task is still running once this is closed."""


def default_jobs() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def keep_freed_memory() -> None:
    """Stop glibc from giving each block's arrays back to the system, only to fault them in again for the next."""
    tune = getattr(ctypes.CDLL(None), "mallopt", None) if sys.platform == "linux" else None
    if tune:
        tune(_MMAP_THRESHOLD, 16 << 20)
        tune(_TRIM_THRESHOLD, 48 << 20)


class Threads:
    """Passes that are made at the same time queue for the same threads, so their memory does not add up."""

    def __init__(self, jobs: int) -> None:
        self.jobs = jobs
        self._threads, self._passes, self._counting = ThreadPoolExecutor(jobs, "seisflow"), 0, threading.RLock()

    @contextmanager
    def _shared(self) -> Iterator[ThreadPoolExecutor]:
        """No thread outlives the last pass."""
        with self._counting:
            self._passes += 1
        try:
            yield self._threads
        finally:
            with self._counting:
                self._passes -= 1
                if not self._passes:
                    self._threads.shutdown()
                    self._threads = ThreadPoolExecutor(self.jobs, "seisflow")

    def map(self, task: Callable[[int, int], T], spans: Sequence[Span]) -> Generator[T, None, None]:
        if self.jobs == 1 or len(spans) == 1:
            yield from (task(*span) for span in spans)
            return
        waiting: deque[Future[T]] = deque()
        with self._shared() as threads:
            try:
                for span in spans:
                    waiting.append(threads.submit(task, *span))
                    if len(waiting) == 8 * self.jobs:
                        # Half at a time: each waking of this thread takes the GIL from the others.
                        wait([waiting[4 * self.jobs - 1]])
                        yield from (_first(waiting) for _ in range(4 * self.jobs))
                while waiting:
                    yield _first(waiting)
            finally:
                wait([future for future in waiting if not future.cancel()])


def _first(waiting: deque[Future[T]]) -> T:
    """It stays among those waiting until it is done, in case of Ctrl-C."""
    result = waiting[0].result()
    waiting.popleft()
    return result
