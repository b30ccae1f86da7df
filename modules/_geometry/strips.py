"""The directions in which traces are neighbours, and a bounded sample of runs of neighbours."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from seisflow.authoring import (
    Grid,
    Headers,
    Integers,
    Lines,
    Samples,
    Traces,
    find_grid,
    find_lines,
    over_headers,
    take,
)

_NARROWEST, _WIDEST, _MOST_STRIPS = 64, 128, 64
_LONG_ENOUGH = 40  # traces in a line
_WIDEST_HOLE = 3  # bins; a wider one ends a line
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True, eq=False)
class Direction:
    """Inlines, crosslines or gathers: the `order` in which the traces form those `lines`, None if it is their own."""

    lines: Lines
    order: NDArray[np.int32] | None
    name: str
    grid: Grid | None = None

    def arrange(self, data: Traces) -> Traces:
        return data if self.order is None else take(data, self.order)

    def restore(self, arranged: Traces) -> Traces:
        """Traces in this order, in their own again."""
        if self.order is None:
            return arranged
        places = np.empty_like(self.order)
        places[self.order] = np.arange(len(places), dtype=np.int32)
        return take(arranged, places)


def find_directions(data: Traces, gather: str = "auto") -> list[Direction]:
    """Along the lines or gathers; in a volume, along inlines and along crosslines, whatever the trace order.

    Inlines come first unless they are short and the crosslines are longer.
    """
    lines = find_lines(data, gather)
    grid = find_grid(data) if gather == "auto" and not lines.prestack else None
    if grid is None:
        return [Direction(lines, None, str(lines))]
    directions = [_along_grid(data, grid, axis) for axis in (0, 1)]
    return sorted(directions, key=lambda direction: -min(len(data) / len(direction.lines), _LONG_ENOUGH))


def _along_grid(data: Traces, grid: Grid, axis: int) -> Direction:
    stride = grid.table.shape[1 - axis] + _WIDEST_HOLE + 1

    def places_of(headers: Headers, first: int) -> Integers:
        indices = np.arange(first, first + len(headers))
        cells = grid.cells(headers, indices)
        alone = (grid.table.shape[axis] + indices) * stride  # a trace with no bin is a line of its own
        return np.asarray(np.where(cells[0] < 0, alone, cells[axis] * stride + cells[1 - axis]))

    places, done = np.empty(len(data), np.int64), 0
    for some in over_headers(data, places_of):
        places[done : done + len(some)] = some
        done += len(some)
    order = np.argsort(places, kind="stable").astype(np.int32) if (places[1:] < places[:-1]).any() else None
    places.sort()
    bounds = np.r_[0, 1 + np.flatnonzero(np.diff(places) > _WIDEST_HOLE + 1), len(data)]
    return Direction(Lines(bounds, ("iline", "xline")[axis]), order, ("inlines", "crosslines")[axis], grid)


def choose_strips(data: Traces, direction: Direction, samples: int = 1_200_000) -> list[Integers]:
    """The trace indices of some runs of neighbours: everything if it is small, or else spread over the live data."""
    room, bounds = max(_NARROWEST, samples // data.axes.n_samples), direction.lines.bounds

    def indices(start: int, stop: int) -> Integers:
        return np.arange(start, stop) if direction.order is None else direction.order[start:stop].astype(np.int64)

    if len(data) <= room and len(direction.lines) <= _MOST_STRIPS:
        return [indices(*direction.lines.span(line)) for line in range(len(direction.lines))]
    width = int(np.clip(room // 8, _NARROWEST, _WIDEST))
    tried, chosen = set(), dict[int, Integers]()
    for attempt in range(16 * _MOST_STRIPS):
        # Steps of the golden ratio spread evenly however many are taken, and fall in with no pattern of a survey.
        trace = int((0.5 + attempt * _GOLDEN) % 1 * len(data))
        first, end = direction.lines.span(int(np.searchsorted(bounds, trace, "right")) - 1)
        parts = max(1, round((end - first) / width))
        part = (trace - first) * parts // (end - first)
        start, stop = (first + (end - first) * edge // parts for edge in (part, part + 1))
        if start not in tried and data.read_at(indices(start, stop)).live.any():
            chosen[start] = indices(start, stop)
        tried.add(start)
        if len(chosen) == _MOST_STRIPS or sum(map(len, chosen.values())) > room - width // 2:
            break
    return [chosen[start] for start in sorted(chosen)]


def read_strips(data: Traces, strips: list[Integers]) -> list[Samples]:
    return [data.read_at(strip).live for strip in strips]


def read_beside(data: Traces, direction: Direction, strip: Integers) -> list[Samples]:
    """In a volume, the two strips that run beside one. A trace stands in for a neighbour that it lacks."""
    if direction.grid is None:
        return []
    reach = (1, 0) if direction.lines.by == "iline" else (0, 1)
    beside = direction.grid.around(data.read_headers_at(strip), reach, strip).reshape(-1, 3).T[::2]
    return read_strips(data, list(np.where(beside >= 0, beside, strip)))
