"""The bins of a stacked volume, and the trace in each."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ..axes import Integers
from ..headers import Headers
from ..traces import Traces, over_headers, over_margins
from .bins import LARGEST_NUMBER, SPARSEST, Bins
from .strays import Flags

_KEYS = ("iline", "xline")
_WIDEST_GAP = 10  # lines, between a line of a few traces and the rest of the survey
_MOST_TRIED = 32  # inlines
_FEW = 0.25  # of the traces that a line usually has


@dataclass(frozen=True, eq=False)
class Grid:
    """The bins of a stacked volume. `table[i, x]` is the first trace at `ilines[i]`, `xlines[x]`, or −1.

    Each row of `moved` is the index of a trace whose headers do not give its bin, and the row and column that the
    traces beside it in the file imply; −1 and −1 if they imply none.
    """

    ilines: range
    xlines: range
    table: NDArray[np.int32]
    moved: Integers = field(default_factory=lambda: np.empty((0, 3), np.int64))

    def cells(self, headers: Headers, indices: Integers | None = None) -> tuple[Integers, Integers]:
        """The row and column of the table for each of some traces, or −1 and −1 for one that has no bin.

        Give their `indices` in the data set too, or a trace with stray numbers is not found.
        """
        row, column = _cells(headers, self.ilines, self.xlines)
        if indices is not None and len(self.moved):
            moved = self.moved[np.minimum(np.searchsorted(self.moved[:, 0], indices), len(self.moved) - 1)]
            found = moved[:, 0] == indices
            row[found], column[found] = moved[found, 1:].T
        return row, column

    def around(self, headers: Headers, reach: tuple[int, int], indices: Integers | None = None) -> Integers:
        """The traces within `reach` (inlines, crosslines) of each of some traces; −1 where there is none."""
        row, column = self.cells(headers, indices)
        rows = row[:, None, None] + np.arange(-reach[0], reach[0] + 1)[:, None]
        columns = column[:, None, None] + np.arange(-reach[1], reach[1] + 1)
        inside = (rows >= 0) & (rows < len(self.ilines)) & (columns >= 0) & (columns < len(self.xlines))
        found = self.table[rows % len(self.ilines), columns % len(self.xlines)]
        return np.where(inside & (row >= 0)[:, None, None], found, -1).astype(np.int64)

    def middle_inline(self, data: Traces) -> tuple[int, Integers]:
        """The number and the traces of an inline to show: a long one near the middle, and not mostly dead."""
        filled = np.count_nonzero(self.table >= 0, axis=1)
        full = np.flatnonzero(filled >= 0.8 * filled.max())
        nearest_first = full[np.argsort(np.abs(np.arange(len(full)) - len(full) // 2), kind="stable")]
        best, most = nearest_first[0], -1.0
        for row in nearest_first[:: -(-len(full) // _MOST_TRIED)]:
            live = 1 - data.read_headers_at(self.table[row][self.table[row] >= 0].astype(np.int64)).dead.mean()
            best, most = (row, live) if live > most else (best, most)
            if most > 0.5:
                break
        return self.ilines[best], self.table[best][self.table[best] >= 0].astype(np.int64)


def _cells(headers: Headers, ilines: range, xlines: range) -> tuple[Integers, Integers]:
    row, column = _cell(headers["iline"], ilines), _cell(headers["xline"], xlines)
    return np.where(column < 0, -1, row), np.where(row < 0, -1, column)


def _cell(numbers: NDArray[Any], axis: range) -> Integers:
    cell, rest = np.divmod(_whole(numbers) - axis.start, axis.step)
    return np.where((rest == 0) & (cell >= 0) & (cell < len(axis)), cell, -1)


def _whole(numbers: NDArray[Any]) -> Integers:
    return np.asarray(np.clip(np.nan_to_num(numbers), -1e15, 1e15), np.int64)


def build_grid(data: Traces, bins: Bins) -> tuple[Grid | None, Integers]:
    """The grid, unless the numbers are too sparse for one, and the live traces that are not where they say."""
    if len(data) >= 1 << 31:
        raise InputError(f"a volume of {len(data)} traces is over the limit of {(1 << 31) - 1}")
    ilines, xlines = _axes(data)
    if min(len(ilines), len(xlines)) < 2 or len(ilines) * len(xlines) > SPARSEST * len(data):
        return None, np.empty(0, np.int64)
    grid = Grid(ilines, xlines, np.full((len(ilines), len(xlines)), -1, np.int32))
    table, left = grid.table.ravel(), []

    def stated(headers: Headers, core: slice, start: int) -> tuple[int, Integers, Flags, Integers, Flags]:
        row, column = _cells(headers, ilines, xlines)
        linked, due = _links(row, column, len(xlines)) if bins.slow is not None else (row >= 0, np.full(len(row), -1))
        return (
            start,
            np.where(row < 0, -1, row * len(xlines) + column)[core],
            linked[core],
            due[core],
            headers.dead[core],
        )

    # Live traces that follow on from a neighbour in the file choose first.
    for start, bin_of, linked, due, dead in over_margins(data, 3, stated):
        indices = np.arange(start, start + len(dead))
        rest = ~_fill(table, bin_of, indices, linked & ~dead)
        left.append((indices[rest], bin_of[rest], due[rest], dead[rest]))
    indices, own, due, dead = map(np.concatenate, zip(*left, strict=True))
    given = np.where(_fill(table, due, indices, due >= 0), due, -1)
    for which in (~dead, dead):
        given = np.where(_fill(table, own, indices, which & (given < 0)), own, given)
    if bins.slow is not None and (given < 0).any():
        _continue_lines(data, grid, bins, indices, given)
    strays = indices[((given != own) | (given < 0)) & ~dead]
    given = np.where(given < 0, own, given)  # the second trace of a bin stays in it
    moved = np.column_stack([indices, *np.where(given < 0, -1, np.divmod(given, len(xlines)))])[given != own]
    return Grid(ilines, xlines, grid.table, moved), strays


def _axes(data: Traces) -> list[range]:
    """The lines that the traces bear out. Dead traces may extend them, but do not set their step."""
    live, every = [Counter[int](), Counter[int]()], [Counter[int](), Counter[int]()]
    blank = 0
    for blanks, counted in over_headers(data, _line_counts):
        blank += blanks
        for counter, (values, counts) in zip((*live, *every), counted, strict=True):
            counter.update(dict(zip(values.tolist(), counts.tolist(), strict=True)))
    if blank and all(0 in counter for counter in every):  # the numbers do start at 0
        for counter in (*live, *every):
            counter[0] += 1
    return [_axis(some if len(some) > 1 else all_, all_) for some, all_ in zip(live, every, strict=True)]


def _line_counts(headers: Headers, _: int) -> tuple[int, list[tuple[Integers, Integers]]]:
    """How many traces have no numbers; and how many have each inline and each crossline, of the live and of all."""
    numbers = np.column_stack([_whole(headers[key]) for key in _KEYS])
    given = numbers.any(axis=1)
    columns = (column for which in (given & ~headers.dead, given) for column in numbers[which].T)
    return int((~given).sum()), [np.unique(one[np.abs(one) < LARGEST_NUMBER], return_counts=True) for one in columns]


def _axis(live: Counter[int], every: Counter[int]) -> range:
    if len(live) < 2:
        return range(0)
    sizes = np.sort(list(live.values()))
    usual = sizes[np.searchsorted(np.cumsum(sizes), sizes.sum() / 2)]
    full = sorted(number for number, size in live.items() if size > max(_FEW * usual, usual > 2))
    full = full if len(full) > 1 else sorted(live)
    step = int(np.gcd.reduce(np.diff(full)))
    low, high = full[0], full[-1]
    # Lines of a few traces, as at a survey's corner, belong if they follow on. A sudden line 0 does not.
    few = sorted(number for number in every if (number - low) % step == 0)
    for number in few:
        high = number if high < number <= high + _WIDEST_GAP * step else high
    for number in reversed(few):
        sudden = number == 0 and (low > step or 2 * every[0] < every[low] - 1)
        low = number if low - _WIDEST_GAP * step <= number < low and not sudden else low
    return range(low, high + 1, step)


def _links(row: Integers, column: Integers, width: int) -> tuple[Flags, Integers]:
    """Which traces are among three in a row that lie side by side; for the rest, the bin between their neighbours."""
    placed = row >= 0
    beside = (np.abs(np.diff(row)) + np.abs(np.diff(column)) == 1) & placed[1:] & placed[:-1]
    linked = np.convolve(beside[1:] & beside[:-1], [1, 1, 1])[: len(row)] > 0 if len(row) > 2 else placed
    due = np.full(len(row), -1)
    rows, columns = np.abs(row[2:] - row[:-2]), np.abs(column[2:] - column[:-2])
    straddled = (rows + columns == 2) & (rows != 1) & placed[2:] & placed[:-2] & ~linked[1:-1]
    due[1:-1] = np.where(straddled, ((row[2:] + row[:-2]) * width + column[2:] + column[:-2]) // 2, -1)
    return linked, due


def _fill(table: NDArray[np.int32], bins: Integers, indices: Integers, which: Flags) -> Flags:
    """Put some traces in their bins where those are empty, the first of them if several want one."""
    free = which & (bins >= 0) & (table[bins] < 0)
    table[bins[free][::-1]] = indices[free][::-1]
    return np.asarray(free & (table[bins] == indices))


def _continue_lines(data: Traces, grid: Grid, bins: Bins, indices: Integers, given: Integers) -> None:
    """Give traces that have no bin the empty ones that continue the line of the trace before them, or after."""
    shape, table, axis = grid.table.shape, grid.table.ravel(), 1 - (bins.slow or 0)
    homeless = np.flatnonzero(given < 0)
    lost = indices[homeless]
    run = lost - np.arange(len(lost))

    def cells(at: Integers) -> Integers:
        at = np.clip(at, 0, len(data) - 1)
        known = np.minimum(np.searchsorted(indices, at), len(indices) - 1)
        stated = np.stack(grid.cells(data.read_headers_at(at)))
        settled = np.where(given[known] < 0, -1, np.divmod(given[known], shape[1]))
        return np.where(indices[known] == at, settled, stated)

    ends = lost[np.searchsorted(run, run, "left")] - 1, lost[np.searchsorted(run, run, "right") - 1] + 1
    for anchor, away in zip(ends, (-1, 1), strict=True):
        near, further = cells(anchor), cells(anchor + away)
        falling = (near[1 - axis] == further[1 - axis]) & ((further[axis] - near[axis]) * away < 0)
        inside = (near[0] >= 0) & (anchor >= 0) & (anchor < len(data)) & (given[homeless] < 0)
        near[axis] += np.where(falling, -1, 1) * (lost - anchor)
        wanted = np.where(inside & (near[axis] >= 0) & (near[axis] < shape[axis]), near[0] * shape[1] + near[1], -1)
        placed = _fill(table, wanted, lost, wanted >= 0)
        given[homeless[placed]] = wanted[placed]
