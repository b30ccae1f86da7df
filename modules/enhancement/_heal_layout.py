"""Where healing finds a trace's neighbours, and how far away they are."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from seisflow.authoring import (
    Floats,
    Grid,
    Headers,
    InputError,
    Integers,
    Lines,
    Patch,
    Piece,
    Positions,
    Samples,
    Traces,
    each_neighbourhood,
    each_patch,
    find_positions,
    over,
)

from ._huygens import Huygens

_CHUNK = 1 << 14


def positions_of(data: Traces, lines: Lines, spacing: float | None) -> Positions:
    """As the geometry has them, unless a `spacing` is given."""
    positions = find_positions(data, lines) if spacing is None else Positions("as given", even=(spacing,))
    if positions is None:
        raise InputError(
            "the headers hold neither offsets nor coordinates that tell the traces apart; "
            "give the distance between traces, such as spacing: 25",
            "spacing",
        )
    return positions


def _steps(positions: Positions, headers: Headers, indices: Integers) -> Floats:
    """From each trace to the next, in metres. Only offsets and depths can step backwards."""
    if positions.even:
        return np.full(len(headers) - 1, positions.even[0])
    moves = np.diff(positions.at(headers, indices), axis=0)
    return moves[:, 0] if moves.shape[1] == 1 else _lengths(moves)


def _lengths(vectors: Floats) -> Floats:
    return np.asarray(np.sqrt((vectors**2).sum(axis=-1)))


def _median(steps: Floats) -> float:
    """NaN for a lone trace, which has no spacing."""
    return float(np.median(np.abs(steps, out=steps), overwrite_input=True)) if len(steps) else np.nan


def _of_each_line(spacing: Callable[[int], float], sizes: Integers) -> Floats:
    """A pass over the lines, a chunk of traces' worth at a time."""
    firsts = np.unique((np.cumsum(sizes) - sizes) // _CHUNK, return_index=True)[1]
    batches = list(pairwise([*firsts.tolist(), len(sizes)]))
    return np.concatenate(list(over(lambda start, stop: [spacing(line) for line in range(start, stop)], batches)))


@dataclass(frozen=True)
class AlongLines:
    """Neighbours are consecutive in the file."""

    data: Traces
    lines: Lines
    positions: Positions

    @cached_property
    def spacings(self) -> Floats:
        """The median spacing of each line."""
        if self.positions.even:
            return np.where(self.lines.sizes > 1, self.positions.even[0], np.nan)
        if self.lines.sizes.max() > _CHUNK:  # such lines are passes in themselves
            return np.array([self._spacing(line) for line in range(len(self.lines))])
        return _of_each_line(self._spacing, self.lines.sizes)

    def _spacing(self, line: int) -> float:
        data, positions, (start, stop) = self.data, self.positions, self.lines.span(line)
        spans = [(at, min(at + _CHUNK + 1, stop)) for at in range(start, stop - 1, _CHUNK)]
        steps = np.empty(stop - start - 1)
        parts = over(lambda *span: _steps(positions, data.read_headers(*span), np.arange(*span)), spans)
        for (first, end), part in zip(spans, parts, strict=True):
            steps[first - start : end - start - 1] = part
        return _median(steps)

    def heal(self, data: Traces, operator: Huygens) -> Traces:
        positions, bounds, spacings = self.positions, self.lines.bounds, np.nan_to_num(self.spacings)

        def heal_piece(piece: Piece) -> Samples:
            steps = _steps(positions, piece.headers, bounds[piece.line] + piece.first + np.arange(len(piece)))
            radius = operator.radius(spacings[piece.line])
            return operator.along(piece.samples, piece.headers.dead, steps, piece.core, radius)

        return each_neighbourhood(data, self.lines, operator.half, heal_piece)

    def __str__(self) -> str:
        return str(self.lines)


@dataclass(frozen=True)
class AlongGrid:
    """Neighbours share an inline (`axis` 0) or a crossline (1), wherever they are in the file."""

    data: Traces
    grid: Grid
    axis: int
    positions: Positions

    @property
    def _even(self) -> float | None:
        return self.positions.even[-self.axis] if self.positions.even else None

    @cached_property
    def spacings(self) -> Floats:
        sizes = np.count_nonzero(self.grid.table >= 0, axis=1 - self.axis)
        return np.where(sizes > 1, self._even, np.nan) if self._even else _of_each_line(self._spacing, sizes)

    def _spacing(self, number: int) -> float:
        line = (self.grid.table.T if self.axis else self.grid.table)[number]
        if len(cells := np.flatnonzero(line >= 0)) < 2:
            return np.nan
        indices = line[cells].astype(np.int64)
        return _median(_steps(self.positions, self.data.read_headers_at(indices), indices) / np.diff(cells))

    def heal(self, data: Traces, operator: Huygens) -> Traces:
        grid, axis, positions, even, half = self.grid, self.axis, self.positions, self._even, operator.half
        radii = np.array([operator.radius(spacing) for spacing in np.nan_to_num(self.spacings)])

        def heal_patch(patch: Patch) -> Samples:
            rows = patch.neighbours.reshape(-1, 2 * half + 1)
            if even:
                distances = even * np.arange(-half, half + 1.0)
            else:
                points = positions.at(patch.headers, patch.indices)
                distances = _lengths(points[rows] - points[rows[:, half], None])
            radius = radii[grid.cells(patch.headers, patch.indices)[axis][rows[:, half]], None]
            return operator.apply(patch.samples, patch.headers.dead, rows, distances, radius)

        return each_patch(data, grid, (half, 0) if axis else (0, half), heal_patch)

    def __str__(self) -> str:
        return f"{self.grid.table.shape[self.axis]} lines by {('iline', 'xline')[self.axis]}"
