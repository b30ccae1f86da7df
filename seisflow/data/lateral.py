"""Lazy data sets in which a trace depends on its neighbours, or on its gather."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise, product

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from .axes import Axes, Integers
from .geometry import Grid, Lines
from .headers import Headers
from .traces import Block, Traces, consecutive_runs
from .views import Derived, as_samples

MAX_GATHER_BYTES = 2 << 30
MAX_BRICK_BYTES = 64 << 20


@dataclass(frozen=True, eq=False)
class Piece(Block):
    """Consecutive traces of one line: those wanted (`core`), and as much halo as the line has.

    `line` numbers the line from 0, `length` counts its traces, and `first` is the place of this
    piece's first trace in it. Anchor lateral windows to the line, never to the piece.
    """

    core: slice
    line: int
    first: int
    length: int


@dataclass(frozen=True, eq=False)
class Patch(Block):
    """Traces of a volume and their neighbours on the grid.

    `neighbours[n, i, x]` is the row that lies i − reach[0] inlines and x − reach[1] crosslines
    from the n-th trace wanted, or −1 where there is none. `indices` are the rows' places in the data set.
    """

    neighbours: Integers
    indices: Integers = field(default_factory=lambda: np.empty(0, np.int64))


def each_neighbourhood(data: Traces, lines: Lines, halo: int, function: Callable[[Piece], ArrayLike]) -> Traces:
    """Along lines or gathers, seeing `halo` traces each side: `function` returns the samples of `piece.core`."""
    return _Neighbourhoods(data, lines, halo, function)


def each_patch(data: Traces, grid: Grid, reach: tuple[int, int], function: Callable[[Patch], ArrayLike]) -> Traces:
    """Over a volume in any trace order: `function` returns one trace for each row of `patch.neighbours`."""
    return _Patches(data, grid, reach, function)


def each_gather(
    data: Traces,
    gathers: Lines,
    function: Callable[[Block], ArrayLike],
    count: int | None = None,
    axes: Axes | None = None,
) -> Traces:
    """Gather by gather: `function` returns as many traces as it got, or else always `count`.

    With `count`, they all carry the header of the gather's first trace.
    """
    largest = int(gathers.sizes.max())
    if largest * data.axes.n_samples * 4 > MAX_GATHER_BYTES:
        raise InputError(
            f"a gather of {largest} traces ({gathers}) is over the limit of {MAX_GATHER_BYTES >> 30} GiB; "
            "is that the right header?"
        )
    return _Gathers(data, gathers, function, count, axes or data.axes)


def _overlaps(bounds: Integers, start: int, stop: int) -> Iterator[tuple[int, int, int]]:
    """Number, first trace and end of each line that meets a span."""
    first, last = np.searchsorted(bounds, [start, stop - 1], "right") - 1
    for line, (begin, end) in enumerate(pairwise(bounds[first : last + 2].tolist()), int(first)):
        yield line, begin, end


def _whole_lines(bounds: Integers, work: Integers, size: int) -> list[tuple[int, int]]:
    """Spans between some bounds, each of about `size` of the `work` that is done up to each bound."""
    firsts = np.unique(np.searchsorted(work, np.arange(0, work[-1], size), "right") - 1)
    return list(pairwise([*bounds[firsts].tolist(), int(bounds[-1])]))


class _AlongLines(Derived):
    """A view in which computing one trace does much of the work for those that are `near` it."""

    near: int

    def overhead(self) -> int:
        return self.near + super().overhead()

    def read_at(self, indices: Integers) -> Block:
        joined: list[tuple[int, int]] = []
        most = max(self.block_traces(), self.near)
        for start, stop in consecutive_runs(indices)[0]:
            close = joined and start - joined[-1][1] <= self.near and stop - joined[-1][0] <= 2 * most
            joined.append((joined.pop()[0] if close else start, stop))
        wanted = np.unique(indices)
        each = np.split(wanted, np.searchsorted(wanted, [stop for _, stop in joined[:-1]]))
        block = Block.join([self.read(*span).rows(some - span[0]) for span, some in zip(joined, each, strict=True)])
        return block if np.array_equal(wanted, indices) else block.rows(np.searchsorted(wanted, indices))


class _Neighbourhoods(_AlongLines):
    def __init__(self, source: Traces, lines: Lines, halo: int, function: Callable[[Piece], ArrayLike]) -> None:
        super().__init__(source, source.axes)
        self.lines, self.halo, self.function = lines, halo, function
        self.longest = int(lines.sizes.max())
        self.near = min(2 * halo, self.longest - 1)

    def read(self, start: int, stop: int) -> Block:
        lines = list(_overlaps(self.lines.bounds, start, stop))
        low, high = max(lines[0][1], start - self.halo), min(lines[-1][2], stop + self.halo)
        block = self.source.read(low, high)
        parts = []
        for line, begin, end in lines:
            left, right = max(begin, low), min(end, high)
            core = slice(max(begin, start) - left, min(end, stop) - left)
            rows = block.rows(slice(left - low, right - low))
            piece = Piece(rows.samples, rows.headers, core, line, left - begin, end - begin)
            parts.append(as_samples(self.function(piece), core.stop - core.start, self.axes))
        samples = parts[0] if len(parts) == 1 else np.concatenate(parts)
        return Block(samples, block.headers.rows(slice(start - low, stop - low)))

    def block_traces(self) -> int:
        # Twelve halos waste a sixth; where traces are very long, memory counts for more.
        affordable = max(2 * self.halo, MAX_BRICK_BYTES // 4 // (4 * self.axes.n_samples))
        return max(self.source.block_traces(), min(12 * self.halo, affordable, self.longest))

    def blocks(self, size: int) -> list[tuple[int, int]]:
        # Whole lines need no halo.
        bounds = self.lines.bounds
        return _whole_lines(bounds, bounds, size) if self.longest <= size else super().blocks(size)


class _Patches(Derived):
    def __init__(
        self, source: Traces, grid: Grid, reach: tuple[int, int], function: Callable[[Patch], ArrayLike]
    ) -> None:
        super().__init__(source, source.axes)
        self.grid, self.reach, self.function = grid, reach, function

    def read(self, start: int, stop: int) -> Block:
        return self.read_at(np.arange(start, stop))

    def read_at(self, indices: Integers) -> Block:
        headers = self.source.read_headers_at(indices)
        neighbours = self.grid.around(headers, self.reach, indices)
        neighbours[:, self.reach[0], self.reach[1]] = indices  # a repeated bin is still its own centre
        needed = np.unique(neighbours[neighbours >= 0])
        block = self.source.read_at(needed)
        rows = np.where(neighbours >= 0, np.searchsorted(needed, neighbours), -1)
        result = self.function(Patch(block.samples, block.headers, rows, needed))
        return Block(as_samples(result, len(indices), self.axes), headers)

    def overhead(self) -> int:
        return (2 * self.reach[0] + 1) * (2 * self.reach[1] + 1) - 1 + super().overhead()

    def bricks(self, size: int) -> list[Integers]:
        """Rectangles of the grid, and then the traces that have no bin of their own."""
        table, (rows, columns) = self.grid.table, self._brick_shape(size)
        placed, found = np.zeros(len(self), bool), []
        for top, left in product(range(0, table.shape[0], rows), range(0, table.shape[1], columns)):
            cells = table[top : top + rows, left : left + columns]
            if len(brick := np.sort(cells[cells >= 0])):
                placed[brick] = True
                found.append(brick.astype(np.int64))
        rest = np.flatnonzero(~placed)
        found += [rest[first : first + size] for first in range(0, len(rest), size)]
        return sorted(found, key=lambda brick: brick[0])

    def _brick_shape(self, size: int) -> tuple[int, int]:
        """At least `size` bins, and eight times the reach each way if memory allows: the halo then adds a quarter."""
        table, reach = self.grid.table, _total_reach(self)
        for factor in range(8, 0, -1):
            shape = np.clip(factor * reach, 1, table.shape)
            # Each trace that is wanted also takes a few tables of its neighbours' numbers.
            memory = np.prod(shape + 2 * reach) * 4 * self.axes.n_samples + np.prod(shape) * 32 * self.overhead()
            if memory <= MAX_BRICK_BYTES:
                break
        # Grow it first in the direction in which the file runs, so that reads and writes are long.
        down, across = (np.count_nonzero(np.abs(np.diff(table, axis=axis)) == 1) for axis in (0, 1))
        for axis in (0, 1) if down > across else (1, 0):
            shape[axis] = min(table.shape[axis], max(shape[axis], size // shape[1 - axis]))
        return int(shape[0]), int(shape[1])


def _total_reach(view: Traces) -> Integers:
    """Of patches that are taken of patches."""
    inner = [np.zeros(2, np.int64), *(_total_reach(data) for data in view.drawn_on() if data.overhead())]
    return np.asarray(np.max(inner, axis=0) + (view.reach if isinstance(view, _Patches) else 0), np.int64)


class _Gathers(_AlongLines):
    def __init__(
        self,
        source: Traces,
        gathers: Lines,
        function: Callable[[Block], ArrayLike],
        each: int | None,
        axes: Axes,
    ) -> None:
        super().__init__(source, axes)
        self.gathers, self.function, self.each = gathers, function, each
        self.bounds = gathers.bounds if each is None else each * np.arange(len(gathers) + 1)
        self.count, self.near = int(self.bounds[-1]), int(gathers.sizes.max()) - 1

    def read(self, start: int, stop: int) -> Block:
        parts = []
        for number, begin, end in _overlaps(self.bounds, start, stop):
            gather = self.source.read(*self.gathers.span(number))
            samples = as_samples(self.function(gather), end - begin, self.axes)
            headers = gather.headers if self.each is None else gather.headers.rows(np.zeros(self.each, np.int64))
            parts.append(Block(samples, headers).rows(slice(max(start - begin, 0), stop - begin)))
        block = Block.join(parts)
        return Block(block.samples, self.restamp(block.headers))

    def read_headers(self, start: int, stop: int) -> Headers:
        if self.each is None:
            return super().read_headers(start, stop)
        return self.restamp(self.source.read_headers_at(self.gathers.bounds[np.arange(start, stop) // self.each]))

    def blocks(self, size: int) -> list[tuple[int, int]]:
        # Whole gathers, and no more than about `size` traces either in or out.
        return _whole_lines(self.bounds, np.maximum(self.gathers.bounds, self.bounds), size)
