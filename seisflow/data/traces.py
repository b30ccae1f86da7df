"""The one interface to every data set, on disk or yet to be computed."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..passes import over
from ..passes import spans as spans
from .axes import Axes, Integers, Meta, Samples
from .headers import Headers
from .kinds import are_mixed, count_codes, marked

T = TypeVar("T")

BLOCK_BYTES = 2 << 20
HEADER_CHUNK = 1 << 14


@dataclass(frozen=True, eq=False)
class Block:
    """Some traces in memory: float32 samples (traces × samples) and their headers. Treat both as read-only."""

    samples: Samples
    headers: Headers

    @classmethod
    def join(cls, parts: Sequence["Block"]) -> "Block":
        if len(parts) == 1:
            return parts[0]
        return cls(np.concatenate([part.samples for part in parts]), Headers.join([p.headers for p in parts]))

    def __len__(self) -> int:
        return len(self.samples)

    @property
    def live(self) -> Samples:
        """The samples, with zeros for dead traces."""
        dead = self.headers.dead
        return np.where(dead[:, None], np.float32(0), self.samples) if dead.any() else self.samples

    def rows(self, which: slice | NDArray[Any]) -> "Block":
        return Block(self.samples[which], self.headers.rows(which))


class Traces(ABC):
    """A data set whose traces are read or computed on request.

    Reading is safe from several threads, and the object can be pickled to another process.
    """

    computes = True
    """False for a view that hands on the samples that it reads."""

    def __init__(self, count: int, axes: Axes, meta: Meta) -> None:
        self.count = count
        self.axes = axes
        self.meta = meta

    def __len__(self) -> int:
        return self.count

    @property
    def dt(self) -> float:
        return self.axes.dt

    @abstractmethod
    def read(self, start: int, stop: int) -> Block:
        """Traces `start` to `stop` − 1, where 0 ≤ start < stop ≤ len(self)."""

    def read_headers(self, start: int, stop: int) -> Headers:
        """As `read`, without the cost of the samples."""
        return self.read(start, stop).headers

    def read_at(self, indices: Integers) -> Block:
        """The traces at some indices, in the order given."""
        runs, order = consecutive_runs(indices)
        block = Block.join([self.read(start, stop) for start, stop in runs])
        return block if order is None else block.rows(order)

    def read_headers_at(self, indices: Integers) -> Headers:
        runs, order = consecutive_runs(indices)
        headers = Headers.join([self.read_headers(start, stop) for start, stop in runs])
        return headers if order is None else headers.rows(order)

    def header_chunks(self) -> Iterator[Headers]:
        """All headers, a bounded number at a time."""
        for start, stop in spans(self.count, HEADER_CHUNK):
            yield self.read_headers(start, stop)

    def column(self, name: str, scaled: bool = False) -> NDArray[Any]:
        """One header of every trace. It costs 8 bytes a trace; prefer `header_chunks` on field data."""
        return np.concatenate([*over_headers(self, lambda chunk, _: chunk.scaled(name) if scaled else chunk[name])])

    def code_counts(self) -> Mapping[int, int]:
        """How many traces have each identification code. A format that can tell without a pass says so here."""
        return sum(over_headers(self, lambda headers, _: Counter(count_codes(headers["trid"]))), Counter[int]())

    def block_traces(self) -> int:
        """How many traces are best read at once."""
        count = max(1, BLOCK_BYTES // (4 * self.axes.n_samples + self.meta.header_bytes))
        return count - count % 16 or count  # kernels take traces sixteen at a time

    def blocks(self, size: int) -> list[tuple[int, int]]:
        """Spans of about `size` traces, cut where that wastes no work."""
        return spans(self.count, size)

    def bricks(self, size: int) -> list[Integers] | None:
        """In place of `blocks`, where no spans would do: sets of rising indices that hold each trace once."""
        return None

    def drawn_on(self) -> list["Traces"]:
        """The data sets that this one reads, each once: counted twice, a chain of views would double at every step."""
        held = (value if isinstance(value, list | tuple) else [value] for value in vars(self).values())
        found = (data for some in held if some and isinstance(some[0], Traces) for data in some)
        return list({id(data): data for data in found if isinstance(data, Traces)}.values())

    def leader(self) -> "Traces | None":
        """The one of those whose blocks or bricks it takes over, if any."""
        return None

    def overhead(self) -> int:
        """How many more traces must be worked on to get one that is asked for alone."""
        return sum(data.overhead() for data in self.drawn_on())


class InMemory(Traces):
    """A small data set held whole, such as a wavelet or a set of operators."""

    def __init__(
        self,
        samples: ArrayLike,
        dt: float,
        t0: float = 0.0,
        headers: Headers | None = None,
        meta: Meta | None = None,
    ) -> None:
        array = np.ascontiguousarray(np.atleast_2d(np.asarray(samples)), np.float32)
        headers = Headers.blank(len(array)) if headers is None else headers
        starts = headers.extra.get("t0", np.array([t0]))
        axes = Axes(array.shape[1], dt, float(starts.min()), float(np.ptp(starts)), tuple(sorted(headers.extra)))
        super().__init__(len(array), axes, marked(meta or Meta(), are_mixed(count_codes(headers["trid"]))))
        self._block = Block(array, headers.stamped(axes))

    def read(self, start: int, stop: int) -> Block:
        return self._block.rows(slice(start, stop))

    def read_at(self, indices: Integers) -> Block:
        return self._block.rows(indices)


def over_margins(data: Traces, margin: int, function: Callable[[Headers, slice, int], T]) -> Iterator[T]:
    """As `over_headers`, with up to `margin` more headers on each side. The slice picks the chunk out of them."""

    def task(start: int, stop: int) -> T:
        low = max(0, start - margin)
        return function(data.read_headers(low, min(len(data), stop + margin)), slice(start - low, stop - low), start)

    return over(task, spans(len(data), HEADER_CHUNK))


def over_headers(data: Traces, function: Callable[[Headers, int], T]) -> Iterator[T]:
    """A pass over all headers: `function` of each chunk and of its first index."""
    return over_margins(data, 0, lambda headers, _, start: function(headers, start))


def first_not_finite(samples: Samples) -> list[int] | None:
    # A sum takes one quick pass, and is finite unless a sample is not or it overflows.
    if np.isfinite(np.einsum("i->", samples.ravel())) or not len(found := np.argwhere(~np.isfinite(samples))):
        return None
    return [int(index) for index in found[0]]


def consecutive_runs(indices: Integers) -> tuple[list[tuple[int, int]], Integers | None]:
    """Ascending spans that cover the indices once, and where each index lies in them (None if in order)."""
    unique, order = np.unique(indices, return_inverse=True)
    breaks = np.flatnonzero(np.diff(unique) != 1) + 1
    starts, stops = unique[np.r_[0, breaks]], unique[np.r_[breaks - 1, -1]] + 1
    in_order = len(unique) == len(indices) and bool((unique == indices).all())
    return list(zip(starts.tolist(), stops.tolist(), strict=True)), None if in_order else order
