"""One pass, which carries each block through a chain of steps while it is in the cache and writes each step's file."""

import os
import socket
import time
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cache, partial
from itertools import accumulate, pairwise
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..data.axes import Integers
from ..data.traces import Block, Traces, consecutive_runs
from ..errors import InputError, SeisflowError
from ..passes import Span
from ..store.signatures import boot
from ..store.unread import Unread, digesting
from .filling import Filling, Target, check_of
from .pending import Pending, Place
from .pool import Pool, Threads

T = TypeVar("T")


class Link(NamedTuple):
    """A file that a pass fills. The next link reads it as `pending`. `say` speaks for its step."""

    filling: Filling
    pending: Pending | None
    say: Callable[[str], None]


class LinkFailed(Exception):
    """Its arguments are the link's number and the error."""


@dataclass(frozen=True, eq=False)
class Cut:
    """The blocks of a pass. Where they are bricks, a span stands for that part of `order`."""

    spans: Sequence[Span]
    order: Integers | None

    @classmethod
    def of(cls, chain: Sequence[Traces]) -> "Cut":
        """The first says how, since the others follow it."""
        forced, first = os.environ.get("SEISFLOW_BLOCK_TRACES"), chain[0]
        if forced and not (forced.isdecimal() and int(forced) > 0):
            raise InputError(f"SEISFLOW_BLOCK_TRACES must be a number of traces, not '{forced}'")
        growth = max(data.axes.n_samples for data in chain) // first.axes.n_samples
        size = int(forced) if forced else max(1, first.block_traces() // growth)
        if bricks := first.bricks(size):
            return cls(list(pairwise([0, *accumulate(map(len, bricks))])), np.concatenate(bricks))
        return cls(first.blocks(size), None)


def _place(order: Integers | None, start: int, stop: int) -> Place:
    return (start, stop) if order is None else order[start:stop]


def _pieces(place: Place) -> list[Span]:
    return [place] if isinstance(place, tuple) else consecutive_runs(place)[0]


def _read(data: Traces, place: Place) -> Block:
    return data.read(*place) if isinstance(place, tuple) else data.read_at(place)


@cache
def _machine() -> str:
    return f"{socket.gethostname()} {boot()}"


@dataclass(frozen=True, eq=False)
class _Carrier:
    """The task of a pass. For each link it has the view, its file, the next link's input and the file as traces.

    `done[link, n]` says that the block which starts at `starts[n]` is in the link's file already.
    """

    links: Sequence[tuple[Traces, Target, Pending | None, Traces | None]]
    order: Integers | None
    starts: Integers
    done: NDArray[np.bool_]

    def __call__(self, start: int, stop: int) -> tuple[str, list[tuple[bytes | None, float]]]:
        """Who did it, and for each link what `put` returned and the time taken."""
        place, done = _place(self.order, start, stop), self.done[:, self.starts.searchsorted(start)].tolist()
        pieces, results, carrying = _pieces(place), [], None
        for number, (view, target, pending, stored) in enumerate(self.links):
            began, block, digests = time.perf_counter(), None, None
            try:
                if not done[number]:
                    digests = target.put(pieces, block := _read(view, place))
                elif stored and not all(done[number + 1 : number + 2]):
                    block = _read(stored, place)
            except Exception as error:
                raise LinkFailed(number, error) from error
            finally:
                if carrying:
                    carrying.put_down()
            if block and (carrying := pending) and number + 1 < len(self.links):
                carrying.carry(place, block)
            results.append((digests, time.perf_counter() - began))
        return f"{_machine()} {os.getpid()}", results


def _read_back(target: Target, order: Integers | None, home: str, start: int, stop: int) -> bytes:
    """On a machine other than `home`, from the file server and not from this machine's memory."""
    target, pieces = target.reopened(), _pieces(_place(order, start, stop))
    for run in target.runs if _machine() != home else ():
        first, end = run.position(pieces[0][0]), run.position(pieces[-1][1])
        target.file.forget(run.start + first, end - first, wait=True)
    return target.found(pieces)


def _plainly(task: Callable[[int, int], T], start: int, stop: int) -> tuple[T, dict[int, bytes]]:
    return task(start, stop), {}


@dataclass
class Streamer:
    """Makes passes. They also digest what they read of the source that is `unread`."""

    pool: Pool
    jobs: int
    progress: Callable[[int, int], None]
    unread: Unread | None = None

    def each(self, task: Callable[[int, int], T], spans: Sequence[Span], total: int) -> Generator[T, None, None]:
        done = total - sum(stop - start for start, stop in spans)
        self.progress(done, total)
        unread = self.unread if self.unread and not self.unread.is_mostly_read() else None
        results = self.pool.map(partial(digesting, unread.path, task) if unread else partial(_plainly, task), spans)
        with closing(results):
            for (start, stop), (result, digests) in zip(spans, results, strict=True):
                if unread:
                    unread.learn(digests)
                done += stop - start
                self.progress(done, total)
                yield result

    def fill(self, links: Sequence[Link], release: Callable[[], None]) -> None:
        """Write every block that is not there yet. `release` is called now and then. Raises `LinkFailed`."""
        began, near = time.perf_counter(), isinstance(self.pool, Threads)
        cut = Cut.of([link.filling.data for link in links])
        done, checks = np.zeros((len(links), len(cut.spans)), bool), np.zeros((len(links), len(cut.spans)), np.uint64)
        for number, link in enumerate(links):
            try:
                self._resume(link, cut, done[number], near)
            except OSError as error:
                raise LinkFailed(number, error) from error
        carried = [(f.data, f.target, pending, getattr(f, "stored", None)) for f, pending, _ in links]
        carrier = _Carrier(carried, cut.order, np.array([start for start, _ in cut.spans]), done)
        missing, spent, firsts = np.flatnonzero(~done.all(axis=0)).tolist(), np.zeros(len(links)), dict[str, int]()
        with closing(self.each(carrier, [cut.spans[n] for n in missing], len(links[0].filling.data))) as written:
            for count, (n, (writer, results)) in enumerate(zip(missing, written, strict=True), 1):
                pieces = _pieces(_place(cut.order, *cut.spans[n]))
                firsts.setdefault(writer, n)
                for number, (digests, seconds) in enumerate(results):
                    spent[number] += seconds
                    if digests is not None:
                        checks[number, n] = check = check_of(pieces, digests)
                        links[number].filling.collect(pieces, digests, near)
                        links[number].filling.note(cut.spans[n], check)
                if count % (8 * self.jobs) == 0:
                    release()
        for number, link in enumerate(links if not near else ()):
            try:
                self._verify(link.filling.target, cut, ~done[number], checks[number], list(firsts.values()))
            except _Lost as error:
                raise LinkFailed(number, error) from error
        for link, share in zip(links, spent / (spent.sum() or 1), strict=True):
            link.filling.seconds += float(share) * (time.perf_counter() - began)

    def _found(self, target: Target, cut: Cut, numbers: list[int]) -> Generator[tuple[int, list[Span], bytes]]:
        """The number, the pieces and the digests of each of some blocks, as the pool finds them in the file."""
        if numbers:
            task = partial(_read_back, target, cut.order, _machine())
            with closing(self.pool.map(task, [cut.spans[n] for n in numbers])) as found:
                for n, digests in zip(numbers, found, strict=True):
                    yield n, _pieces(_place(cut.order, *cut.spans[n])), digests

    def _resume(self, link: Link, cut: Cut, done: NDArray[np.bool_], near: bool) -> None:
        earlier = link.filling.begin()
        listed = [n for n, span in enumerate(cut.spans) if span in earlier]
        for n, pieces, digests in self._found(link.filling.target, cut, listed):
            if check_of(pieces, digests) == earlier[cut.spans[n]]:
                link.filling.collect(pieces, digests, near)
                done[n] = True
        if done.any():
            link.say(f"resuming: {done.sum()} of {len(done)} blocks were finished earlier")

    def _verify(
        self, target: Target, cut: Cut, written: NDArray[np.bool_], checks: NDArray[np.uint64], firsts: list[int]
    ) -> None:
        """A shared file system may lose a host's writes, or a host may see another file at the same path.

        So once all is written the workers read every block back, and this process reads one that each of them wrote.
        """
        here = Streamer(Threads(1), 1, self.progress)
        for reader, numbers in ((self, np.flatnonzero(written).tolist()), (here, [n for n in firsts if written[n]])):
            for n, pieces, digests in reader._found(target, cut, numbers):
                if check_of(pieces, digests) != int(checks[n]):
                    raise _Lost(f"what a worker wrote to {target.file.path} does not read back")


class _Lost(SeisflowError):
    pass
